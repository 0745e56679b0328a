import { InputError } from '../../base/errors';
import { parseJson } from '../../base/json';
import type { Store } from '../../engine/store/store';
import type { StoredWeek } from '../../flights/week/stored-week';
import type { ModelFile } from '../scoring/model-file';
import { versionFolder, versionKey } from './layout';

// A version's files never change, so one that was made without a usual week gets it in a file of its own.
const weekKey = (name: string, version: number): string => `${versionFolder(name, version)}/week.json`;

interface Beside {
  /** The model's `madeBy.createdAt`, since another workspace's file may have the same name and number. */
  createdAt: string;
  week: StoredWeek;
}

/** Gives a version its usual week, if it has none. */
export async function addWeek(
  store: Store,
  name: string,
  version: number,
  make: () => Promise<StoredWeek>,
): Promise<void> {
  const model = parseJson((await store.read(versionKey(name, version, 'model')))?.bytes) as ModelFile | undefined;
  if (!model || (await findWeek(model, store))) return;
  const beside: Beside = { createdAt: model.madeBy.createdAt, week: await make() };
  await store.write(weekKey(name, version), Buffer.from(JSON.stringify(beside)));
}

async function findWeek({ name, version, week, madeBy }: ModelFile, store?: Store): Promise<StoredWeek | undefined> {
  if (week || !store || !madeBy) return week;
  const beside = parseJson((await store.read(weekKey(name, version)))?.bytes) as Beside | undefined;
  return beside?.createdAt === madeBy.createdAt ? beside.week : undefined;
}

export async function weekOf(model: ModelFile, store?: Store): Promise<StoredWeek> {
  const week = await findWeek(model, store);
  if (week) return week;
  throw new InputError(
    `${model.name}@${model.version} was trained before models kept the usual week, so it must be retrained to answer about one flight.`,
    'Run crosswind train again; the same files will do. crosswind score works with it as it is.',
  );
}
