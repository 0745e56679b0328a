import type { Json } from '../../base/json';
import type { RunRef } from '../runs/records';
import type { StepReport } from '../steps/step';

/** What every activity of a step is told. */
export interface StepCall {
  run: RunRef;
  session: string;
  /** Absent for a step that has no session. */
  epoch?: number;
  /** The steps that this one follows. */
  after: string[];
  options?: { readonly [name: string]: Json };
  attempts: number;
}

export type Phase =
  | { phase: 'plan' }
  | { phase: 'build'; part: string; index: number; plan: string }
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
}

export interface Finished {
  report: StepReport;
  warnings: string[];
  summary?: Record<string, unknown>;
}
