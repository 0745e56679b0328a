import { accessSync, constants, existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf, InputError, MachineError, messageOf, nameOf } from './errors';

// DuckDB and threads pass on only the system's text.
const FULL = /\bENOSPC\b|\bEDQUOT\b|No space left on device|Dis[kc] quota exceeded/i;

export const isMissing = (error: unknown): boolean => ['ENOENT', 'ENOTDIR'].includes(codeOf(error) ?? '');

/** A rename met a folder that has something in it. */
export const isOccupied = (error: unknown): boolean => ['ENOTEMPTY', 'EEXIST'].includes(codeOf(error) ?? '');

/** For `.catch`: turns a missing file into `undefined`. */
export function unlessMissing(error: unknown): undefined {
  if (!isMissing(error)) throw error;
  return undefined;
}

/** A MachineError if the error means that the disk of `folder` is full, else the error itself. */
export function explainFullDisk(error: unknown, folder: string): unknown {
  if (nameOf(error) === 'InputError' || !FULL.test(`${codeOf(error)} ${messageOf(error)}`)) return error;
  return new MachineError(
    `The disk is full: there is no space left for ${folder}.`,
    'Free some space, for example with `crosswind gc`, and run again: finished parts are kept.',
  );
}

/** A file system error's code. Node's recursive `mkdir` reports a read-only disk as ENOENT, so that is looked into. */
export function diskCodeOf(error: unknown): string {
  const code = codeOf(error) ?? '';
  if (code !== 'ENOENT') return code;
  const { syscall, path } = error as NodeJS.ErrnoException;
  if (syscall !== 'mkdir' || !path) return code;
  let existing = path;
  while (!existsSync(existing) && existing !== dirname(existing)) existing = dirname(existing);
  try {
    accessSync(existing, constants.W_OK);
    return code;
  } catch (refusal) {
    return codeOf(refusal) ?? code;
  }
}

const REFUSALS: Record<string, string | undefined> = {
  EROFS: 'its disk is mounted read-only',
  EACCES: 'this user lacks the permission to write there',
};

/** An InputError if the error is a refusal to change something in the workspace's `folder`, else the error itself. */
export function explainReadOnly(error: unknown, folder: string): unknown {
  const why = REFUSALS[diskCodeOf(error)];
  if (!why || !messageOf(error).includes(`'${folder}`)) return error;
  return new InputError(
    `The workspace is read-only: ${why}.`,
    'Make it writable, or give another --workspace. Commands that only read, such as `score`, work as it is.',
    { file: folder },
  );
}
