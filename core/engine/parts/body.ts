// What does a part's work: a command, a module or a step of the worker's.
import type { Ended } from '../commands/exec';
import type { Usage } from '../commands/process-group';
import type { Observed } from '../commands/trace';
import type { PartLog } from '../runs/part-log';
import type { Facts } from '../runs/part-records';
import type { Outcome as StepOutcome } from '../steps/step';
import type { Guard } from '../store/workspace';
import type { Job, Shape } from './part';
import type { Paths } from './variables';

/** One attempt at a part. */
export interface Work extends Guard {
  job: Job;
  paths: Paths;
  log: PartLog;
  progress(text: string): void;
  /** Lets the next part start, while this one's result is still being kept. */
  leave?(): void;
}

export interface Worked extends Usage {
  value?: unknown;
  /** Absent if it was not watched. */
  observed?: Observed;
}

export type PlannedPart = NonNullable<Shape['planned']>;

/** For a step that plans its own parts. `needs` are the values of the steps that it needs. */
export interface Planner {
  plan(needs: object): Promise<PlannedPart[]>;
  finish(parts: object[], needs: object): Promise<StepOutcome<unknown>>;
  preview?(parts: object[], needs: object): Promise<{ output: unknown } | { why: string }>;
}

export interface Body {
  /** What its key has of it, beyond the step's keys. */
  code?: Facts;
  /** `assumed` runs in a process that can't be watched, and `declared` in the worker itself. */
  sight: 'watched' | 'assumed' | 'declared';
  planner?: Planner;
  /** Of a step that plans its own parts. */
  version?: number;
  run(work: Work): Promise<Worked>;
  /** Whether the step's `if` lets the part run. */
  allows(work: Work): Promise<boolean>;
}

export const usageOf = ({ cpuSeconds, peakMemory }: Ended): Usage => ({ cpuSeconds, peakMemory });

export const valuesIn = (needs: ReturnType<Job['needs']>): object =>
  Object.fromEntries(Object.entries(needs).map(([step, { value }]) => [step, value]));
