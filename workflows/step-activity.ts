import { scheduleActivity } from '@temporalio/workflow';
import type { Phase, StepCall } from '../core/engine/runner/step-call';
import { plainFailure } from './failures';

/** Retries beyond a step's own `attempts`, for attempts that lose their worker. */
const LOST_WORKERS = 20;

/** Runs one phase of a step as an activity of the step's name. */
export async function callStep<Reply>(step: string, call: StepCall, phase: Phase, summary?: string): Promise<Reply> {
  const isPart = phase.phase === 'build';
  try {
    return await scheduleActivity<Reply>(step, [{ ...phase, ...call }], {
      summary,
      // It is the heartbeat that finds a dead worker. A download may rightly take days.
      startToCloseTimeout: '30 days',
      heartbeatTimeout: '10 s',
      retry: { initialInterval: '500 ms', maximumInterval: '4 s', maximumAttempts: call.attempts + LOST_WORKERS },
      cancellationType: 'WAIT_CANCELLATION_COMPLETED',
      // Planning and finishing go ahead of another branch's queue of parts.
      priority: isPart ? undefined : { priorityKey: 1 },
    });
  } catch (error) {
    throw plainFailure(error, isPart ? `${step} (${summary})` : step);
  }
}
