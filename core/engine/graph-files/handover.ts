// The files that go between the steps of a graph file.
import { constants } from 'node:fs';
import { copyFile, cp, lstat, mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { unlessMissing } from '../../base/disk-errors';
import { InputError, messageOf } from '../../base/errors';
import { mapLimited } from '../../base/limit';
import type { WorkContext } from '../steps/step';
import { digestOfJson } from '../store/digest';
import { filesUnder } from '../store/files-under';
import { ownedName } from '../store/scratch';
import type { FileRef } from '../store/workspace';

/** Files by name: other results', or small ones as text. */
export type Files = Record<string, FileRef | string>;

/** What a step gives to those that need it. */
export interface Handover {
  files: Files;
  /** The labels of a `for-each`. Each part's files are in a folder of that name. */
  labels?: string[];
  /** What a module gets under the step's name. */
  value?: unknown;
  /** What else the needing steps' keys depend on. */
  made?: unknown;
  /** For commands. They are no part of any key. */
  variables?: Record<string, string>;
}

export const digestOfHandover = ({ files, labels, made }: Handover): string =>
  digestOfJson([
    Object.entries(files).map(([name, file]) => [name, typeof file === 'string' ? [file] : file.digest]),
    labels,
    made,
  ]);

/** A step's handover for each of its parts alone, by label. */
export function byPart({ files, labels = [], made }: Handover): Map<string, Handover> {
  const values = made as Record<string, unknown> | undefined;
  const parts = new Map<string, Handover>(
    labels.map((label) => [label, { files: {}, labels: [label], value: values?.[label], made: values?.[label] }]),
  );
  for (const [name, file] of Object.entries(files)) {
    let label = dirname(name);
    while (label !== '.' && !parts.has(label)) label = dirname(label);
    const part = parts.get(label);
    if (part) part.files[name] = file;
  }
  return parts;
}

/** Writes copies, so that nothing done to them reaches the cache. Where the disk can, a copy shares its blocks. */
export async function copyOut(
  { workspace, signal }: WorkContext,
  { files, labels = [] }: Handover,
  folder: string,
): Promise<void> {
  const entries = Object.entries(files);
  for (const name of new Set(['.', ...labels, ...entries.map(([name]) => dirname(name))])) {
    await mkdir(join(folder, name), { recursive: true });
  }
  for (const [name, file] of entries) if (typeof file === 'string') await writeFile(join(folder, name), file);
  const stored = entries.filter((entry): entry is [string, FileRef] => typeof entry[1] !== 'string');
  const copy = (paths: string[]): Promise<unknown> =>
    mapLimited([...stored.entries()], 8, ([at, [name]]) => {
      signal.throwIfAborted();
      return copyFile(paths[at], join(folder, name), constants.COPYFILE_FICLONE);
    });
  await workspace.withFiles(
    stored.map(([, file]) => file),
    copy,
    signal,
  );
}

/** Makes all that a step left in `$OUT` plain files of its own: a link would change, or break, after it is cached. */
export async function settleOutput(folder: string, step: string): Promise<void> {
  if (!(await lstat(folder).catch(unlessMissing))?.isDirectory())
    throw new InputError(`${step} removed the folder $OUT, or replaced it.`, 'Have it write its files into $OUT.');
  for (const { name, stats } of await filesUnder(folder)) {
    const refuse = (what: string): never => {
      throw new InputError(`${step} left $OUT/${name}, which ${what}.`, 'Have it write only plain files there.');
    };
    if (name.includes('\\')) refuse('has a backslash in its name');
    if (stats.isFile() && stats.nlink === 1) continue;
    if (!stats.isFile() && !stats.isSymbolicLink()) refuse('is a pipe, a socket or a device');
    const [path, copy] = [join(folder, name), join(dirname(folder), ownedName())];
    await cp(path, copy, { recursive: true, dereference: true }).catch((error: unknown) =>
      refuse(`is a link that can't be followed (${messageOf(error)})`),
    );
    await rm(path);
    await rename(copy, path);
  }
}
