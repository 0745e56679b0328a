import type { Json } from '../../base/json';
import type { RunRef } from '../runs/records';
import type { StepReport } from '../steps/step';

/** What every activity of a step is told. */
export interface StepCall {
  run: RunRef;
  /** The step's name in the graph, where that is not the activity's. */
  step?: string;
  session: string;
  /** Absent for a step that has no session. */
  epoch?: number;
  /** The steps that this one follows. */
  after: string[];
  options?: { readonly [name: string]: Json };
  attempts: number;
  timeout?: string;
  taskQueue?: string;
}

export type Phase =
  | { phase: 'plan' }
  /** `more` are parts to go on to while they prove brief. The reply is how many of those were built. */
  | { phase: 'build'; part: string; index: number; more?: number[]; plan: string }
  | { phase: 'finish'; plan: string; cached: number };

export interface PartName {
  /** The part's place in the plan. */
  index: number;
  label: string;
}

export interface Unfinished {
  /** The plan's name among the run's records. */
  plan: string;
  startedAt: string;
  parts: number;
  missing: number;
  /** The first of the missing parts: as many as one round builds. */
  next: PartName[];
  /** How many parts to offer one activity. Default: 1. */
  perActivity?: number;
}

export interface Finished {
  report: StepReport;
  warnings: string[];
  /** Of its parts: the first and the last few. */
  labels?: string[];
  /** Of the parts that were missing, if the activity that planned them built them too. */
  built?: string[];
  summary?: Record<string, unknown>;
}
