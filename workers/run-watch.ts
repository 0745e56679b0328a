import { setTimeout as sleep } from 'node:timers/promises';
import type { WorkerSetup } from '../activities/setup';
import { type Queue, settleCutShort, settleListed } from '../activities/unheard';
import { restartOtherVersions } from '../activities/upgrade';
import { messageOf } from '../core/base/errors';
import { isUrl } from '../core/engine/store/pattern';

/** Long enough that a command which ends at once never looks. */
const FIRST_LOOK_MS = 3000;
/** A bucket charges for each request. */
const PAUSE_MS = { folder: 5000, bucket: 30_000 };
const SEARCH_EVERY_MS = 60_000;
const FIRST_SEARCH_SPAN_MS = 24 * 3600_000;
/** The server's list of workflows lags. */
const SEARCH_OVERLAP_MS = 60_000;

/** Until the signal fires, speaks for the runs that ended without a word, and keeps the metrics fresh. It never fails. */
export async function watchRuns(setup: WorkerSetup, queueNow: () => Queue, signal: AbortSignal): Promise<void> {
  const pause = PAUSE_MS[isUrl(setup.workspace.location) ? 'bucket' : 'folder'];
  let searchedAt = Date.now() - FIRST_SEARCH_SPAN_MS;
  for (let wait = FIRST_LOOK_MS; await sleep(wait, true, { signal, ref: false }).catch(() => false); wait = pause) {
    try {
      await setup.metrics?.refresh();
      await settleListed(setup, queueNow());
      const now = Date.now();
      if (now - searchedAt < SEARCH_EVERY_MS) continue;
      await restartOtherVersions(setup, queueNow());
      await settleCutShort(setup, queueNow(), new Date(searchedAt - SEARCH_OVERLAP_MS));
      searchedAt = now;
    } catch (error) {
      setup.log.debug('Could not look for runs that were cut short', { error: messageOf(error) });
    }
  }
}
