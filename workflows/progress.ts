import type { StepProgress } from '../core/engine/steps/progress';
import type { StepReport } from '../core/engine/steps/step';

export type { StepProgress };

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
  /** The id of the workflow that does its work for it. */
  delegate?: string;
}

/** What a session, or an activity that runs several steps, tells its workflow: the steps that have changed. */
export interface News extends Progress {
  /** Names the stage, so that old news can't undo a later one's. */
  stage: string;
}

/** The name under which news is signalled. The run's timeline in the UI shows it, so it says what is happening. */
export function signalOf({ steps, waitingFor }: Progress): string {
  const current = steps.find(({ state }) => state === 'running' || state === 'failed');
  return current ? `running ${current.step}` : waitingFor ? 'waiting for another session' : 'progress';
}

export const isNewsSignal = (name: string): boolean => /^(running |waiting for another session$|progress$)/.test(name);

/** What a step's activity tells Temporal in its heartbeats. */
export interface Heartbeat {
  /** The step, where that is not the activity's name. */
  step?: string;
  text?: string;
  /** How many attempts have thrown, and what the last did. One that lost its worker doesn't count. */
  failures?: number;
  retried?: string;
  /** Which part they threw at, in an activity that builds several. */
  failedPart?: string;
  /** For an activity that runs several steps: the first few that are at work. */
  steps?: StepProgress[];
}

/** Lays fresher news of some steps over a run's. */
export function withSession(run: Progress, session: Progress): Progress {
  const fresher = new Map(session.steps.map((step) => [step.step, step]));
  const steps = run.steps.map((own) => fresher.get(own.step) ?? own);
  const isWaiting = ({ state, session, finishedAt }: StepProgress, waiting?: Waiting): boolean =>
    state === 'waiting' && !finishedAt && session === waiting?.session;
  const waitingFor = [session.waitingFor, run.waitingFor].find((each) => steps.some((step) => isWaiting(step, each)));
  return { steps, waitingFor };
}

/** A step that has ended, however that was. */
export const progressOfReport = (report: StepReport): StepProgress => ({
  ...report,
  state: report.state ?? 'done',
  done: report.state && report.failed === undefined ? report.cached : report.parts - (report.failed ?? 0),
});

export const hasEnded = ({ state, finishedAt, isHeld }: StepProgress): boolean =>
  Boolean(finishedAt) && state !== 'approval' && !isHeld;
