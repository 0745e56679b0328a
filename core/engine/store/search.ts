// Finds the user's files on this machine.
import { accessSync, constants, existsSync, lstatSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { isMissing } from '../../base/disk-errors';
import { codeOf, InputError } from '../../base/errors';
import { yieldNowAndThen } from '../../base/limit';
import { isNotUtf8, notUtf8 } from './files-under';
import { Glob, GLOB_START, isClutter, looksTemporary } from './glob';
import type { InputRoots } from './input-roots';

export interface Found {
  path: string;
  /** With links followed. */
  real: string;
}

export interface SearchOptions {
  roots?: InputRoots;
  /** The workspace's folder, which is never searched. */
  home?: string;
  signal?: AbortSignal;
  /** Whether to take a file whose name looks temporary, though the pattern doesn't ask for such names. Default: no. */
  takesTemporary?(path: string): boolean;
}

const UNREADABLE: Record<string, [problem: string, remedy: string]> = {
  ENOENT: ['This is a broken link, or it was removed during the run.', 'Restore what it names, or remove the link.'],
  ELOOP: ['This link leads back to itself.', 'Mend the link or remove it.'],
  EACCES: ["This can't be read: permission denied.", 'Let the user that runs Crosswind read it.'],
};
UNREADABLE.ENOTDIR = UNREADABLE.ENOENT;
UNREADABLE.EPERM = UNREADABLE.EACCES;

/** Explains why a user's file can't be read. */
export async function reading<T>(file: string, read: () => T | Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    const known = UNREADABLE[codeOf(error) ?? ''];
    throw isNotUtf8(file) ? notUtf8(file) : known ? new InputError(...known, { file }) : error;
  }
}

function unlessFailed<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const isWorkspace = (folder: string): boolean =>
  ['workspace.json', 'scratch'].every((name) => existsSync(join(folder, name)));

/** The files under an absolute path or glob, under each name that leads to them. */
export async function searchFiles(pattern: string, options: SearchOptions): Promise<Found[]> {
  const { roots, signal } = options;
  // The longest part that exists is taken literally, whatever characters it has.
  let base = pattern;
  while (!unlessFailed(() => lstatSync(base, { throwIfNoEntry: false })) && base !== dirname(base))
    base = dirname(base);
  await roots?.checkPath(base, pattern);
  const rest = relative(base, pattern);
  if (rest && !GLOB_START.test(rest)) {
    // A folder that may not be entered is not the same as a missing file.
    await reading(pattern, () => {
      try {
        accessSync(pattern);
      } catch (error) {
        if (!isMissing(error)) throw error;
      }
    });
    return [];
  }
  const glob = rest ? new Glob(rest) : undefined;
  const home = options.home && unlessFailed(() => realpathSync.native(options.home!));
  const found: Found[] = [];

  /** @param known Its real path, if it is no link. */
  const visit = async (name: string, above: readonly string[], known?: string): Promise<void> => {
    signal?.throwIfAborted();
    await yieldNowAndThen();
    const path = join(base, name);
    const taken = !glob || (name !== '' && glob.takes(name));
    const isFolder = (): boolean => isNotUtf8(path) || Boolean(unlessFailed(() => statSync(path).isDirectory()));
    if (name && !taken && !(glob?.mayLeadTo(name) && isFolder())) return;
    const real = known ?? (await reading(path, () => realpathSync.native(path)));
    if (!known) await roots?.checkPath(real, path);
    const stats = await reading(path, () => statSync(real));
    if (stats.isDirectory()) {
      if (above.includes(real) || (name && (real === home || isWorkspace(real)))) return;
      const children = await reading(path, () => readdirSync(real, { withFileTypes: true }));
      for (const child of children.sort((a, b) => (a.name < b.name ? -1 : 1))) {
        const below = name ? `${name}/${child.name}` : child.name;
        if (isClutter(child.name) && !glob?.asksFor(child.name)) {
          const isWanted = looksTemporary(child.name) && (!glob || glob.takes(below));
          if (!isWanted || !options.takesTemporary?.(join(base, below))) continue;
        }
        await visit(below, [...above, real], child.isSymbolicLink() ? undefined : join(real, child.name));
      }
    } else if (stats.isFile()) {
      await reading(path, () => accessSync(real, constants.R_OK));
      if (taken) found.push({ path, real });
    } else if (!name) {
      throw new InputError('This is a pipe or a device, not a file.', 'Save its data to a file first.', { file: path });
    }
  };
  await visit('', []);
  return found;
}
