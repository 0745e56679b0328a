import {
  ActivityFailure,
  ApplicationFailure,
  ChildWorkflowFailure,
  isCancellation,
  TimeoutFailure,
} from '@temporalio/workflow';
import { InputError, MachineError } from '../core/base/errors';
import { RESULT_LOST, SESSION_LOST, STEP_FAILED } from './names';

const SELF_EXPLAINING = ['InputError', 'MachineError', STEP_FAILED, SESSION_LOST, RESULT_LOST];

export const typeOf = (error: unknown): string | undefined =>
  error instanceof ApplicationFailure ? (error.type ?? undefined) : undefined;

/** Whether a run can make up for this by going back. */
export const isLoss = (error: unknown): boolean => [RESULT_LOST, SESSION_LOST].includes(typeOf(error) ?? '');

/**
 * The failure to end a workflow with: the cause itself, out of Temporal's wrappers, so that its message is the
 * first that a user sees. It also turns a plain error, which would leave the workflow RUNNING, into a failure.
 * @param place Says where it happened, unless the cause already does.
 */
export function plainFailure(error: unknown, place: string): unknown {
  if (isCancellation(error)) return error;
  let cause = error;
  while ((cause instanceof ActivityFailure || cause instanceof ChildWorkflowFailure) && cause.cause)
    cause = cause.cause;
  if (cause instanceof InputError || cause instanceof MachineError)
    return ApplicationFailure.nonRetryable(cause.message, cause.name);
  if (SELF_EXPLAINING.includes(typeOf(cause) ?? '')) return cause;
  const message =
    cause instanceof TimeoutFailure
      ? 'its worker stopped answering, time after time. It may be running out of memory.'
      : cause instanceof Error
        ? cause.message
        : String(cause);
  // Retryable, so that a workflow which was started with a retry policy is tried again.
  return ApplicationFailure.create({
    message: `${place} failed: ${message}`,
    type: STEP_FAILED,
    cause: error instanceof Error ? error : undefined,
  });
}
