import { existsSync } from 'node:fs';
import { access, constants, lstat, readdir, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join, relative, sep } from 'node:path';
import { compareText } from '../../base/collections';
import { isMissing } from '../../base/disk-errors';
import { codeOf, InputError } from '../../base/errors';
import { mapLimited } from '../../base/limit';
import { digestOfBytes } from './digest';
import type { Resources } from '../threads/job';
import { DigestMemo, stampOf } from './digest-memo';
import { Glob, GLOB_START, isClutter, noMatch } from './glob';
import type { InputRoots } from './input-roots';
import { resolvePattern } from './pattern';
import type { InputFile, InputSource } from './workspace';

interface Found {
  path: string;
  /** With links followed. */
  real: string;
}

/** The user's files on this machine. */
export class LocalInputs implements InputSource {
  /** By folder. Each listing reads them afresh, since other processes add to them. */
  private readonly memos = new Map<string, DigestMemo>();

  /**
   * @param home The workspace's folder, which keeps the digests and is never searched for inputs.
   * @param everyName Lists a file under each name that leads to it, for a reader that may go by any of them.
   */
  constructor(
    private readonly roots: InputRoots,
    private readonly home?: string,
    private readonly everyName = false,
  ) {}

  async list(pattern: string, option: string, signal?: AbortSignal, resources?: Resources): Promise<InputFile[]> {
    const found = pattern ? await this.search(resolvePattern('.', pattern), signal) : [];
    if (!found.length) throw noMatch(pattern, option);
    const memos = new Map<string, DigestMemo>();
    try {
      const files = await mapLimited(found, 4, async ({ path, real }) => {
        if (!memos.has(dirname(real))) memos.set(dirname(real), this.loadMemo(real));
        const memo = memos.get(dirname(real))!;
        return { path, ...(await reading(path, () => memo.factsOf(basename(real), real, signal, resources))) };
      });
      return files.sort((a, b) => compareText(a.path, b.path));
    } finally {
      for (const memo of memos.values()) memo.save();
    }
  }

  async withFile<T>(file: InputFile, use: (path: string) => Promise<T>, signal?: AbortSignal): Promise<T> {
    await this.roots.checkPath(file.path);
    const assertUnchanged = async (): Promise<void> => {
      const real = await realpath(file.path);
      const memo = this.memos.get(dirname(real)) ?? this.loadMemo(real);
      const { digest } = await memo.factsOf(basename(real), real, signal);
      if (digest !== file.digest) throw changedInput(file);
    };
    const stamp = await reading(file.path, async () => stampOf(file.path));
    await reading(file.path, assertUnchanged);
    try {
      return await use(file.path);
    } finally {
      // A change also explains a failure better than whatever the reader made of it.
      await reading(file.path, async () => stampOf(file.path) === stamp || assertUnchanged());
    }
  }

  withStart<T>(file: InputFile, use: (path: string) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.withFile(file, use, signal);
  }

  private loadMemo(real: string): DigestMemo {
    const memo = new DigestMemo(this.home && join(this.home, 'digests', digestOfBytes(dirname(real))));
    this.memos.set(dirname(real), memo);
    return memo;
  }

  /** Each file once, however many links lead to it, unless `everyName` is set. */
  private async search(pattern: string, signal?: AbortSignal): Promise<Found[]> {
    // The longest part that exists is taken literally, whatever characters it has.
    let base = pattern;
    while (!(await lstat(base).catch(() => undefined)) && base !== dirname(base)) base = dirname(base);
    await this.roots.checkPath(base, pattern);
    const rest = relative(base, pattern).split(sep).join('/');
    if (rest && !GLOB_START.test(rest)) {
      // A folder that may not be entered is not the same as a missing file.
      await reading(pattern, () =>
        access(pattern).catch((error: unknown) => isMissing(error) || Promise.reject(error)),
      );
      return [];
    }
    const glob = rest ? new Glob(rest) : undefined;
    const home = this.home && (await realpath(this.home).catch(() => undefined));
    const found = new Map<string, Found>();

    const visit = async (name: string, above: readonly string[]): Promise<void> => {
      signal?.throwIfAborted();
      const path = join(base, name);
      const taken = !glob || (name !== '' && glob.takes(name));
      if (name && !taken && !(glob?.mayLeadTo(name) && (await stat(path).catch(() => undefined))?.isDirectory()))
        return;
      const real = await reading(path, () => realpath(path));
      await this.roots.checkPath(real, path);
      const stats = await reading(path, () => stat(real));
      if (stats.isDirectory()) {
        if (above.includes(real) || (name && (real === home || isWorkspace(real)))) return;
        for (const child of (await reading(path, () => readdir(real))).sort()) {
          if (!isClutter(child)) await visit(name ? `${name}/${child}` : child, [...above, real]);
        }
      } else if (stats.isFile()) {
        await reading(path, () => access(real, constants.R_OK));
        const id = this.everyName ? path : real;
        if (taken && !found.has(id)) found.set(id, { path, real });
      } else if (!name) {
        throw new InputError('This is a pipe or a device, not a file.', 'Save its data to a file first.', {
          file: path,
        });
      }
    };
    await visit('', []);
    return [...found.values()];
  }
}

const isWorkspace = (folder: string): boolean =>
  ['workspace.json', 'scratch'].every((name) => existsSync(join(folder, name)));

export function changedInput(file: InputFile): InputError {
  return new InputError('The file changed during the run.', 'Run again once it is complete.', { file: file.path });
}

const UNREADABLE: Record<string, [problem: string, remedy: string]> = {
  ENOENT: ['This is a broken link, or it was removed during the run.', 'Restore what it names, or remove the link.'],
  ELOOP: ['This link leads back to itself.', 'Mend the link or remove it.'],
  EACCES: ["This can't be read: permission denied.", 'Let the user that runs Crosswind read it.'],
};
UNREADABLE.ENOTDIR = UNREADABLE.ENOENT;
UNREADABLE.EPERM = UNREADABLE.EACCES;

async function reading<T>(file: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    const known = UNREADABLE[codeOf(error) ?? ''];
    throw known ? new InputError(...known, { file }) : error;
  }
}
