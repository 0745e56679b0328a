// A run that is terminated, times out or is lost with its server runs no code of ours at its end. A worker speaks for it.
import type { Client } from '@temporalio/client';
import { nameOf } from '../core/base/errors';
import { executionOf, isUnderWay, type RunIdentity } from '../core/engine/history/entry';
import { RunHistory } from '../core/engine/history/run-history';
import type { Ending } from '../core/engine/history/story';
import { RunRecords } from '../core/engine/runs/records';
import { NOTICE_WORKFLOW, noticeId, PIPELINE_WORKFLOW, TRAINING_WORKFLOW } from '../workflows/names';
import { guessPipeline, tellEnd } from './chronicle';
import { endingOf, firstValueOf } from './endings';
import { describe, isOpen, QUIET_MS } from './executions';
import type { WorkerSetup } from './setup';

const CUT_SHORT = ['TERMINATED', 'TIMED_OUT'];

export interface Queue {
  client: Client;
  taskQueue: string;
}

/** `undefined` while the run may still end by itself. */
async function fateOf(
  { workspace }: WorkerSetup,
  client: Client,
  run: RunIdentity,
): Promise<{ ending: Ending; wasCutShort: boolean } | undefined> {
  const found = await describe(executionOf(run), client);
  if (found) {
    if (isOpen(found.status.name)) return undefined;
    return { ending: await endingOf(client, found), wasCutShort: CUT_SHORT.includes(found.status.name) };
  }
  const lastSeen = Math.max(Date.parse(run.startedAt), await new RunRecords(workspace.store, run.id).lastWritten());
  if (Date.now() - lastSeen < QUIET_MS) return undefined;
  const outcome = "The run was abandoned: Temporal's server doesn't know it, and it has done nothing for a day.";
  return { ending: { status: 'failed', outcome, finishedAt: new Date().toISOString() }, wasCutShort: true };
}

async function settle(setup: WorkerSetup, { client, taskQueue }: Queue, run: RunIdentity): Promise<void> {
  const fate = await fateOf(setup, client, run);
  // A run that has just handed its work over is still under way.
  const now = fate && (await new RunHistory(setup.workspace.store).list()).find(({ id }) => id === run.id);
  if (!fate || (now && now.runId !== run.runId)) return;
  const { story, isNew } = await tellEnd(setup, run, fate.ending);
  // One that recorded its own end sent its own notices, unless it was cut short just then.
  if (!setup.webhook || !story.notices.length || !(isNew || fate.wasCutShort)) return;
  const start = { taskQueue, workflowId: noticeId(run.id), args: [story.notices] };
  await client.workflow
    .start(NOTICE_WORKFLOW, { ...start, workflowIdReusePolicy: 'REJECT_DUPLICATE' })
    .catch((error: unknown) => {
      if (nameOf(error) !== 'WorkflowExecutionAlreadyStartedError') throw error;
    });
}

/** Ends the runs that the history has as running, and the server has not. */
export async function settleListed(setup: WorkerSetup, queue: Queue, except?: string): Promise<void> {
  for (const entry of await new RunHistory(setup.workspace.store).list()) {
    const { id, workflowId, executionId, runId, pipeline, params, startedAt } = entry;
    if (isUnderWay(entry) && id !== except)
      await settle(setup, queue, { id, workflowId, executionId, runId, pipeline, params, startedAt });
  }
}

/** Finds the runs that were cut short since then, among them those that no worker ever saw. */
export async function settleCutShort(setup: WorkerSetup, queue: Queue, since: Date): Promise<void> {
  const { client, taskQueue } = queue;
  const query = [
    `TaskQueue = ${JSON.stringify(taskQueue)}`,
    `WorkflowType IN ("${TRAINING_WORKFLOW}", "${PIPELINE_WORKFLOW}")`,
    'ExecutionStatus IN ("Terminated", "TimedOut")',
    `CloseTime > "${since.toISOString()}"`,
  ].join(' AND ');
  for await (const { workflowId, runId, type, startTime } of client.workflow.list({ query })) {
    const { events } = await client.workflow.getHandle(workflowId, runId).fetchHistory();
    const payloads = events?.[0].workflowExecutionStartedEventAttributes?.input;
    // An input that can't be decoded must not hide this run, nor those after it.
    const input = await firstValueOf(client.workflow, payloads).catch(() => undefined);
    const listed = (await new RunHistory(setup.workspace.store).list()).find(({ id }) => id === runId);
    const pipeline = listed?.pipeline ?? (await guessPipeline(setup, type, input));
    await settle(setup, queue, { id: runId, workflowId, runId, pipeline, startedAt: startTime.toISOString() });
  }
}
