import { ActivityFailure, type ActivityOptions, ApplicationFailure, scheduleActivity } from '@temporalio/workflow';
import type { Phase, StepCall } from '../core/engine/runner/step-call';
import { plainFailure } from './failures';
import { FAILED_PART } from './names';

/** Retries beyond a step's own `attempts`, for attempts that lose their worker. */
const LOST_WORKERS = 20;

/** It is the heartbeat that finds a dead worker, and the worker that keeps a step's own timeout. */
export const optionsFor = (attempts: number, taskQueue?: string): ActivityOptions => ({
  taskQueue,
  startToCloseTimeout: '365 days',
  heartbeatTimeout: '10 s',
  retry: { initialInterval: '500 ms', maximumInterval: '4 s', maximumAttempts: attempts + LOST_WORKERS },
  cancellationType: 'WAIT_CANCELLATION_COMPLETED',
});

/** The part that an activity of several failed at. */
function partAtFault(error: unknown): string | undefined {
  const cause = error instanceof ActivityFailure ? error.cause : undefined;
  const [part, mark] = (cause instanceof ApplicationFailure && cause.details) || [];
  return mark === FAILED_PART ? String(part) : undefined;
}

/** Runs one phase of a step. `activity` is the worker's name for the step, and `call.step` the graph's if that differs. */
export async function callStep<Reply>(
  activity: string,
  call: StepCall,
  phase: Phase,
  summary?: string,
): Promise<Reply> {
  const isPart = phase.phase === 'build';
  const step = call.step ?? activity;
  try {
    return await scheduleActivity<Reply>(activity, [{ ...phase, ...call }], {
      summary: call.step ? [step, summary].filter(Boolean).join(': ') : summary,
      ...optionsFor(call.attempts * (1 + (isPart ? (phase.more?.length ?? 0) : 0)), call.taskQueue),
      // Planning and finishing go ahead of another branch's queue of parts.
      priority: isPart ? undefined : { priorityKey: 1 },
    });
  } catch (error) {
    const part = partAtFault(error) ?? (isPart && summary);
    throw plainFailure(error, part ? `${step} (${part})` : step);
  }
}
