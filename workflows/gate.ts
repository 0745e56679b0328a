import {
  condition,
  continueAsNew,
  defineSignal,
  getExternalWorkflowHandle,
  setCurrentDetails,
  setHandler,
  workflowInfo,
} from '@temporalio/workflow';
import { control } from './control';
import { plainText, tableOf } from './details';
import { GATE_LINGERS_MS, REQUEST_SIGNAL } from './names';
import { markVersion } from './version';

/** A session's place in the queue. */
export interface Ticket {
  workflowId: string;
  runId: string;
  session: string;
  /** The workflow id of the run that the session belongs to. */
  owner: string;
}

/** What the gate tells a session. With none ahead, it is that session's turn. */
export interface Place {
  ahead: number;
  holder: string;
}

/** `told` is the place that the session last heard of. */
type Entry = Ticket & { told?: Place };

const requestSignal = defineSignal<[Ticket]>(REQUEST_SIGNAL);
export const releaseSignal = defineSignal<[runId: string]>('releaseSession');
export const placeSignal = defineSignal<[Place]>('placeInQueue');

/** While any session waits, this is how often the gate checks that the holder runs, and tells the waiters their places. */
const ROUND_MS = 2000;
// Short, since a worker that restarts must replay it all.
const MOST_EVENTS = 400;

function describe(queue: Entry[]): string {
  const rows = queue.map(({ owner, session }, ahead) => [ahead || 'at work', plainText(owner), plainText(session)]);
  return tableOf(['Place', 'Run', 'Session'], rows) || 'No session is at work.';
}

/**
 * Lets a workspace's sessions work one at a time, in the order in which they asked. The first in the queue is the
 * holder. The gate ends when its queue has long been empty, and the next request starts it again.
 */
export async function crosswindGate(carried: Entry[] = []): Promise<void> {
  markVersion();
  let queue = carried;
  const remove = (runId: string): void => {
    queue = queue.filter((entry) => entry.runId !== runId);
  };
  setHandler(releaseSignal, remove);
  setHandler(requestSignal, (ticket) => {
    if (!queue.some(({ runId }) => runId === ticket.runId)) queue = [...queue, ticket];
  });

  const tell = async (entry: Entry, place: Place): Promise<void> => {
    if (entry.told?.ahead === place.ahead && entry.told.holder === place.holder) return;
    entry.told = place;
    const sent = getExternalWorkflowHandle(entry.workflowId, entry.runId).signal(placeSignal, place);
    // Only a session that has ended can't be signalled.
    await sent.catch(() => remove(entry.runId));
  };

  let lastRound = Date.now();
  for (;;) {
    const seen = queue;
    setCurrentDetails(describe(seen));
    const { historyLength, continueAsNewSuggested } = workflowInfo();
    if (historyLength > MOST_EVENTS || continueAsNewSuggested) return continueAsNew<typeof crosswindGate>(seen);
    if (!seen.length) {
      await condition(() => queue.length > 0, GATE_LINGERS_MS, { summary: 'idle' });
      if (!queue.length) return;
      lastRound = Date.now();
      continue;
    }

    const [holder] = seen;
    const isRound = seen.length > 1 && Date.now() - lastRound >= ROUND_MS;
    const isDue = (entry: Entry): boolean => isRound || entry === holder || !entry.told;
    await Promise.all(
      seen.map((entry, ahead) => (isDue(entry) ? tell(entry, { ahead, holder: holder.owner }) : Promise.resolve())),
    );
    if (isRound) {
      // When in doubt the holder keeps its turn, and is checked again.
      if (!(await control.crosswindIsRunning(holder).catch(() => true))) remove(holder.runId);
      lastRound = Date.now();
    }
    const changed = (): boolean => queue !== seen;
    await (seen.length > 1 ? condition(changed, Math.max(1, lastRound + ROUND_MS - Date.now())) : condition(changed));
  }
}
