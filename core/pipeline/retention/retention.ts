import { join } from 'node:path';
import type { Item, Retention } from '../../engine/gc/retention';
import { HOUR, idOf } from '../../engine/runs/reader';
import type { Store } from '../../engine/store/store';
import type { StoredResult } from '../../engine/store/workspace';
import { listDownloads, PARTIALS } from '../../flights/download/note';
import { leftPartials } from '../../flights/download/partial';
import { MODELS } from '../../model/registry/ledger';
import { removeSpare, type SpareVersion, unwantedVersions } from './versions';

/** By its whole shape, since the user may have had a folder of this name before it became a workspace's. */
const CHECKPOINT = /^checkpoints\/[0-9a-f]{32}\//;
const PARTIALS_LAST = 7 * 24 * HOUR;

type VersionItem = Item & SpareVersion;

const itemOf = (spare: SpareVersion): VersionItem => ({
  ...spare,
  kind: 'version',
  name: `${spare.model}@${spare.version}`,
  keeper: delayRetention,
});

async function forgetDownloads(store: Store, results: StoredResult[]): Promise<void> {
  const gone = new Set(results.flatMap(({ ref, orphan }) => (ref.step === 'download' && !orphan ? idOf(ref) : [])));
  if (!gone.size) return;
  for (const { key, file } of await listDownloads(store)) if (gone.has(idOf(file.ref))) await store.remove(key);
}

/** What gc must keep for the delay pipeline, and what else of its it may remove. */
export const delayRetention: Retention = {
  definition: 'delay',
  evictionOrder: [
    ...['evaluate', 'importBinary', 'exportPartitions', 'joinDestination', 'joinOrigin', 'prepareWeather'],
    ...['readWeather', 'readFlights', 'fit', 'download'],
  ],
  linked: { joined: 'exportPartitions', binary: 'importBinary' },
  fetching: ['download'],
  lastStep: 'persistModel',
  irreplaceable: { folder: MODELS, holds: 'model versions', kind: 'version' },

  async offer(survey) {
    const checkpoints = survey.busy ? [] : survey.others.filter(({ key }) => CHECKPOINT.test(key));
    const partials = await leftPartials(join(survey.workspace.localFolder, PARTIALS));
    const partialItems = (old: boolean): Item[] =>
      partials
        .filter(({ modified }) => old === Date.now() - modified > PARTIALS_LAST)
        .map(({ folder, bytes }) => ({ kind: 'partial download', name: folder, folder, bytes }));
    const versions = await unwantedVersions(survey);
    return {
      due: [
        ...checkpoints.map(({ key, size }) => ({ kind: 'checkpoint', name: key, key, bytes: size })),
        ...partialItems(true),
        ...versions.due.map(itemOf),
      ],
      cheap: partialItems(false),
      irreplaceable: versions.spare.map(itemOf),
    };
  },

  async remove({ store }, items, gone, guard) {
    await forgetDownloads(store, gone);
    return removeSpare(store, items as VersionItem[], guard);
  },
};
