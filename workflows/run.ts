// The one route of every run: open it, run its steps, go back for what it loses, and tell how it ended.
import {
  ApplicationFailure,
  CancellationScope,
  isCancellation,
  sleep,
  startChild,
  upsertMemo,
  workflowInfo,
} from '@temporalio/workflow';
import type { Closing } from '../activities/close-run';
import type { OpenedRun, RunRequest } from '../activities/open-run';
import { isRecord } from '../core/base/json';
import { withRecovery } from '../core/engine/graph/phases';
import type { RunResult, Unrecorded } from '../core/engine/pipelines/result';
import type { TrainResult } from '../core/pipeline/contract/outputs';
import { RunApprover } from './approvals';
import { control } from './control';
import { plainText } from './details';
import { outcomeOfFailure, type RunOutcome, tellEnd, tellStart } from './ending';
import { isLoss, plainFailure, typeOf } from './failures';
import { SESSION_LOST } from './names';
import { outcomeOfSteps, outcomeOfTraining } from './outcome';
import { hasEnded, type StepProgress } from './progress';
import { Schedule } from './schedule';
import { NO_SESSION, Tracker } from './tracker';
import { markVersion } from './version';

const FIRST_BACK_OFF_MS = 2000;

export interface RunOrder {
  request: RunRequest;
  /** The id by which people know the run, where that is another workflow's. */
  workflowId?: string;
  /** For a run that another workflow began: the id of its records, and the steps that had ended. */
  resumed?: { id: string; startedAt: string; steps: StepProgress[] };
}

async function inTime<T>(timeout: OpenedRun['timeout'], work: () => Promise<T>): Promise<T> {
  if (!timeout) return work();
  const outer = CancellationScope.current();
  try {
    return await CancellationScope.withTimeout(timeout.ms, work);
  } catch (error) {
    if (!isCancellation(error) || outer.consideredCancelled) throw error;
    throw ApplicationFailure.nonRetryable(
      `The run timed out after ${timeout.text}. Finished parts are kept.`,
      'MachineError',
    );
  }
}

function unrecordedOf({ nodes }: OpenedRun, tracker: Tracker): Unrecorded[] {
  return nodes.flatMap(({ step, activity }): Unrecorded[] => {
    const { session, parts, cached, startedAt = '', finishedAt = '', state, error, text } = tracker.of(step);
    if (!activity || (state !== 'failed' && state !== 'skipped' && state !== 'waiting')) return [];
    const warning =
      error === undefined
        ? `${step} ${state === 'waiting' ? 'is waiting' : 'was skipped'}, since ${text}.`
        : error.startsWith(step)
          ? error
          : `${step} failed: ${error}`;
    return [{ report: { step, session, parts, cached, startedAt, finishedAt, state, error }, warning }];
  });
}

function outcomeOfResult(result: RunResult, { request }: RunOrder, { nodes }: OpenedRun): RunOutcome {
  const { steps, warnings, files, model } = result as RunResult & Partial<TrainResult>;
  const plain = new Set(nodes.flatMap(({ step, activity }) => (activity ? step : [])));
  const ofSteps = outcomeOfSteps(steps, (step) => !plain.has(step));
  const ofTraining =
    (request.kind === 'training' || (request.kind === 'pipeline' && model)) && outcomeOfTraining(result as TrainResult);
  // A sentence can name the steps that failed, but only their errors say why.
  const sentences = [
    ofTraining,
    request.kind !== 'training' && ofSteps,
    ...steps.flatMap(({ error }) => error ?? []).slice(0, 10),
  ];
  const paths = Object.entries(isRecord(files) ? files : {}).filter(
    (place): place is [string, string] => typeof place[1] === 'string',
  );
  return {
    status: 'completed',
    outcome: sentences.filter(Boolean).join(' '),
    warnings,
    files: Object.fromEntries(paths),
  };
}

/** A schedule starts no run while its last is open. So a scheduled run leaves its wait for a person to a workflow of its own. */
async function handOver(order: RunOrder, { run }: OpenedRun, startedAt: string, tracker: Tracker): Promise<string> {
  const resumed = { id: run.id, startedAt, steps: tracker.progress.steps.filter(hasEnded) };
  const { workflowId, firstExecutionRunId: runId } = await startChild(crosswindRun, {
    workflowId: `${run.workflowId}-approval`,
    args: [{ ...order, workflowId: run.workflowId, resumed }],
    parentClosePolicy: 'ABANDON',
    staticSummary: plainText(`Waits for the approval of ${run.workflowId}`.slice(0, 200)),
  });
  await control.crosswindHandOver(run, { workflowId, runId });
  const outcome = `It waits for approval, in the workflow ${workflowId}.`;
  tracker.end(`**Waiting.** ${plainText(outcome)}`);
  upsertMemo({ outcome });
  return outcome;
}

/** Runs a graph in this workflow, which must be one of ours. */
export async function crosswindRun(order: RunOrder): Promise<RunResult> {
  markVersion();
  const { request, resumed } = order;
  const { runId, workflowId: own, typedSearchAttributes } = workflowInfo();
  const isScheduled =
    !resumed && typedSearchAttributes.getAll().some(({ key }) => key.name === 'TemporalScheduledById');
  const [tracker, approver] = [new Tracker(), new RunApprover(!isScheduled)];
  const [id, workflowId] = [resumed?.id ?? runId, order.workflowId ?? own];
  const begun: Omit<Closing, 'ending'> = {
    id,
    workflowId,
    request,
    startedAt: resumed?.startedAt ?? new Date().toISOString(),
  };

  async function open(): Promise<OpenedRun> {
    const opened = await control.crosswindOpenRun({ id, workflowId, request });
    // A workflow that was reset opens a run of its own, which begins now.
    if (begun.run && begun.run.id !== opened.run.id) begun.startedAt = new Date().toISOString();
    Object.assign(begun, { run: opened.run, pipeline: opened.pipeline });
    tracker.page = opened.page;
    tracker.clear();
    tracker.expect(opened.nodes);
    return opened;
  }

  let result: RunResult;
  let outcome: RunOutcome;
  try {
    let opened = await open();
    tellStart(opened);
    for (const step of resumed?.steps ?? []) tracker.set(step);
    let isWhole = true;
    const attempt = async (round: number, lost?: unknown): Promise<RunResult> => {
      if (typeOf(lost) === SESSION_LOST) {
        // Whoever took the session may be on another server, out of the gate's sight: give it time to finish.
        await sleep(Math.round(FIRST_BACK_OFF_MS * 3 ** (round - 1) * (1 + Math.random())));
        tracker.expect(opened.nodes.filter(({ step }) => !hasEnded(tracker.of(step))));
      } else if (lost) {
        // Every step is looked at again, since any may have read what changed. They find all else in the cache.
        opened = await open();
      }
      const { run, nodes } = opened;
      isWhole = await new Schedule(nodes, { run, round, session: NO_SESSION }, tracker, {}, approver.serve(run)).run();
      const ended = nodes.flatMap(({ step }) => (hasEnded(tracker.of(step)) ? step : []));
      return control.crosswindResult(run, ended, unrecordedOf(opened, tracker));
    };
    result = await inTime(opened.timeout, () => withRecovery(isLoss, attempt));
    if (!isWhole)
      return { ...result, warnings: [...result.warnings, await handOver(order, opened, begun.startedAt, tracker)] };
    outcome = outcomeOfResult(result, order, opened);
  } catch (error) {
    const failure = plainFailure(error, 'The run');
    await tellEnd(begun, outcomeOfFailure(failure), tracker);
    throw failure;
  }
  await tellEnd(begun, outcome, tracker);
  return result;
}
