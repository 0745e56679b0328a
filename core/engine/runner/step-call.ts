import type { RunRef } from '../runs/records';
import type { Placement } from '../steps/node';

/** What every activity of a run's steps is told. The rest is in the run's records. */
export interface Setting {
  run: RunRef;
  /** How often the run has gone back. */
  round: number;
  session: string;
  /** Absent where there is no session. */
  epoch?: number;
}

export interface StepCall extends Setting, Pick<Placement, 'timeout' | 'taskQueue' | 'retryDelay'> {
  /** The step's name in the graph, where that is not the activity's. */
  step?: string;
  attempts: number;
}

export type Phase =
  | { phase: 'plan' }
  /** `more` are parts to go on to while they prove brief. The reply is how many of those were built. */
  | { phase: 'build'; part: string; index: number; more?: number[]; plan: string }
  | { phase: 'finish'; plan: string; cached: number };
