// What each run published, and publishing that again.
import { InputError } from '../../base/errors';
import { parseJson } from '../../base/json';
import { mapLimited } from '../../base/limit';
import { someOf } from '../../base/wording';
import { partName } from '../graph/labels';
import { HISTORY } from '../runs/part-log';
import { jsonBytes } from '../store/json';
import { newerFormat } from '../store/manifest';
import type { Store } from '../store/store';
import type { FileRef, Ref } from '../store/workspace';
import { Destination, type Publication, type Publisher } from './destination';

export interface PublishedPlace {
  /** As the graph has it, with its values filled in. */
  target: string;
  isLabelled: boolean;
  parts: [label: string, result: Ref][];
}

/** `history/RUN/published/STEP.json`. A result is named by its folder and key alone, since a step may have thousands. */
interface Published {
  format: 1;
  step: string;
  places: [target: string, isLabelled: boolean, parts: [label: string, result: string][]][];
}

export async function recordPublications(
  store: Store,
  run: string,
  { step, places }: { step: string; places: PublishedPlace[] },
): Promise<void> {
  const brief = places.map(({ target, isLabelled, parts }): Published['places'][number] => [
    target,
    isLabelled,
    parts.map(([label, ref]) => [label, `${ref.step}/${ref.key}`]),
  ]);
  await store.writeUnsynced(
    `${HISTORY}/${run}/published/${step}.json`,
    jsonBytes({ format: 1, step, places: brief } satisfies Published),
  );
}

export interface Restored {
  step: string;
  path: string;
  files: number;
  isChanged: boolean;
}

/**
 * Publishes again all that a run published, or nothing if any of it is gone.
 * @param filesOf A result's files, with their modes.
 */
export async function restorePublications(
  publisher: Publisher,
  run: string,
  filesOf: (ref: Ref) => Promise<FileRef[] | undefined>,
): Promise<Restored[]> {
  const { store, id: workspace } = publisher.workspace;
  const orders: [string, Destination, Publication][] = [];
  const lost: string[] = [];
  for (const { key } of await store.list(`${HISTORY}/${run}/published/`)) {
    const published = parseJson((await store.read(key))?.bytes) as Published | undefined;
    if (published && published.format > 1) throw newerFormat(store.locate(key), published.format);
    for (const [target, isLabelled, named] of published?.places ?? []) {
      const parts = named.map(([label, id]): [string, Ref] => [
        label,
        { workspace, step: id.split('/')[0], key: id.split('/')[1] },
      ]);
      const found = await mapLimited(parts, 16, ([, ref]) => filesOf(ref));
      const files = parts.flatMap(([label], at) => {
        if (!found[at]) lost.push(partName(published!.step, label));
        return (found[at] ?? []).map((file) => [isLabelled ? `${label}/${file.name}` : file.name, file] as const);
      });
      orders.push([
        published!.step,
        new Destination(publisher, published!.step, target),
        { files: Object.fromEntries(files), parts: Object.fromEntries(parts), isLabelled },
      ]);
    }
  }
  if (lost.length)
    throw new InputError(
      `gc has removed what that run published of ${someOf(lost)}, so nothing was restored.`,
      'Choose a later run, or put its inputs back and run again.',
    );
  for (const [, destination] of orders) await destination.checkAhead();
  const restored: Restored[] = [];
  for (const [step, destination, publication] of orders) {
    const { state } = await destination.publish(publication);
    restored.push({
      step,
      path: destination.path,
      files: Object.keys(publication.files).length,
      isChanged: state === 'changed',
    });
  }
  return restored;
}
