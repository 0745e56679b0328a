import type { StepReport } from '../steps/step';

export const FORMAT = 1;

export type RunStatus = 'running' | 'completed' | 'failed' | 'cancelled';

/** How a run ended, in a word. One that went on after a step failed has the status `completed`, but is `failed` here. */
export const VERDICTS = ['failed', 'cancelled', 'promoted', 'refused', 'held', 'completed'] as const;
export type Verdict = (typeof VERDICTS)[number];

/** What names a run. `id` is that of its records, and `runId` Temporal's. */
export interface RunIdentity {
  id: string;
  workflowId: string;
  runId: string;
  pipeline: string;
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

export interface StepEntry extends Pick<StepReport, 'step' | 'parts' | 'cached' | 'error'> {
  state: 'done' | 'failed' | 'skipped' | 'unfinished';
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
}

export const isSuccess = ({ status, verdict }: RunEntry): boolean => status === 'completed' && verdict !== 'failed';

export const durationOf = ({
  startedAt,
  finishedAt,
}: Partial<Pick<RunEntry, 'startedAt' | 'finishedAt'>>): number | undefined =>
  startedAt && finishedAt ? Math.max(0, Date.parse(finishedAt) - Date.parse(startedAt)) : undefined;
