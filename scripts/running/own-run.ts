import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { WorkflowNotFoundError, type WorkflowHandle } from '@temporalio/client';
import { nameOf } from '../../core/base/errors';
import { POLL_MS } from '../../workers/progress-watch';
import { Claims } from '../../workers/server/claims';
import { followRun } from '../../workers/training';
import type { GraphResult } from '../../workflows/run-graph';
import type { Order } from './launch';
import { note } from '../cli/output';
import { isOutage } from '../server/connect';
import type { Server } from '../server/with-server';
import { warnWhileNoWorker } from './pollers';
import { isLive, openView } from './view';

const CANCEL_MS = 5000;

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

async function follow(
  server: Server,
  workflowId: string,
  { queues = [] }: Order,
  signal: AbortSignal,
): Promise<GraphResult> {
  const handle = server.client.workflow.getHandle<() => Promise<GraphResult>>(workflowId);
  const view = await openView();
  const watching = new AbortController();
  if (!server.local) void warnWhileNoWorker(server, watching.signal);
  for (const taskQueue of queues.filter((queue) => queue !== server.taskQueue))
    void warnWhileNoWorker({ ...server, taskQueue }, watching.signal);
  try {
    const pauseMs = POLL_MS[isLive() ? 'watched' : 'logged'];
    return await despiteOutages(server, signal, () => followRun(handle, { onProgress: view.show, signal }, pauseMs));
  } finally {
    watching.abort();
    await view.close();
  }
}

async function isRunning(handle: WorkflowHandle): Promise<boolean> {
  try {
    return (await handle.describe()).status.name === 'RUNNING';
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return false;
    throw error;
  }
}

async function cancelOrphan(
  { client }: Server,
  claims: Claims,
  workflowId: string,
  { waitsForPerson }: Ownership,
): Promise<void> {
  const handle = client.workflow.getHandle(workflowId);
  if ((await isRunning(handle)) && !(await waitsForPerson(workflowId))) {
    note(`Cancelling ${workflowId}, whose command died. Its finished parts are kept.`);
    // One that an older Crosswind started may be past answering.
    if (!(await cancel(handle)) && !(await cancel(handle))) await handle.terminate('Its command died.');
  }
  claims.release(workflowId);
}

/** A run's id, such as `delay-20240908T033000-4f2a`. */
function newId(name: string): string {
  const time = new Date().toISOString().replace(/[-:]|\..*/g, '');
  return `${name}-${time}-${randomBytes(2).toString('hex')}`;
}

export interface Ownership {
  /** A digest of all that was asked for. */
  request: string;
  /** Such a run needs no command, and outlives its own. */
  waitsForPerson(workflowId: string): Promise<boolean>;
}

/** Starts a run, or picks up a dead command's run of the same `request`, and follows it. Ctrl-C cancels it. */
export async function ownRun(
  server: Server,
  order: Order,
  ownership: Ownership,
  signal: AbortSignal,
): Promise<GraphResult> {
  const [{ client, taskQueue, local }, { request }] = [server, ownership];
  const claims = local && new Claims(local.folder, server.namespace);

  async function own(workflowId: string, begin: () => Promise<unknown>): Promise<GraphResult> {
    const handle = client.workflow.getHandle(workflowId);
    try {
      await claims?.claim(workflowId, request);
      await despiteOutages(server, signal, begin);
      const result = await follow(server, workflowId, order, signal);
      claims?.release(workflowId);
      return result;
    } catch (error) {
      if (signal.aborted) {
        note(`Cancelling ${workflowId}. Finished parts are kept.`);
        await claims?.claim(workflowId);
      }
      if (!signal.aborted || (await cancel(handle))) claims?.release(workflowId);
      throw error;
    }
  }

  // Under `up`, a run whose command died still has a worker, and may as well finish.
  const inherited = await claims?.inherit(request, !local?.isServedByUp());
  for (const workflowId of inherited?.others ?? [])
    cancelOrphan(server, claims!, workflowId, ownership).catch(() => undefined);
  const same = inherited?.same;
  if (same && (await despiteOutages(server, signal, () => isRunning(client.workflow.getHandle(same))))) {
    try {
      return await own(same, async () => note(`Picking up ${same}, whose command died.`));
    } catch (error) {
      // The crash may have used up its retries.
      if (signal.aborted || nameOf(error) === 'InputError') throw error;
    }
  } else if (same) claims?.release(same);

  signal.throwIfAborted();
  const workflowId = newId(order.name);
  return own(workflowId, async () => {
    const { workflowType, ...start } = await order.start();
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
