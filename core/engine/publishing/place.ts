import type { FileRef } from '../store/workspace';

/** Each file, with something that changes when it does. */
export type State = Record<string, string>;

export interface Change {
  files: Record<string, FileRef>;
  /** The files that are there and stay as they are: our own that are right already, and others' hidden ones. */
  staying: string[];
  removed: string[];
  /** Throws if the change must not go ahead after all. It is called just before anything is replaced. */
  confirm(): Promise<void>;
}

/** Somewhere to publish: a folder, or a bucket's prefix. */
export interface Place {
  /** The names that it adds to a step's files. */
  readonly markers: readonly string[];
  state(): Promise<State>;
  /** The digest of a file that is there, if that can be had. */
  digestOf(name: string): Promise<string | undefined>;
  /** Copies some of the files that are there into a folder, if that can be done. */
  rescue?(names: readonly string[], folder: string): Promise<void>;
  apply(change: Change): Promise<State>;
  /** Removes the place itself, if nothing is in it. */
  removeIfEmpty(): Promise<void> | void;
}
