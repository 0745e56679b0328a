import { join } from 'node:path';
import type { Period } from '../../base/calendar';
import { mapLimited } from '../../base/limit';
import type { WorkContext } from '../../engine/steps/step';
import { threaded } from '../../engine/threads/pool';
import { overlaps } from '../../flights/tables/months';
import type { BinaryTable } from '../../flights/tables/outputs';
import type { RecordTable } from '../scoring/model-file';
import type { Split } from '../split/outputs';
import type { Era } from './held-out';
import type { DayCounts } from './learn';

/** Timetables change with the seasons, so records are of at most this many training days. */
const LONGEST_ERA = 180;
/** With few days to tell how far days differ, so many are added whose log-odds spread by so much, as US days' do. */
const USUAL_DAYS = { count: 3, spread: 0.5 };

const call = threaded<typeof import('./learn')>('core/model/track-records/learn');

/** What is learnt from the training days before any fit. */
export interface History {
  /** The design effect: how many times more the days' late shares vary than they would if flights were independent. */
  designEffect: number;
  eras: Era[];
  /** Of the latest era. */
  records: RecordTable[];
}

function designEffectOf(days: DayCounts[]): number {
  const sum = (valueOf: (day: DayCounts) => number): number => days.reduce((all, day) => all + valueOf(day), 0);
  const total = sum(({ flights }) => flights);
  const share = sum(({ late }) => late) / total;
  const variance = share * (1 - share);
  if (!variance) return 1;
  const seen = sum(({ flights, late }) => (late - share * flights) ** 2 / (variance * flights));
  const usual = 1 + (total / days.length) * variance * USUAL_DAYS.spread ** 2;
  return Math.max(1, (seen + USUAL_DAYS.count * usual) / (days.length - 1 + USUAL_DAYS.count));
}

/** @param folder Takes the eras' files. */
export async function learnHistory(
  context: WorkContext,
  { binary, split, outcome, columns }: { binary: BinaryTable; split: Split; outcome: string; columns: string[] },
  folder: string,
): Promise<History> {
  const withFilesOf = <T>(days: Period, use: (paths: string[]) => Promise<T>): Promise<T> => {
    const files = split.trainFiles.filter((at) => overlaps(binary.description.files[at].days!, days));
    return context.workspace.withFiles(
      files.map((at) => binary.files[at]),
      use,
      context.signal,
    );
  };
  context.progress('learning the track records');
  const counts = await withFilesOf({ from: -Infinity, to: Infinity }, (paths) =>
    call('countDays', { paths, split, outcome }, context),
  );
  const length = columns.length ? Math.ceil(counts.length / LONGEST_ERA) : 0;
  const startOf = (era: number): number => Math.floor((era * counts.length) / length);
  const history: History = { designEffect: designEffectOf(counts), eras: [], records: [] };
  await mapLimited([...Array(length).keys()], context.resources.threads, async (at) => {
    const own = counts.slice(startOf(at), startOf(at + 1));
    const era = (history.eras[at] = { days: own.map(({ day }) => day), columns, path: join(folder, `era-${at}`) });
    const records = await withFilesOf({ from: own[0].day, to: own.at(-1)!.day }, (paths) =>
      call('learnEra', { paths, split, outcome, era, counts: own, isLatest: at === length - 1 }, context),
    );
    if (at === length - 1) history.records = records;
  });
  return history;
}
