import type { ApprovalRequest, Cancellation, Decision } from '../runs/approvals';
import { identityOf } from '../runs/identity';
import type { PartEntry, Sighting } from '../runs/step-record';
import type { StepReport } from '../steps/step';

export const FORMAT = 1;

/** `waiting` is for a person's approval. */
export type RunStatus = 'running' | 'waiting' | 'completed' | 'failed' | 'cancelled';

/** How a run ended, in a word. One that went on after a step failed has the status `completed`, but is `failed` here. */
export const VERDICTS = ['failed', 'cancelled', 'promoted', 'refused', 'held', 'completed'] as const;
export type Verdict = (typeof VERDICTS)[number];

/** What names a run. `id` is that of its records, and `runId` Temporal's. */
export interface RunIdentity {
  id: string;
  workflowId: string;
  /** The id of the workflow that does the run's work, if that is another. */
  executionId?: string;
  runId: string;
  pipeline: string;
  params?: Record<string, string>;
  startedAt: string;
}

/** A run's line in `history/index.json`. */
export interface RunEntry extends RunIdentity {
  status: RunStatus;
  /** A sentence, with the cause of a failure. */
  outcome: string;
  verdict?: Verdict;
  finishedAt?: string;
  /** What its folder takes, logs included. */
  bytes?: number;
}

/** What the webhook gets. Every delivery of one notice has the same `id`. */
export interface RunNotice {
  id: string;
  event: string;
  pipeline: string;
  workflowId: string;
  text: string;
}

export interface StepEntry extends Pick<
  StepReport,
  'step' | 'parts' | 'cached' | 'error' | 'failed' | 'waiting' | 'skipped'
> {
  state: 'done' | 'failed' | 'skipped' | 'waiting' | 'unfinished';
  needs?: string[];
  session?: string;
  summary?: unknown;
  /** What its parts were seen to do, and what became of the first 200 that were not simply cached. */
  seen?: Sighting;
  entries?: PartEntry[];
  published?: string;
  /** Of its parts: the first and the last few. */
  labels?: string[];
  startedAt?: string;
  finishedAt?: string;
}

/** `history/RUN/run.json`, which is written once, when the run has ended. */
export interface RunStory extends RunEntry {
  format: typeof FORMAT;
  steps: StepEntry[];
  warnings: string[];
  /** Where its results are, by name. */
  files: Record<string, string>;
  notices: RunNotice[];
  /** What it waits for a person to approve, and what people have decided. */
  requests?: ApprovalRequest[];
  decisions?: Decision[];
  cancellation?: Cancellation;
}

export const isUnderWay = ({ status }: Pick<RunEntry, 'status'>): boolean =>
  status === 'running' || status === 'waiting';

/** The workflow that does a run's work. */
export const executionOf = ({
  workflowId,
  executionId = workflowId,
  runId,
}: Pick<RunIdentity, 'workflowId' | 'executionId' | 'runId'>): { workflowId: string; runId: string } => ({
  workflowId: executionId,
  runId,
});

/** A run's pipeline and its parameters. */
export const identityOfEntry = ({ pipeline, params }: Pick<RunIdentity, 'pipeline' | 'params'>): string =>
  identityOf({ name: pipeline, params });

/** As people are told it: a run that went on after a part failed has failed, though its workflow completed. */
export const shownStatus = ({ status, verdict }: RunEntry): RunStatus => (verdict === 'failed' ? 'failed' : status);

export const isSuccess = (run: RunEntry): boolean => shownStatus(run) === 'completed';

export const durationOf = ({
  startedAt,
  finishedAt,
}: Partial<Pick<RunEntry, 'startedAt' | 'finishedAt'>>): number | undefined =>
  startedAt && finishedAt ? Math.max(0, Date.parse(finishedAt) - Date.parse(startedAt)) : undefined;
