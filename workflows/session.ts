import type { Finished } from '../core/engine/runner/step-call';
import { plainFailure } from './failures';
import type { OrderedNode } from '../core/engine/steps/node';
import type { Progress, Waiting } from './progress';
import { withRelay } from './relay';
import { failedAmong, runStep, type Setting } from './run-step';
import { inOrder } from './together';
import { Tracker } from './tracker';
import { withTurn } from './turn';

export interface SessionInput extends Setting {
  session: string;
  nodes: OrderedNode[];
}

/** The names under which a session signals its progress. The run's timeline in the UI shows them, so they tell the news. */
export const progressSignals = (steps: string[]): string[] => [WAITING, OTHER_NEWS, ...steps.map(atStep)];

const WAITING = 'waiting for another session';
const OTHER_NEWS = 'session progress';
const atStep = (step: string): string => `running ${step}`;

function signalOf({ steps, waitingFor }: Progress): string {
  const current = steps.find(({ state }) => state === 'running' || state === 'failed');
  return current ? atStep(current.step) : waitingFor ? WAITING : OTHER_NEWS;
}

const gistOf = ({ steps }: Progress): string =>
  steps.flatMap(({ step, state }) => (state === 'running' || state === 'waiting' ? `${step} ${state}` : [])).join();

/** A child workflow that has the workspace to itself while it runs some of a graph's steps. */
export async function crosswindSession({ session, nodes, ...setting }: SessionInput): Promise<Finished[]> {
  const tracker = new Tracker();
  tracker.expect(nodes);
  const finished: Finished[] = [];
  const runSteps = (epoch: number): Promise<void> =>
    inOrder(
      nodes,
      (later, earlier) => later.after.includes(earlier.step),
      async (node) =>
        finished.push(
          await runStep(
            node,
            { ...setting, epoch, failed: [...(setting.failed ?? []), ...failedAmong(finished)] },
            tracker,
          ),
        ),
    );
  const onWait = (waiting: Waiting | undefined): void => tracker.wait(waiting);
  try {
    await withRelay(
      signalOf,
      () => tracker.progress,
      () => withTurn(setting.run, session, onWait, runSteps),
      gistOf,
    );
    return finished;
  } catch (error) {
    const failure = plainFailure(error, `The ${session} session`);
    tracker.endWith(failure);
    throw failure;
  }
}
