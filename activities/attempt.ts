import { timeoutOf } from '../core/base/duration';
import { codeOf, messageOf, nameOf } from '../core/base/errors';
import { NOT_RUNNABLE } from '../core/engine/commands/exec';
import type { StepCall } from '../core/engine/runner/step-call';
import { digestOfJson } from '../core/engine/store/digest';
import { FAILED_PART } from '../workflows/names';
import type { Heartbeat } from '../workflows/progress';
import { finalFailure } from './failures';
import type { Attempt } from './session-guard';
import { ApplicationFailure, Context } from './sdk';

/** A worker hears of a cancellation only in the answer to a heartbeat. */
const HEARTBEAT_MS = 500;
const LONGEST_TEXT = 200;

/** What a worker that is stopping ends its work with. Another takes that over at once. */
export const SHUT_DOWN = new Error('The worker was shut down.');

/** Runs one attempt of a step's activity: keeps up its heartbeat, and decides whether a failure is worth a retry. */
export async function withAttempt<T>(
  { run, epoch, attempts, step, retryDelay }: StepCall,
  workspaceFolder: string,
  work: (attempt: Attempt) => Promise<T>,
  stepsAtWork?: () => Heartbeat['steps'],
): Promise<T> {
  const context = Context.current();
  const { info, cancellationSignal: signal } = context;
  const { failures, failedPart, retried } = (info.heartbeatDetails ?? {}) as Heartbeat;
  let text: string | undefined;
  let part: string | undefined;
  const heart = setInterval(
    () => context.heartbeat({ step, text, failures, failedPart, retried, steps: stepsAtWork?.() } satisfies Heartbeat),
    HEARTBEAT_MS,
  );
  try {
    return await work({
      epoch,
      activity: digestOfJson([info.workflowExecution?.runId, info.activityId]).slice(0, 16),
      signal,
      progress: (said) => (text = said.slice(0, LONGEST_TEXT) || undefined),
      turnTo: (label) => (text = part = label.slice(0, LONGEST_TEXT) || undefined),
    });
  } catch (error) {
    if (error === SHUT_DOWN || (signal.aborted && context.cancellationDetails?.workerShutdown)) {
      throw ApplicationFailure.create({ message: SHUT_DOWN.message, nextRetryDelay: 1, category: 'BENIGN' });
    }
    signal.throwIfAborted();
    const final = finalFailure(error, workspaceFolder);
    if (final) throw final;
    // The count rides on the heartbeat, since Temporal's own count includes the attempts whose worker was killed.
    const failed = ((part === failedPart && failures) || 0) + 1;
    const news =
      `${part ? `${part}: ` : ''}attempt ${failed} of ${attempts} failed: ${messageOf(error).split('\n')[0]}`.slice(
        0,
        2 * LONGEST_TEXT,
      );
    context.heartbeat({ step, failures: failed, failedPart: part, retried: news } satisfies Heartbeat);
    if (failed < attempts && codeOf(error) !== NOT_RUNNABLE) {
      context.log.warn('An attempt failed, and will be repeated', {
        workflowId: run.workflowId,
        step,
        part,
        error: messageOf(error),
      });
      if (retryDelay === undefined) throw error;
      throw ApplicationFailure.fromError(error, { nextRetryDelay: timeoutOf(retryDelay) * 2 ** (failed - 1) });
    }
    throw ApplicationFailure.fromError(error, {
      message: messageOf(error),
      type: nameOf(error),
      nonRetryable: true,
      details: part ? [part, FAILED_PART] : undefined,
    });
  } finally {
    clearInterval(heart);
  }
}
