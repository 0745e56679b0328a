import { workflowInfo } from '@temporalio/workflow';
import type { Setting } from '../core/engine/runner/step-call';
import type { RunNode } from '../core/engine/steps/node';
import { plainFailure } from './failures';
import { type News, signalOf, type StepProgress, type Waiting } from './progress';
import { withRelay } from './relay';
import { Schedule, type Stoppers } from './schedule';
import { Tracker } from './tracker';
import { withTurn } from './turn';
import { markVersion } from './version';

export interface SessionInput extends Omit<Setting, 'epoch'> {
  nodes: RunNode[];
  stoppers: Stoppers;
}

/** A child workflow that has the workspace to itself while it runs some of a graph's steps. It ends rather than wait for a person. */
export async function crosswindSession({ nodes, stoppers, ...setting }: SessionInput): Promise<StepProgress[]> {
  markVersion();
  const tracker = new Tracker();
  tracker.expect(nodes);
  const runSteps = (epoch: number): Promise<boolean> =>
    new Schedule(nodes, { ...setting, epoch }, tracker, stoppers).run();
  const onWait = (waiting: Waiting | undefined): void => tracker.wait(waiting);
  const send = (): [string, News] => [signalOf(tracker.progress), tracker.takeNews(workflowInfo().workflowId)];
  const gistOf = (): string =>
    tracker.progress.steps
      .flatMap(({ step, state }) => (state === 'running' || state === 'waiting' ? `${step} ${state}` : []))
      .join();
  try {
    await withRelay(
      send,
      () => tracker.version,
      () => withTurn(setting.run, setting.session, onWait, runSteps),
      gistOf,
    );
    return tracker.progress.steps;
  } catch (error) {
    const failure = plainFailure(error, `The ${setting.session} session`);
    tracker.endWith(failure);
    throw failure;
  }
}
