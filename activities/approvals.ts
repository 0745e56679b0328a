// A run that waits for a person, as the workspace's history and the webhook tell it.
import { setTimeout as sleep } from 'node:timers/promises';
import type { WorkflowHandle } from '@temporalio/client';
import { clipped, someOf } from '../core/base/wording';
import { executionOf, identityOfEntry, type RunIdentity, type RunNotice } from '../core/engine/history/entry';
import { RunHistory } from '../core/engine/history/run-history';
import { partName } from '../core/engine/graph/labels';
import { Approvals } from '../core/engine/runs/approvals';
import { type RunRef, RunRecords } from '../core/engine/runs/records';
import { digestOfJson } from '../core/engine/store/digest';
import { STEPS_ACTIVITY } from '../workflows/names';
import { pipelineName } from './chronicle';
import type { Execution } from './executions';
import { Context } from './sdk';
import { recordsOf, type WorkerSetup } from './setup';

const LONGEST_TEXT = 2000;
/** Among a run's records: the requests that a notice has been made of. */
const ANNOUNCED = 'announced';

/** Lists the run as waiting, or as running again. Resolves to the notice to send, if it asks anything new. */
export async function askPeople({ workspace, webhook, log }: WorkerSetup, run: RunRef): Promise<RunNotice[]> {
  const records = recordsOf(workspace, run);
  const [requests, { name = '' }] = [await new Approvals(records).waiting(), await records.run()];
  const parts = someOf(
    requests.map(({ step, label }) => partName(step, label)),
    5,
  );
  const history = new RunHistory(workspace.store);
  await history.update(
    run.id,
    requests.length
      ? { status: 'waiting', outcome: `${parts} waits for approval.` }
      : { status: 'running', outcome: 'It has not ended yet.' },
  );
  const announced = (await records.read<string[]>(ANNOUNCED)) ?? [];
  const fresh = requests.filter(({ id }) => !announced.includes(id));
  if (!fresh.length) return [];
  const [pipeline, { workflowId }] = [pipelineName(name), run];
  const how = `Answer with \`crosswind runs approve ${workflowId}\`, or \`reject\`.`;
  const text = clipped(
    `${parts} waits for approval. ${how} What differs from the last approval: ${someOf(fresh.flatMap(({ changes }) => changes)) || 'nothing'}.`,
    LONGEST_TEXT,
  );
  log.info('Run has the notice "approval"', { pipeline, workflowId, text });
  await records.write(ANNOUNCED, [...announced, ...fresh.map(({ id }) => id)]);
  const id = `${run.id}-approval-${digestOfJson(fresh.map((request) => request.id)).slice(0, 8)}`;
  return webhook ? [{ id, event: 'approval', pipeline, workflowId, text }] : [];
}

/** Another workflow does the run's work from now on. */
export async function handOver(
  { workspace }: WorkerSetup,
  run: RunRef,
  { workflowId: executionId, runId }: Required<Execution>,
): Promise<void> {
  await recordsOf(workspace, run).update({ executionId, runId });
  await new RunHistory(workspace.store).update(run.id, { executionId, runId });
}

/** A run that waits may have other branches in the middle of an effect, or may only be looking at its steps again. */
async function becomesIdle(handle: WorkflowHandle): Promise<boolean> {
  for (let looks = 0; looks < 20; looks++, await sleep(250)) {
    const { pendingActivities, pendingChildren } = (await handle.describe()).raw;
    const hasSteps = pendingActivities?.some(({ activityType }) => activityType?.name === STEPS_ACTIVITY);
    if (!hasSteps && !pendingChildren?.some(({ workflowTypeName }) => workflowTypeName === 'crosswindSession'))
      return true;
  }
  return false;
}

/** A later run with the same parameters takes the place of one that waits. */
export async function replaceWaiting({ workspace: { store } }: WorkerSetup, later: RunIdentity): Promise<void> {
  for (const entry of await new RunHistory(store).list()) {
    if (entry.status !== 'waiting' || entry.id === later.id || identityOfEntry(entry) !== identityOfEntry(later))
      continue;
    const { workflowId, runId } = executionOf(entry);
    const handle = Context.current().client.workflow.getHandle(workflowId, runId);
    if (!(await becomesIdle(handle))) continue;
    await new RunRecords(store, entry.id).update({ replacedBy: later.workflowId });
    await handle.cancel();
  }
}
