import type { Client, WorkflowExecutionDescription } from '@temporalio/client';
import { nameOf } from '../core/base/errors';
import { Context } from './sdk';

/** A run that this server has never heard of may be another server's. It counts as ended once it is this quiet. */
export const QUIET_MS = 24 * 3600_000;

export interface Execution {
  workflowId: string;
  runId?: string;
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

export const statusOf = async (execution: Execution): Promise<string | undefined> =>
  (await describe(execution))?.status.name;
export const isOpen = (status: string | undefined): boolean => status === 'RUNNING' || status === 'PAUSED';
