// What the scheduler of parts passes around.
import type { Usage } from '../commands/process-group';
import type { Facts, PartKey } from '../runs/part-records';
import type { Sighting } from '../runs/step-record';
import type { Handover } from '../steps/handover';
import type { StepContext } from '../steps/step';
import type { FileRef, InputFile, Ref, Result } from '../store/workspace';

/** What `$ITEM` is: one of the user's files or folders, or something under `$IN`. */
export type Item = { name: string; files: Facts; objects?: InputFile[] } | { under: string };

/** One part of a step, before anything is known of its state. */
export interface Shape {
  label: string;
  /** Its place among the graph's dates. */
  date?: number;
  matrix?: Record<string, string>;
  item?: Item;
  /** The part of the step that `for-each` names, or that step's file. */
  source?: string;
  /** What a step that plans its own parts said of it. */
  planned?: { label: string; key: unknown; task: unknown };
}

/** A part's files, and what its function returned. */
export interface PartResult {
  ref: Ref;
  digest: string;
  files: FileRef[];
  value?: unknown;
}

/** What is kept with a part's files. A file's mode is here if it is not the usual one. */
export interface Made {
  value?: unknown;
  modes?: Record<string, number>;
}

export function partResultOf({ ref, digest, files, made }: Result<Made>): PartResult {
  const { value, modes } = made;
  const moded = modes
    ? files.map((file) => (Object.hasOwn(modes, file.name) ? { ...file, mode: modes[file.name] } : file))
    : files;
  return { ref, digest, files: moded, value };
}

/** The effects that a result rests on: its own, and those that it follows. */
export interface Effects {
  /** Changes when any of them is applied anew. Absent if there are none. */
  stamp?: string;
  /** Whether any is more than a source. */
  changesTheWorld?: boolean;
}

/**
 * `blocked` needs a part that failed, and `held` one that waits for approval. `stale` and `unknown` are a dry run's words
 * for a part that would run, and one that follows such a part.
 */
export type PartState =
  | ('built' | 'cached' | 'kept')
  | ('failed' | 'blocked' | 'waiting' | 'skipped' | 'approval' | 'held' | 'unselected')
  | ('stale' | 'unknown');

export interface Outcome extends Pick<Shape, 'label' | 'date' | 'matrix'>, Usage {
  state: PartState;
  why?: string;
  /** Present if it is built, cached or kept. */
  result?: PartResult;
  effects?: Effects;
  /** For a date that has no result now: the one that it had. */
  former?: Ref;
  /** For a part that failed: what it left in `$OUT`. */
  remains?: Ref;
  seen?: Sighting;
  startedAt?: string;
  finishedAt?: string;
}

export type Verdict = Omit<Outcome, keyof Shape>;

/** All that it takes to build a part, on any worker. */
export interface Job {
  step: string;
  label: string;
  date?: StepContext<unknown>['date'];
  matrix?: Record<string, string>;
  item?: Item;
  task?: unknown;
  key: PartKey;
  /** Of the key, and of the parameters that the step depends on. */
  digest: string;
  scope: string;
  follows: Effects;
  /** Its declared files: those that all the step's parts have, and its own. */
  shared: Facts;
  own: Facts;
  /** The files that it read last time, as they are now. A worker with other copies of them doesn't help with it. */
  lastRead?: Facts;
  /** The lowest is built first. */
  rank: number;
  needs(): Record<string, Handover>;
}
