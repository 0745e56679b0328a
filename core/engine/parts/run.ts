import type { IdleLeaders } from '../commands/leader';
import type { Period } from '../graph-files/dates';
import type { Publisher } from '../publishing/destination';
import type { Capacity, Lane } from '../runner/capacity';
import type { PartRecord } from '../runs/part-records';
import type { RunRecord, RunRecords } from '../runs/records';
import type { RunGraph } from '../runs/run-graph';
import type { Handover } from '../steps/handover';
import type { Logger, SomeStep } from '../steps/step';
import type { Resources } from '../threads/job';
import type { Copies } from './copies';
import type { FileState } from './file-state';
import type { Job, Verdict } from './part';
import type { SeenFiles } from './seen';
import type { Masker } from './variables';

/** What a worker, or a dry run, gives the scheduler of parts. */
export interface PartHost extends Pick<Publisher, 'workspace' | 'signal' | 'assertInSession' | 'folder'> {
  records: RunRecords;
  record: RunRecord;
  graph: RunGraph;
  resources: Resources;
  /** The path of the graph file on this machine, if there is one. */
  graphFile?: string;
  /** Absent in a dry run, which builds, publishes and records nothing. */
  worker?: {
    capacity: Capacity;
    log: Logger;
    /** How often the run has gone back. */
    round: number;
    adopt(pid: number): void;
    /** Fires when the worker wants to stop: running parts may end, but no more start. */
    draining: AbortSignal;
    /** Lets other workers build a part that waits here. It resolves once one may have, and `stop` withdraws the offer. */
    offer?(job: Job): { taken: Promise<void>; stop(): void };
  };
  /** For a look at what is stale: a step that can't be planned, as for lack of its files, is told as stale too. */
  isForgiving?: boolean;
  /** For a dry run: what the next run will take over from an earlier release, by step and label. */
  released?: Map<string, Map<string, PartRecord['released']>>;
  /** For a dry run: hears of each part, and may say what to take it as. */
  standIn?(run: PartRun, job: Job, record: PartRecord, isStale: boolean): Promise<Verdict | undefined>;
  /** A step of the worker's, for a graph in code. */
  findStep(name: string): Promise<SomeStep<never>>;
  /** What a step with an activity of its own hands over, from its output. */
  handoverOf(step: string, output: unknown): Promise<Handover>;
}

/** A run, as the parts in one activity see it. */
export interface PartRun extends PartHost, Publisher {
  files: FileState;
  seen: SeenFiles;
  masker: Masker;
  dates: Period[];
  /** Whether another run of the pipeline is under way now. */
  hasOtherRun(): Promise<boolean>;
  /** Fires when the run is cancelled or out of time. `signal` also does when a part fails. */
  cancelled: AbortSignal;
  /** Fires with `signal`, and also when no more parts may start. */
  starting: AbortSignal;
  leaders: IdleLeaders;
  copies: Copies;
  /** The parts whose folders are still there. */
  tidying: Set<Promise<unknown>>;
  /** Absent in a dry run. */
  lane?: Lane;
}
