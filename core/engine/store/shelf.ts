import { MachineError } from '../../base/errors';
import { checkKey } from './keys';
import type { Manifest } from './manifest';
import type { FileRef, Guard, Ref, StoredResult } from './workspace';

/** A result that is ready to publish. */
export interface Draft {
  /** A private folder, with the new files in its subfolder `FILES`. */
  folder: string;
  made: unknown;
  /** Other results' files to include, by their new names. */
  borrowed: [name: string, file: FileRef][];
}

export const FILES = 'files';

/** Where a workspace keeps its results: all that differs between a folder and a bucket. */
export interface Shelf {
  find(ref: Ref): Promise<Manifest | undefined>;
  /** Resolves to the manifest of whoever published first. */
  publish(ref: Ref, draft: Draft, guard: Guard): Promise<Manifest>;
  withFiles<T>(files: readonly FileRef[], use: (paths: string[]) => Promise<T>, signal?: AbortSignal): Promise<T>;
  /** The key of the folder that holds a result's files. */
  filesKey(ref: Ref): string;
  list(workspace: string): Promise<StoredResult[]>;
  forget(ref: Ref): Promise<void>;
  remove(result: StoredResult): Promise<void>;
}

export const RESULTS = 'results';
export const resultKey = (ref: Ref): string => checkKey(`${RESULTS}/${ref.step}/${ref.key}`);

export async function passGuard(guard: Guard): Promise<void> {
  guard.signal.throwIfAborted();
  await guard.assertInSession();
  guard.signal.throwIfAborted();
}

/** On an error of this code the runner runs the earlier steps again, which rebuilds what was lost. */
export const RESULT_LOST_CODE = 'RESULT_LOST';

export function resultLost(what: string): MachineError {
  const error = new MachineError(`${what} has been damaged or removed.`, 'Run again, and it will be rebuilt.');
  return Object.assign(error, { code: RESULT_LOST_CODE });
}

export const lostFile = (file: FileRef, place: string): MachineError =>
  resultLost(`${place}, which ${file.ref.step} made,`);
