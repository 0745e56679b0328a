import type { Usage } from '../commands/process-group';
import type { Notice, StepReport } from '../steps/step';

/** What a part was seen to be. `query` asks a server, and only its author knows whether the answer may be kept. */
export type PartKind = 'pure' | 'effect' | 'source' | 'query';

/** What a part was seen to do, for people: paths start from the graph's folder, and each list is cut short. */
export interface Sighting {
  kind: PartKind;
  isWatched: boolean;
  read: string[];
  wrote: string[];
  connected: string[];
}

/** What became of a part that was not simply found in the cache. */
export interface PartEntry extends Usage {
  label: string;
  state: 'running' | 'queued' | 'built' | 'kept' | 'failed' | 'waiting' | 'skipped' | 'approval';
  /** Why it was built, or why it failed, waits or was skipped. */
  why?: string;
  startedAt?: string;
  finishedAt?: string;
  /** Where its files are. For a part that failed, those that it left in `$OUT`. */
  folder?: string;
  seen?: Sighting;
}

/** `runs/ID/STEP.output.json`: all that a step has to say. */
export interface OutputRecord {
  /** Absent for an output that was given to a local run. */
  report?: StepReport;
  warnings: string[];
  notices?: Notice[];
  /** Of its parts: the first and the last few. */
  labels?: string[];
  /** Its fields for the run's result. */
  summary?: Record<string, unknown>;
  /** For a step that is run part by part. Its `output` then has each part's result, and its `value` for steps in code. */
  parted?: {
    isUnderWay: boolean;
    entries: PartEntry[];
    seen?: Sighting;
    /** The folder that has all of its files, and where they were published. */
    folder?: string;
    published?: string;
    summary?: unknown;
  };
  output: unknown;
}
