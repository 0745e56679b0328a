import type { WorkflowExecutionDescription } from '@temporalio/client';
import { nameOf } from '../core/base/errors';
import { Context } from './sdk';

export interface Execution {
  workflowId: string;
  runId?: string;
}

/** Undefined if the server doesn't know the workflow. */
export async function describe({ workflowId, runId }: Execution): Promise<WorkflowExecutionDescription | undefined> {
  try {
    return await Context.current().client.workflow.getHandle(workflowId, runId).describe();
  } catch (error) {
    if (nameOf(error) === 'WorkflowNotFoundError') return undefined;
    throw error;
  }
}

export const statusOf = async (execution: Execution): Promise<string | undefined> =>
  (await describe(execution))?.status.name;
export const isOpen = (status: string | undefined): boolean => status === 'RUNNING' || status === 'PAUSED';
