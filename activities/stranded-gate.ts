// Nobody serves a gate that a workspace left on its old task queue, that another engine began, or that is pinned to retired workers.
import type { WorkflowHandle } from '@temporalio/client';
import { ENGINE, GATE_LINGERS_MS, UPGRADED } from '../workflows/names';
import { describe, isOpen } from './executions';
import { Context } from './sdk';
import { engineOf, hasBegun, isPinned } from './upgrade';

/** Less than the time between a waiting session's requests. */
const STRANDED_MS = 5000;

/** Whether nobody has asked for anything since the gate's queue was last empty. */
async function isLingering(gate: WorkflowHandle): Promise<boolean> {
  const events = (await gate.fetchHistory()).events ?? [];
  const last = events.findLast(
    (event) => event.timerStartedEventAttributes ?? event.workflowExecutionSignaledEventAttributes,
  );
  return Number(last?.timerStartedEventAttributes?.startToFireTimeout?.seconds) * 1000 === GATE_LINGERS_MS;
}

/** Ends such a gate. One on another task queue must be idle, or have left a task unanswered. The next request starts one here. */
export async function endStrandedGate(workflowId: string): Promise<void> {
  const { client, info } = Context.current();
  const gate = await describe({ workflowId });
  if (!gate || !isOpen(gate.status.name)) return;
  const handle = client.workflow.getHandle(workflowId, gate.runId);
  const task = gate.raw.pendingWorkflowTask;
  const isUnanswered = task && Date.now() - Number(task.scheduledTime?.seconds) * 1000 >= STRANDED_MS;
  if (engineOf(gate) < ENGINE.version && (await hasBegun(handle))) await handle.terminate(UPGRADED);
  else if (gate.taskQueue === info.taskQueue) {
    if (isUnanswered && isPinned(gate)) await handle.terminate('The workers that it is pinned to are gone.');
  } else if (isUnanswered) {
    await handle.terminate(`No worker serves ${gate.taskQueue}.`);
  } else if (await isLingering(handle)) await handle.terminate(`The workspace has moved to ${info.taskQueue}.`);
}
