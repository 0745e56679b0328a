import type { Finished } from '../core/engine/runner/step-call';
import type { StepReport } from '../core/engine/steps/step';

export interface StepProgress {
  step: string;
  /** `none` for a step that needs no session. */
  session: string;
  /** `waiting`: another session has the workspace. `skipped`: it needs a step that failed, in a run that went on. */
  state: 'pending' | 'waiting' | 'running' | 'done' | 'failed' | 'skipped';
  /** 0 until the step has planned. */
  parts: number;
  /** Includes the cached parts. */
  done: number;
  cached: number;
  /** What a running step last said, such as `iteration 3`. */
  text?: string;
  /** Its parts' labels in brief, such as `2012-01 to 2012-06`, and those of the parts that were not cached. */
  covers?: string;
  builds?: string;
  /** Why it failed, in a run that went on. */
  error?: string;
  startedAt?: string;
  finishedAt?: string;
}

export interface Waiting {
  /** The session that this run has asked for. */
  session: string;
  /** The workflow id of the run whose session is at work. */
  holder: string;
  /** How many sessions come first, that one included. */
  ahead: number;
}

export interface Progress {
  /** In the graph's order. Empty until the run's options have been checked. */
  steps: StepProgress[];
  waitingFor?: Waiting;
}

/** What a workflow answers to the progress query. */
export interface OwnProgress extends Progress {
  /** The ids of its running sessions, which have fresher news of their steps. */
  sessions: string[];
}

/** What a step's activity tells Temporal in its heartbeats. */
export interface Heartbeat {
  /** The step, where that is not the activity's name. */
  step?: string;
  text?: string;
  /** How many attempts have thrown. One that lost its worker doesn't count. */
  failures?: number;
  /** Which part they threw at, in an activity that builds several. */
  failedPart?: string;
}

/** Lays a session's progress over its run's. */
export function withSession(run: Progress, session: Progress): Progress {
  const steps = run.steps.map((own) => session.steps.find(({ step }) => step === own.step) ?? own);
  const isWaiting = ({ state, session }: StepProgress, waiting?: Waiting): boolean =>
    state === 'waiting' && session === waiting?.session;
  const waitingFor = [session.waitingFor, run.waitingFor].find((each) => steps.some((step) => isWaiting(step, each)));
  return { steps, waitingFor };
}

/** A step that has ended, however that was. */
export const progressOfReport = (report: StepReport): StepProgress => ({
  ...report,
  state: report.state ?? 'done',
  done: report.state ? report.cached : report.parts,
});

/** A step that has ended, as its workflow knows it. */
export type Ran = Finished & Pick<StepProgress, 'builds'>;

export const spanOf = (labels: string[]): string =>
  labels.length > 3 ? `${labels[0]} to ${labels[labels.length - 1]}` : labels.join(', ');

export const progressOfRan = ({ report, labels = [], builds }: Ran): StepProgress => ({
  ...progressOfReport(report),
  ...(labels.some((label) => label !== report.step) && { covers: spanOf(labels), builds }),
});
