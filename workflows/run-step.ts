import { isCancellation } from '@temporalio/workflow';
import { errorClipper } from '../core/engine/graph/news';
import { type Finished, runPhases, type Unfinished } from '../core/engine/graph/phases';
import type { Setting, StepCall } from '../core/engine/runner/step-call';
import type { RunNode } from '../core/engine/steps/node';
import { isLoss, plainFailure } from './failures';
import { buildAll } from './parts';
import { progressOfReport } from './progress';
import { callStep } from './step-activity';
import type { Tracker } from './tracker';

const DEFAULT_ATTEMPTS = 5;

/** Each workflow has its own copy of a module, and so its own count of errors. */
const clipError = errorClipper();

/** Runs a step that has an activity of its own. */
export async function runStep(node: RunNode, setting: Setting, tracker: Tracker): Promise<void> {
  const { step, activity = step, timeout, taskQueue, retryDelay, attempts = DEFAULT_ATTEMPTS } = node;
  const call: StepCall = {
    ...setting,
    step: activity === step ? undefined : step,
    attempts,
    timeout,
    taskQueue,
    retryDelay,
  };
  tracker.update(step, { state: 'running', startedAt: new Date().toISOString() });
  try {
    const { report, covers, builds } = await runPhases(step, {
      plan: () => callStep<Finished | Unfinished>(activity, call, { phase: 'plan' }, node.single ? undefined : 'plan'),
      build({ plan, parts, missing, next, startedAt, perActivity }, cached) {
        let done = parts - missing;
        tracker.update(step, { parts, cached, done, startedAt });
        return buildAll({ step: activity, call, plan, parts: next, perActivity }, (count) =>
          tracker.update(step, { done: (done += count) }),
        );
      },
      finish: ({ plan }, cached) =>
        callStep<Finished | Unfinished>(activity, call, { phase: 'finish', plan, cached }, 'finish'),
    });
    tracker.set({ ...progressOfReport(report), ...(covers && { covers, builds }) });
  } catch (thrown) {
    const error = plainFailure(thrown, step);
    // The run itself goes back for what was lost.
    if (node.onFailure === 'continue' && !isCancellation(error) && !isLoss(error)) {
      return tracker.update(step, {
        state: 'failed',
        error: clipError((error as Error).message),
        stopsOthers: true,
        finishedAt: new Date().toISOString(),
      });
    }
    tracker.update(step, { state: isCancellation(error) ? 'pending' : 'failed' });
    throw error;
  }
}
