import { ApplicationFailure, isCancellation } from '@temporalio/workflow';
import type { Finished, StepCall, Unfinished } from '../core/engine/runner/step-call';
import type { RunRef } from '../core/engine/runs/records';
import type { OrderedNode } from './graph';
import { buildAll } from './parts';
import { callStep } from './step-activity';
import { NO_SESSION, type Tracker } from './tracker';

const DEFAULT_ATTEMPTS = 5;
/** How often a round of building may leave no fewer parts to build than it found. */
const MOST_SETBACKS = 3;

export interface Setting {
  run: RunRef;
  /** The epoch of the session, for a step that has one. */
  epoch?: number;
  /** The steps that are one activity, with no separate plan. */
  single: string[];
}

/** Plans a step, builds the parts that aren't cached, and finishes it. */
export async function runStep(node: OrderedNode, { run, epoch, single }: Setting, tracker: Tracker): Promise<Finished> {
  const { step, after, options, session = NO_SESSION, attempts = DEFAULT_ATTEMPTS } = node;
  const call: StepCall = { run, session, epoch, after, options, attempts };
  tracker.update(step, { state: 'running', startedAt: new Date().toISOString() });
  try {
    const summary = single.includes(step) ? undefined : 'plan';
    let reply = await callStep<Finished | Unfinished>(step, call, { phase: 'plan' }, summary);
    const cached = 'plan' in reply ? reply.parts - reply.missing : 0;
    // More than one round is needed only for very many parts, or for one that was lost since it was built.
    for (let setbacks = 0; 'plan' in reply;) {
      const { plan, parts, missing, next, startedAt } = reply;
      let done = parts - missing;
      tracker.update(step, { parts, cached, done, startedAt });
      await buildAll({ step, call, plan, parts: next }, (count) => tracker.update(step, { done: (done += count) }));
      reply = await callStep<Finished | Unfinished>(step, call, { phase: 'finish', plan, cached }, 'finish');
      if ('plan' in reply && reply.missing >= missing && ++setbacks === MOST_SETBACKS) {
        throw ApplicationFailure.nonRetryable(
          `The results of ${step} vanish as soon as they are built. Find what removes or changes files in the workspace.`,
          'MachineError',
        );
      }
    }
    tracker.update(step, { ...reply.report, state: 'done', done: reply.report.parts });
    return reply;
  } catch (error) {
    tracker.update(step, { state: isCancellation(error) ? 'pending' : 'failed' });
    throw error;
  }
}
