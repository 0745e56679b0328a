import { randomBytes } from 'node:crypto';
import type { Client, Workflow, WorkflowHandle } from '@temporalio/client';
import { InputError, MachineError, messageOf, nameOf } from '../core/base/errors';
import type { TrainResult } from '../core/pipeline/contract/outputs';
import { plainText, tableOf } from '../workflows/details';
import { TASK_QUEUE, TRAINING_WORKFLOW, UPGRADED } from '../workflows/names';
import { type Progress, progressOfReport } from '../workflows/progress';
import type { trainDelayModel, TrainInput } from '../workflows/train';
import { abortable } from './abortable';
import type { Start } from './pipeline-start';
import { POLL_MS, peekProgress, watchProgress } from './progress-watch';

const LAST_LOOK_MS = 1000;

export interface FollowOptions {
  /** Called when the run's progress has changed, about once a second at most. */
  onProgress?(progress: Progress): void;
  /** Stops the following, not the run. To cancel that, use its handle. */
  signal?: AbortSignal;
}

export interface StartOptions extends FollowOptions {
  /** Default: `crosswind`. */
  taskQueue?: string;
  /** If a run of this id is under way, it is followed and no other is started. Default: a new id. */
  workflowId?: string;
  memo?: Record<string, unknown>;
}

export interface Training {
  workflowId: string;
  handle: WorkflowHandle<typeof trainDelayModel>;
  /** Follows the run to its end, as `followTraining` does. */
  result(): Promise<TrainResult>;
}

export function trainingStart(options: TrainInput): Start & { args: [TrainInput] } {
  const given = Object.entries(options).filter(([, value]) => value !== null && value !== undefined);
  const rows = given.map(([name, value]) => [name, String(value).slice(0, 500)].map(plainText));
  const name = options.name ? `: ${String(options.name).slice(0, 64)}` : '';
  return {
    workflowType: TRAINING_WORKFLOW,
    args: [options],
    staticSummary: plainText(`Train a flight-delay model${name}`),
    staticDetails: [
      'The data session joins flights with weather, month by month. The model session fits, tests and saves a model.',
      'Each is a child workflow, with an activity for each step and month.',
      '',
      tableOf(['Option', 'Value'], rows),
    ].join('\n'),
  };
}

/** Starts `trainDelayModel`. */
export async function startTraining(
  client: Client,
  input: TrainInput = {},
  options: StartOptions = {},
): Promise<Training> {
  const { taskQueue = TASK_QUEUE, memo } = options;
  const { workflowId = `train-${input.name ?? 'delay'}-${randomBytes(4).toString('hex')}` } = options;
  const { workflowType, ...start } = trainingStart(input);
  const handle = await client.workflow.start<typeof trainDelayModel>(workflowType, {
    ...start,
    taskQueue,
    workflowId,
    memo,
    workflowIdConflictPolicy: 'USE_EXISTING',
  });
  let result: Promise<TrainResult> | undefined;
  return { workflowId, handle, result: () => (result ??= followTraining(handle, options)) };
}

function errorOf(failed: Error, workflowId: string): Error {
  const cause = failed.cause as { type?: string } | undefined;
  if (cause?.type === 'InputError') return new InputError(messageOf(cause), '');
  if (cause?.type === 'MachineError') return new MachineError(messageOf(cause), '');
  if (nameOf(cause) === 'CancelledFailure') {
    return Object.assign(new Error(`The run ${workflowId} was cancelled.`, { cause }), { name: 'CancelledError' });
  }
  const how = nameOf(cause) === 'TerminatedFailure' ? `The run ${workflowId} was terminated: ` : '';
  return new Error(how + messageOf(cause ?? failed), { cause });
}

/** What the result of `trainDelayModel` has in common with that of `runGraph`. */
type Reported = Pick<TrainResult, 'steps'> & Partial<Pick<TrainResult, 'reads'>>;

type Running<Result> = WorkflowHandle<(...input: Parameters<Workflow>) => Promise<Result>>;

function progressAtEnd({ steps, reads = [] }: Reported): Progress {
  const first = reads.length ? steps.filter(({ step }) => step === 'download') : [];
  const all = [...first, ...reads, ...steps.filter((report) => !first.includes(report))];
  return { steps: all.map(progressOfReport) };
}

/**
 * Follows a run to its end. It may be any workflow that returns the result of `runGraph`.
 * @throws An `InputError` or a `MachineError` as the run did, or an error named `CancelledError`.
 */
export function followTraining<Result extends Reported = TrainResult>(
  handle: Running<Result>,
  options: FollowOptions = {},
): Promise<Result> {
  return followRun(handle, options, POLL_MS.watched);
}

/** The same, with this pause between looks at its progress. */
export async function followRun<Result extends Reported>(
  handle: Running<Result>,
  { onProgress, signal }: FollowOptions,
  pauseMs: number,
): Promise<Result> {
  const watching = new AbortController();
  const ended = abortable(handle.client, signal, () => handle.result()).finally(() => watching.abort());
  try {
    const [result] = await Promise.all([
      ended,
      onProgress && watchProgress(handle, onProgress, watching.signal, pauseMs),
    ]);
    onProgress?.(progressAtEnd(result));
    return result;
  } catch (error) {
    signal?.throwIfAborted();
    if (nameOf(error) !== 'WorkflowFailedError') throw error;
    if (messageOf((error as Error).cause).includes(UPGRADED))
      return followRun(handle.client.getHandle(handle.workflowId), { onProgress, signal }, pauseMs);
    const last = onProgress && (await peekProgress(handle, AbortSignal.timeout(LAST_LOOK_MS)));
    if (last) onProgress(last);
    throw errorOf(error as Error, handle.workflowId);
  }
}
