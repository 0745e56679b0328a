// No workflow is replayed across engine versions. The cache makes it cheap to start one again.
import { randomUUID } from 'node:crypto';
import type { WorkflowExecutionInfo, WorkflowHandle } from '@temporalio/client';
import { nameOf } from '../core/base/errors';
import {
  ENGINE,
  GATE_WORKFLOW,
  HELP_WORKFLOW,
  NOTICE_WORKFLOW,
  RUN_WORKFLOW,
  RUN_WORKFLOWS,
  UPGRADED,
} from '../workflows/names';
import type { WorkerSetup } from './setup';
import type { Queue } from './unheard';

/** What they did is done again by the runs that they belonged to. */
const PARTS_OF_RUNS = ['crosswindSession', 'crosswindParts', HELP_WORKFLOW, GATE_WORKFLOW];
const PINNED = 1;
/** A newer version's workflow is left to its own workers, unless its task has failed this often. */
const MOST_FAILED_TASKS = 3;

export const engineOf = ({ memo }: Pick<WorkflowExecutionInfo, 'memo'>): number => Number(memo?.[ENGINE.memo] ?? 1);

export function isPinned({ raw }: { raw: object }): boolean {
  type Versioned = Pick<WorkflowExecutionInfo['raw'], 'versioningInfo'>;
  const { versioningInfo } = (raw as { workflowExecutionInfo?: Versioned }).workflowExecutionInfo ?? (raw as Versioned);
  return versioningInfo?.behavior === PINNED && !versioningInfo.versioningOverride?.autoUpgrade;
}

/** The event that ended a workflow's first task. Before that it belongs to no version. */
async function firstTaskOf(handle: WorkflowHandle): Promise<{ eventId?: unknown } | undefined> {
  return (await handle.fetchHistory()).events?.find((event) => event.workflowTaskCompletedEventAttributes);
}

/** For a workflow whose memo had no version: whether that is since an engine without one began it. */
export async function hasBegun(handle: WorkflowHandle): Promise<boolean> {
  return Boolean(await firstTaskOf(handle)) && engineOf(await handle.describe()) < ENGINE.version;
}

async function restart({ client }: Queue, { workflowId, runId, type }: WorkflowExecutionInfo): Promise<boolean> {
  const handle = client.workflow.getHandle(workflowId, runId);
  // The list lags, so only the workflow itself can tell.
  const first = await firstTaskOf(handle);
  const found = await handle.describe();
  const isStuck = (found.raw.pendingWorkflowTask?.attempt ?? 0) > MOST_FAILED_TASKS;
  const isOthers = engineOf(found) < ENGINE.version || (engineOf(found) > ENGINE.version && isStuck);
  // A pinned workflow keeps the workers that began it.
  if (!first || !isOthers || found.status.name !== 'RUNNING' || isPinned(found)) return false;
  // A host's workflow starts its child again by itself.
  const isHosts = type === RUN_WORKFLOW && !workflowId.endsWith('-approval');
  if (isHosts || PARTS_OF_RUNS.includes(type)) await handle.terminate(UPGRADED);
  else if (found.raw.workflowExtendedInfo?.cancelRequested) {
    // A reset would forget that.
    await handle.terminate('It was cancelled, and the version of Crosswind that began it is gone.');
    return false;
  } else {
    // Unlike a new start, a reset keeps the workflow's parent and its schedule.
    const start = { workflowExecution: { workflowId, runId }, workflowTaskFinishEventId: first.eventId as never };
    await client.workflowService.resetWorkflowExecution({
      ...start,
      namespace: client.options.namespace,
      reason: UPGRADED,
      requestId: randomUUID(),
      resetReapplyExcludeTypes: [1, 2],
    });
  }
  return true;
}

/** Ends this task queue's workflows that another engine version began, and starts the runs among them again. */
export async function restartOtherVersions({ log }: WorkerSetup, queue: Queue): Promise<void> {
  const types = [...PARTS_OF_RUNS, ...RUN_WORKFLOWS, NOTICE_WORKFLOW];
  const query = `TaskQueue = ${JSON.stringify(queue.taskQueue)} AND ExecutionStatus = "Running" AND WorkflowType IN (${types.map((type) => `"${type}"`).join(', ')})`;
  const others: WorkflowExecutionInfo[] = [];
  for await (const found of queue.client.workflow.list({ query }))
    if (engineOf(found) !== ENGINE.version) others.push(found);
  // Runs first, or an old one might hear that its session was ended, and fail.
  for (const found of others.sort((a, b) => types.indexOf(b.type) - types.indexOf(a.type))) {
    const isGone = (error: unknown): false | Promise<never> =>
      nameOf(error) === 'WorkflowNotFoundError' ? false : Promise.reject(error as Error);
    if ((await restart(queue, found).catch(isGone)) && RUN_WORKFLOWS.includes(found.type))
      log.info('Another version of Crosswind began this run, so it is started again', { workflowId: found.workflowId });
  }
}
