import { RunReader } from '../runs/reader';
import type { Store } from '../store/store';
import { oldOf } from './roots';
import type { Retention } from './retention';

/** Even a run with nothing new writes a plan of every part, so these can't wait for a gc that may never come. */
export async function removeOldRecords(store: Store, retentions: readonly Retention[]): Promise<void> {
  for (const { folder } of oldOf(await new RunReader(store).list(), retentions)) await store.remove(folder);
}
