// If a workspace moves to another task queue, nobody serves the gate that it left running on the old one.
import type { WorkflowHandle } from '@temporalio/client';
import { GATE_LINGERS_MS } from '../workflows/names';
import { describe, isOpen } from './executions';
import { Context } from './sdk';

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

/** Ends a gate on another task queue if it is idle, or has left a task unanswered. The next request starts one here. */
export async function endStrandedGate(workflowId: string): Promise<void> {
  const { client, info } = Context.current();
  const gate = await describe({ workflowId });
  if (!gate || !isOpen(gate.status.name) || gate.taskQueue === info.taskQueue) return;
  const handle = client.workflow.getHandle(workflowId, gate.runId);
  const task = gate.raw.pendingWorkflowTask;
  if (task && Date.now() - Number(task.scheduledTime?.seconds) * 1000 >= STRANDED_MS) {
    await handle.terminate(`No worker serves ${gate.taskQueue}.`);
  } else if (await isLingering(handle)) await handle.terminate(`The workspace has moved to ${info.taskQueue}.`);
}
