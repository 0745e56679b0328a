import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { WorkflowNotFoundError, type WorkflowHandle } from '@temporalio/client';
import { messageOf, nameOf } from '../../core/base/errors';
import { RunHistory } from '../../core/engine/history/run-history';
import { POLL_MS } from '../../workers/progress-watch';
import { RunOwners } from '../../workers/server/run-owners';
import { followRun } from '../../workers/training';
import { NOTICE_WORKFLOW } from '../../workflows/names';
import type { Progress } from '../../workflows/progress';
import type { GraphResult } from '../../workflows/run-graph';
import type { Order } from './launch';
import type { Invocation } from '../cli/action';
import { Interrupted } from '../cli/lifetime';
import { note, warn } from '../cli/output';
import { howToAnswer } from '../runs/approval-text';
import { isOutage } from '../server/connect';
import type { Server } from '../server/with-server';
import { Companion } from './companion';
import { warnWhileNoWorker } from './pollers';
import { newRunId } from './run-id';
import { isLive, openView } from './view';

const CANCEL_MS = 5000;
const [LOOK_MS, LOOKS_AT_WAITING] = [400, 5];

/** The workspace's own server comes back after an outage, or else its failure ends the command. */
async function despiteOutages<T>({ local }: Server, signal: AbortSignal, call: () => Promise<T>): Promise<T> {
  for (;;) {
    try {
      return await call();
    } catch (error) {
      if (!local || !isOutage(error)) throw error;
      await sleep(250, undefined, { signal });
    }
  }
}

/** Whether the run has ended within a few seconds. */
async function cancel(handle: WorkflowHandle): Promise<boolean> {
  const ended = handle
    .cancel()
    .then(() => handle.result())
    .then(
      () => true,
      (error: unknown) => !isOutage(error),
    );
  return Promise.race([ended, sleep(CANCEL_MS, false)]);
}

/** @param executionId The workflow that does the run's work. */
async function follow(
  cli: Invocation,
  server: Server,
  { workflowId, executionId = workflowId }: { workflowId: string; executionId?: string },
  { queues = [], showsOutput = false }: Pick<Order, 'queues' | 'showsOutput'>,
  signal = cli.signal,
): Promise<GraphResult> {
  const handle = server.client.workflow.getHandle<() => Promise<GraphResult>>(executionId);
  const view = await openView(showsOutput);
  const watching = new AbortController();
  const companion = new Companion(cli, workflowId, view, watching.signal);
  const output = showsOutput && companion.showOutput().catch((error: unknown) => warn(messageOf(error)));
  const onProgress = (progress: Progress): void => (view.show(progress), companion.hear(progress));
  if (!server.local) void warnWhileNoWorker(server, watching.signal);
  for (const taskQueue of queues.filter((queue) => queue !== server.taskQueue))
    void warnWhileNoWorker({ ...server, taskQueue }, watching.signal);
  try {
    const pauseMs = POLL_MS[isLive() ? 'watched' : 'logged'];
    return await despiteOutages(server, signal, () => followRun(handle, { onProgress, signal }, pauseMs));
  } finally {
    watching.abort();
    await Promise.all([output, view.close()]);
  }
}

/** Such a run needs no command, and outlives its own. */
async function waitsForPerson(cli: Invocation, id: string): Promise<boolean> {
  const workspace = await cli.existingWorkspace();
  const runs = workspace ? await new RunHistory(workspace.store).list() : [];
  return runs.some(({ workflowId, status }) => workflowId === id && status === 'waiting');
}

/** Whether it waits for a person, with no step at work. */
async function onlyWaits(cli: Invocation, workflowId: string, handle: WorkflowHandle): Promise<boolean> {
  if (!(await waitsForPerson(cli, workflowId))) return false;
  const { pendingActivities, pendingChildren, pendingWorkflowTask } = (await handle.describe()).raw;
  const hasSession = pendingChildren?.some(({ workflowTypeName }) => workflowTypeName !== NOTICE_WORKFLOW);
  return !pendingActivities?.length && !hasSession && !pendingWorkflowTask;
}

