import { setTimeout as sleep } from 'node:timers/promises';
import { TASK_QUEUE } from '../../workflows/names';
import { warn } from '../cli/output';
import type { Server } from '../server/with-server';

const WORKFLOW_TASKS = 1;
/** A poll lasts up to a minute, and the server lists a worker for minutes after its last. */
const SILENT_SECONDS = 75;

/** True too where we may not ask. */
export async function isPolled({ client, namespace, taskQueue }: Server): Promise<boolean> {
  try {
    const request = { namespace, taskQueue: { name: taskQueue }, taskQueueType: WORKFLOW_TASKS };
    const { pollers } = await client.workflowService.describeTaskQueue(request);
    return pollers.some(({ lastAccessTime }) => Date.now() / 1000 - Number(lastAccessTime?.seconds) < SILENT_SECONDS);
  } catch {
    return true;
  }
}

export const noWorker = ({ endpoint, taskQueue }: Server): string =>
  `No worker is polling task queue ${taskQueue} on ${endpoint.address}. Runs wait until you start \`crosswind worker${taskQueue === TASK_QUEUE ? '' : ` --task-queue ${taskQueue}`}\`.`;

/** Warns each time that the task queue is left without a worker. */
export async function warnWhileNoWorker(server: Server, signal: AbortSignal): Promise<void> {
  for (let was = true; !signal.aborted; await sleep(10_000, undefined, { signal }).catch(() => {})) {
    const is = await isPolled(server);
    if (was && !is && !signal.aborted) warn(noWorker(server));
    was = is;
  }
}
