import type { Client, WorkflowExecutionDescription } from '@temporalio/client';
import { nameOf } from '../core/base/errors';
import type { RunIdentity } from '../core/engine/history/entry';
import { APPROVE_SIGNAL, REJECT_SIGNAL } from '../workflows/names';
import { Context } from './sdk';

/** A run that this server has never heard of may be another server's. It counts as ended once it is this quiet. */
export const QUIET_MS = 24 * 3600_000;

export interface Execution {
  workflowId: string;
  runId?: string;
}

/** The workflow of this activity. */
export const ownExecution = (): Required<Execution> => Context.current().info.workflowExecution as Required<Execution>;

/** The ids of a run that people know as `workflowId`, and whose work this activity's workflow does. */
export function idsOfRun(workflowId: string): Pick<RunIdentity, 'workflowId' | 'runId' | 'executionId'> {
  const own = ownExecution();
  return { workflowId, runId: own.runId, executionId: own.workflowId === workflowId ? undefined : own.workflowId };
}

/** Undefined if the server doesn't know the workflow. */
export async function describe(
  { workflowId, runId }: Execution,
  client: Client = Context.current().client,
): Promise<WorkflowExecutionDescription | undefined> {
  try {
    return await client.workflow.getHandle(workflowId, runId).describe();
  } catch (error) {
    if (nameOf(error) === 'WorkflowNotFoundError') return undefined;
    throw error;
  }
}

/** The identity of the client that last sent this activity's workflow an answer, if that can be told. */
export async function lastSignaller(): Promise<string | undefined> {
  const { client } = Context.current();
  const { workflowId, runId } = ownExecution();
  const { events } = await client.workflow
    .getHandle(workflowId, runId)
    .fetchHistory()
    .catch(() => ({ events: [] }));
  const signals = (events ?? []).flatMap((event) => event.workflowExecutionSignaledEventAttributes ?? []);
  return (
    signals.findLast(({ signalName }) => signalName === APPROVE_SIGNAL || signalName === REJECT_SIGNAL)?.identity ||
    undefined
  );
}

export const statusOf = async (execution: Execution): Promise<string | undefined> =>
  (await describe(execution))?.status.name;
export const isOpen = (status: string | undefined): boolean => status === 'RUNNING' || status === 'PAUSED';
