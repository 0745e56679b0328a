import { ApplicationFailure, isCancellation } from '@temporalio/workflow';
import type { Finished, StepCall, Unfinished } from '../core/engine/runner/step-call';
import type { RunRef } from '../core/engine/runs/records';
import type { OrderedNode } from '../core/engine/steps/node';
import { isLoss } from './failures';
import { progressOfRan, progressOfReport, type Ran, spanOf } from './progress';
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
  /** The steps that have failed so far, in a run that goes on. */
  failed?: string[];
}

export const failedAmong = (finished: Iterable<Finished>): string[] =>
  [...finished].flatMap(({ report }) => (report.state === 'failed' ? report.step : []));

/** Plans a step, builds the parts that aren't cached, and finishes it. */
export async function runStep(
  node: OrderedNode,
  { run, epoch, single, failed = [] }: Setting,
  tracker: Tracker,
): Promise<Ran> {
  const {
    step,
    use = step,
    after,
    options,
    timeout,
    taskQueue,
    session = NO_SESSION,
    attempts = DEFAULT_ATTEMPTS,
  } = node;
  const call: StepCall = { run, step: node.use && step, session, epoch, after, options, attempts, timeout, taskQueue };
  const report = { step, session, parts: 0, cached: 0, startedAt: new Date().toISOString() };
  const giveUp = (state: 'failed' | 'skipped', warning: string, error?: string): Finished => {
    const ended = { ...report, finishedAt: new Date().toISOString(), state, error };
    tracker.update(step, progressOfReport(ended));
    return { report: ended, warnings: [warning] };
  };
  const lacking = after.find((earlier) => failed.includes(earlier));
  if (lacking) return giveUp('skipped', `${step} was skipped, since it needs ${lacking}, which failed.`);

  tracker.update(step, { state: 'running', startedAt: report.startedAt });
  try {
    const summary = single.includes(use) || single.includes(`${use}:${step}`) ? undefined : 'plan';
    let reply = await callStep<Finished | Unfinished>(use, call, { phase: 'plan' }, summary);
    const cached = 'plan' in reply ? reply.parts - reply.missing : 0;
    let builds: string | undefined;
    // More than one round is needed only for very many parts, or for one that was lost since it was built.
    for (let setbacks = 0; 'plan' in reply;) {
      const { plan, parts, missing, next, startedAt, perActivity } = reply;
      Object.assign(report, { parts, cached });
      let done = parts - missing;
      builds ??= spanOf(next.map(({ label }) => label));
      tracker.update(step, { parts, cached, done, startedAt, builds });
      await buildAll({ step: use, call, plan, parts: next, perActivity }, (count) =>
        tracker.update(step, { done: (done += count) }),
      );
      reply = await callStep<Finished | Unfinished>(use, call, { phase: 'finish', plan, cached }, 'finish');
      if ('plan' in reply && reply.missing >= missing && ++setbacks === MOST_SETBACKS) {
        throw ApplicationFailure.nonRetryable(
          `The results of ${step} vanish as soon as they are built. Find what removes or changes files in the workspace.`,
          'MachineError',
        );
      }
    }
    const ran = { ...reply, builds: builds ?? (reply.built && spanOf(reply.built)) };
    tracker.update(step, progressOfRan(ran));
    return ran;
  } catch (error) {
    // The run itself goes back for what was lost.
    if (node.onFailure === 'continue' && !isCancellation(error) && !isLoss(error)) {
      const { message } = error as Error;
      return giveUp('failed', message.startsWith(step) ? message : `${step} failed: ${message}`, message);
    }
    tracker.update(step, { state: isCancellation(error) ? 'pending' : 'failed' });
    throw error;
  }
}
