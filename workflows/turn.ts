import {
  CancellationScope,
  condition,
  getExternalWorkflowHandle,
  setHandler,
  workflowInfo,
} from '@temporalio/workflow';
import type { RunRef } from '../core/engine/runs/records';
import { control } from './control';
import { placeSignal, releaseSignal, type Ticket } from './gate';
import { gateId } from './names';
import type { Waiting } from './progress';

// A waiter asks again now and then, in case the gate is terminated or stranded. A gate ignores the repeat.
const FIRST_REMINDER_MS = 10_000;
const LAST_REMINDER_MS = 10 * 60_000;

/** Waits at the workspace's gate, runs `work` with the epoch of its turn, and then lets the next session in. */
export async function withTurn<T>(
  run: RunRef,
  session: string,
  onWait: (waiting: Waiting | undefined) => void,
  work: (epoch: number) => Promise<T>,
): Promise<T> {
  const { workflowId, runId } = workflowInfo();
  const ticket: Ticket = { workflowId, runId, session, owner: run.workflowId };
  let granted = false;
  setHandler(placeSignal, ({ ahead, holder }) => {
    if (granted) return;
    granted = ahead === 0;
    onWait(granted ? undefined : { session, holder, ahead });
  });
  try {
    for (let pause = FIRST_REMINDER_MS; !granted; pause = Math.min(2 * pause, LAST_REMINDER_MS)) {
      await control.crosswindJoinQueue(run, ticket, pause > FIRST_REMINDER_MS);
      await condition(() => granted, pause, { summary: 'waiting for the workspace' });
    }
    return await work(await control.crosswindBeginSession(run, ticket));
  } finally {
    const release = (): Promise<void> => getExternalWorkflowHandle(gateId(run.workspace)).signal(releaseSignal, runId);
    // A gate that is gone holds nobody up.
    await CancellationScope.nonCancellable(release).catch(() => undefined);
  }
}