/** After Ctrl-C. A run that only waits is left to, and any other is cancelled. */
async function letGo(cli: Invocation, workflowId: string, handle: WorkflowHandle, owners?: RunOwners): Promise<void> {
  const isLeft = async (): Promise<boolean> => {
    // It may be in the middle of sending its notice.
    for (let look = 0; look < LOOKS_AT_WAITING && (await waitsForPerson(cli, workflowId)); look++, await sleep(LOOK_MS))
      if (await onlyWaits(cli, workflowId, handle)) return true;
    return false;
  };
  if (await isLeft().catch(() => false)) {
    owners?.release(workflowId);
    throw new Interrupted(`Stopped, but the run still waits. ${howToAnswer(cli, workflowId)}`);
  }
  note(`Cancelling ${workflowId}. Finished parts are kept.`);
  await owners?.claim(workflowId);
  if (await cancel(handle)) owners?.release(workflowId);
}

/** Follows a run that has had its answer, until it ends, however that is, or only waits again. */
export async function carryOn(cli: Invocation, server: Server, workflowId: string, executionId: string): Promise<void> {
  const [owners, handle] = [
    new RunOwners(server.local!.folder, server.namespace),
    server.client.workflow.getHandle(executionId),
  ];
  const over = new AbortController();
  const signal = AbortSignal.any([cli.signal, over.signal]);
  const untilWaiting = async (): Promise<void> => {
    do await sleep(LOOK_MS, undefined, { signal });
    while (!(await onlyWaits(cli, workflowId, handle).catch(() => false)));
  };
  await owners.claim(workflowId, randomUUID());
  const ways = [follow(cli, server, { workflowId, executionId }, {}, signal), untilWaiting()];
  await Promise.race(ways).catch(() => undefined);
  over.abort();
  await Promise.allSettled(ways);
  if (cli.signal.aborted) await letGo(cli, workflowId, handle, owners);
  else owners.release(workflowId);
  cli.signal.throwIfAborted();
}

async function isRunning(handle: WorkflowHandle): Promise<boolean> {
  try {
    return (await handle.describe()).status.name === 'RUNNING';
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return false;
    throw error;
  }
}

async function cancelOrphan(cli: Invocation, { client }: Server, owners: RunOwners, workflowId: string): Promise<void> {
  const handle = client.workflow.getHandle(workflowId);
  if ((await isRunning(handle)) && !(await waitsForPerson(cli, workflowId))) {
    note(`Cancelling ${workflowId}, whose command died. Its finished parts are kept.`);
    // One that an older Crosswind started may be past answering.
    if (!(await cancel(handle)) && !(await cancel(handle))) await handle.terminate('Its command died.');
  }
  owners.release(workflowId);
}

/**
 * Starts a run, or picks up a dead command's run of the same request, and follows it. Ctrl-C cancels it.
 * @param request A digest of all that was asked for.
 */
export async function ownRun(cli: Invocation, server: Server, order: Order, request: string): Promise<GraphResult> {
  const [{ client, taskQueue, local }, { signal }] = [server, cli];
  const owners = local && new RunOwners(local.folder, server.namespace);

  async function own(workflowId: string, begin: () => Promise<unknown>): Promise<GraphResult> {
    const handle = client.workflow.getHandle(workflowId);
    try {
      await owners?.claim(workflowId, request);
      await despiteOutages(server, signal, begin);
      order.onStart?.(workflowId);
      const result = await follow(cli, server, { workflowId }, order);
      owners?.release(workflowId);
      return result;
    } catch (error) {
      if (signal.aborted) await letGo(cli, workflowId, handle, owners);
      else owners?.release(workflowId);
      throw error;
    }
  }

  // Under `up`, a run whose command died still has a worker, and may as well finish.
  const inherited = await owners?.inherit(request, !local?.isServedByUp());
  for (const workflowId of inherited?.others ?? [])
    cancelOrphan(cli, server, owners!, workflowId).catch(() => undefined);
  const same = inherited?.same;
  if (same && (await despiteOutages(server, signal, () => isRunning(client.workflow.getHandle(same))))) {
    try {
      return await own(same, async () => note(`Picking up ${same}, whose command died.`));
    } catch (error) {
      // The crash may have used up its retries.
      if (signal.aborted || nameOf(error) === 'InputError') throw error;
    }
  } else if (same) owners?.release(same);

  signal.throwIfAborted();
  const workflowId = newRunId(order.name);
  return own(workflowId, async () => {
    const { workflowType, ...start } = await order.start(workflowId);
    await client.workflow.start(workflowType, {
      ...start,
      taskQueue,
      workflowId,
      workflowIdConflictPolicy: 'USE_EXISTING',
    });
    const page = local?.ui && `${local.ui}/namespaces/${server.namespace}/workflows/${workflowId}`;
    note(`Run ${workflowId}${page ? `: ${page}` : local ? '' : ` on ${server.endpoint.address}`}`);
  });
}
