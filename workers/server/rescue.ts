import type { Client } from '@temporalio/client';
import { isDeadWorker } from '../../core/base/process-id';

const STARTED = 2;

async function rescueFrom(client: Client, workflowId: string, runId: string): Promise<void> {
  const { namespace } = client.options;
  const { raw } = await client.workflow.getHandle(workflowId, runId).describe();
  const lost = raw.pendingActivities?.filter((one) => one.state === STARTED && isDeadWorker(one.lastWorkerIdentity));
  const failure = { message: 'The worker was killed.', applicationFailureInfo: { type: 'WorkerLost' } };
  await Promise.allSettled(
    (lost ?? []).map(({ activityId }) =>
      client.workflowService.respondActivityTaskFailedById({ namespace, workflowId, runId, activityId, failure }),
    ),
  );
  // Otherwise its next task would wait for the worker that last had it.
  await client.workflowService.resetStickyTaskQueue({ namespace, execution: { workflowId, runId } });
}

/** Hands back the work that killed workers on this machine held. It never fails: timeouts do the same, only later. */
export async function rescueWork(client: Client): Promise<void> {
  try {
    const rescues: Promise<void>[] = [];
    for await (const { workflowId, runId } of client.workflow.list({ query: 'ExecutionStatus = "Running"' })) {
      rescues.push(rescueFrom(client, workflowId, runId).catch(() => undefined));
    }
    await Promise.all(rescues);
  } catch {
    // See above.
  }
}
