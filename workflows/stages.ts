import { ApplicationFailure, defineSignal, executeChild, setHandler, sleep, uuid4 } from '@temporalio/workflow';
import type { Finished } from '../core/engine/runner/step-call';
import { plainText } from './details';
import { isLoss, plainFailure, typeOf } from './failures';
import { type Stage, stagesOf } from './graph';
import { type OrderedNode } from '../core/engine/steps/node';
import { RESULT_LOST } from './names';
import { type Progress, progressOfRan } from './progress';
import { failedAmong, runStep, type Setting } from './run-step';
import { progressSignals, crosswindSession } from './session';
import { inOrder } from './together';
import type { Tracker } from './tracker';

const MOST_RECOVERIES = 4;
const FIRST_BACK_OFF_MS = 2000;

async function runStage({ session, nodes }: Stage, setting: Setting, tracker: Tracker): Promise<Finished[]> {
  if (session === undefined) return [await runStep(nodes[0], setting, tracker)];
  // The suffix keeps it apart from a session of an earlier run of the same id, which may still be stopping.
  const workflowId = `${setting.run.workflowId}-${session}-${uuid4().slice(0, 6)}`;
  const names = nodes.map(({ step }) => step);
  tracker.beginSession(workflowId, nodes);
  try {
    const finished = await executeChild(crosswindSession, {
      workflowId,
      args: [{ session, nodes, ...setting }],
      parentClosePolicy: 'REQUEST_CANCEL',
      staticSummary: plainText(`${session} session: ${names.join(', ')}`.slice(0, 200)),
      staticDetails: plainText(`Runs ${names.join(', ')} for ${setting.run.workflowId}.`),
    });
    tracker.merge({ steps: finished.map(progressOfRan) });
    return finished;
  } catch (error) {
    throw plainFailure(error, `The ${session} session`);
  } finally {
    tracker.endSession(workflowId);
  }
}

const follows = (later: Stage, earlier: Stage): boolean =>
  later !== earlier && later.nodes.some(({ after }) => earlier.nodes.some(({ step }) => after.includes(step)));

/**
 * Runs all the steps, and returns how each finished, in order. Goes back for what a run loses on the way.
 * @param reopen Writes the run's own record again, which may be among the things lost.
 */
export async function runStages(
  nodes: OrderedNode[],
  setting: Setting,
  tracker: Tracker,
  reopen: () => Promise<unknown>,
): Promise<Finished[]> {
  for (const name of progressSignals(nodes.map(({ step }) => step))) {
    setHandler(defineSignal<[Progress]>(name), (progress) => tracker.merge(progress));
  }
  const finished = new Map<string, Finished>();
  const unfinished = (): OrderedNode[] => nodes.filter(({ step }) => !finished.has(step));
  for (let recoveries = 0; ; recoveries++) {
    tracker.expect(unfinished());
    try {
      await inOrder(stagesOf(unfinished()), follows, async (stage) => {
        const now = { ...setting, failed: failedAmong(finished.values()) };
        for (const each of await runStage(stage, now, tracker)) finished.set(each.report.step, each);
      });
      return nodes.flatMap(({ step }) => finished.get(step) ?? []);
    } catch (error) {
      if (!isLoss(error)) throw error;
      if (recoveries === MOST_RECOVERIES)
        throw ApplicationFailure.nonRetryable((error as Error).message, 'MachineError');
      if (typeOf(error) === RESULT_LOST) {
        // The earlier steps find all but the lost result in the cache.
        for (const step of unfinished().flatMap(({ after }) => after)) finished.delete(step);
        await reopen();
      } else {
        // Whoever took the session may be on another server, out of the gate's sight: give it time to finish.
        await sleep(Math.round(FIRST_BACK_OFF_MS * 3 ** recoveries * (1 + Math.random())));
      }
    }
  }
}
