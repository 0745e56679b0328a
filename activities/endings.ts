import type { Client, WorkflowClient, WorkflowExecutionDescription } from '@temporalio/client';
import { messageOf } from '../core/base/errors';
import type { Ending } from '../core/engine/history/story';
import { UPGRADED } from '../workflows/names';
import type { Execution } from './executions';

type Payloads = NonNullable<
  NonNullable<WorkflowExecutionDescription['raw']['pendingActivities']>[number]['heartbeatDetails']
>;

/** The first of some raw payloads, through the client's codecs. */
export async function firstValueOf<Value>(
  client: WorkflowClient,
  raw: Payloads | null | undefined,
): Promise<Value | undefined> {
  const { payloadCodecs, payloadConverter } = client.options.loadedDataConverter;
  let payloads = raw?.payloads;
  if (!payloads?.length) return undefined;
  for (const codec of payloadCodecs.toReversed()) payloads = await codec.decode(payloads);
  return payloadConverter.fromPayload<Value>(payloads[0]);
}

async function causeOf(client: Client, { workflowId, runId }: Execution): Promise<string> {
  const ended = client.workflow.getHandle(workflowId, runId, { followRuns: false }).result();
  return ended.then(
    () => '',
    (error: Error) => messageOf(error.cause ?? error),
  );
}

export const wasUpgraded = async (client: Client, execution: Execution): Promise<boolean> =>
  (await causeOf(client, execution)).includes(UPGRADED);

/** How a workflow that has closed ended, as far as the server knows. */
export async function endingOf(client: Client, closed: WorkflowExecutionDescription): Promise<Ending> {
  const finishedAt = (closed.closeTime ?? new Date()).toISOString();
  const own = typeof closed.memo?.outcome === 'string' ? closed.memo.outcome : undefined;
  switch (closed.status.name) {
    case 'TERMINATED':
      if (await wasUpgraded(client, closed)) return { status: 'cancelled', finishedAt, outcome: UPGRADED };
      return { status: 'failed', finishedAt, outcome: `The run was terminated: ${await causeOf(client, closed)}` };
    case 'TIMED_OUT':
      return { status: 'failed', finishedAt, outcome: "The run did not end within its workflow's timeout." };
    case 'FAILED':
      return { status: 'failed', finishedAt, outcome: own ?? (await causeOf(client, closed)) };
    case 'CANCELLED':
      return { status: 'cancelled', finishedAt, outcome: own ?? 'The run was cancelled.' };
    default:
      return { status: 'completed', finishedAt, outcome: own ?? 'The run completed.' };
  }
}
