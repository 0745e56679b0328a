// The user's files as one run sees them.
import { realpathSync, type Stats, statSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { isMissing } from '../../base/disk-errors';
import { codeOf, InputError, MachineError, messageOf, nameOf, type Place } from '../../base/errors';
import { mapLimited } from '../../base/limit';
import { fsPath } from '../commands/trace';
import type { StepSpec } from '../graph-files/graph-file';
import { splitPattern } from '../graph-files/paths';
import { fillGlob, widened } from '../graph-files/templates';
import type { Facts } from '../runs/part-records';
import { USUAL_MODE } from '../store/copy-out';
import { digestOfFile } from '../store/digest';
import { InputDigests } from '../store/digest-memo';
import { Glob, NO_MATCH } from '../store/glob';
import { isWithin } from '../store/input-roots';
import { isUrl, resolvePattern } from '../store/pattern';
import { searchFiles } from '../store/search';
import { RESULT_LOST_CODE } from '../store/shelf';
import type { InputFile, InputSource, Workspace } from '../store/workspace';

export const [ABSENT, FOLDER] = ['absent', 'folder'];

/** Python writes these beside the modules that a command imports. */
export const BY_PRODUCT = /(^|\/)__pycache__(\/|$)/;

/** On this error the run goes back, a few times. */
export function changedUnderway(what: string, step: string): MachineError {
  const error = new MachineError(
    `${what} changed while ${step} ran, so its result was not kept.`,
    'Run again once nothing writes to it.',
  );
  return Object.assign(error, { code: RESULT_LOST_CODE });
}

/** With links followed. Undefined if nothing is there, or it is out of reach. */
export function statsOf(path: string): Stats | undefined {
  try {
    return statSync(fsPath(path), { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** The digest of a fact about a file, without its mode. */
export const digestIn = (fact: string): string => fact.split(' ')[0];

export interface Search {
  place: Place;
  /** Hears of each file that is left out because its name looks temporary. Without it they are taken. */
  onPassedOver?(name: string): void;
  /** A glob that takes in this pattern and its siblings, so that a bucket is listed once for them all. */
  wide?: string;
}

export class FileState {
  /** The files that steps have changed, in order. */
  readonly changed: string[] = [];
  private readonly digests: InputDigests;
  private readonly memo = new Map<string, Promise<unknown>>();
  private readonly listings = new Map<string, Promise<InputFile[]>>();
  private readonly objects = new Map<string, InputFile>();
  private readonly inputs: InputSource;

  /** @param isConfined The paths are a workflow's, so they must lie within the worker's input roots. */
  constructor(
    private readonly workspace: Workspace,
    readonly folder: string,
    private readonly signal: AbortSignal,
    private readonly isConfined: boolean,
  ) {
    this.digests = new InputDigests(workspace.localFolder);
    this.inputs = isConfined ? workspace.inputs : workspace.unconfined.inputs;
  }

  /** A path as it is recorded: from the graph's folder, which may differ from worker to worker. */
  nameOf(path: string): string {
    if (isUrl(path)) return path;
    return path.startsWith(`${this.folder}/`) ? path.slice(this.folder.length + 1) : relative(this.folder, path) || '.';
  }

  pathOf(name: string): string {
    return isUrl(name) ? name : resolve(this.folder, name);
  }

  /** Works something out once, until a step changes a file. */
  once<T>(key: string, find: () => Promise<T>): Promise<T> {
    if (!this.memo.has(key)) this.memo.set(key, find());
    return this.memo.get(key) as Promise<T>;
  }

  /** Call it when a step may have changed files, with those that are known. */
  forget(paths: readonly string[] = []): void {
    this.memo.clear();
    for (const path of paths) this.changed.push(path);
  }

  /** A file's digest and mode as they are now, or a word for what else is there. */
  async factOf(path: string, real?: string): Promise<string> {
    const stats = statsOf(path);
    // Whoever looks at a SQLite database may leave an empty log.
    if (stats?.size === 0 && path.endsWith('-wal')) return ABSENT;
    if (!stats?.isFile()) return !stats ? ABSENT : stats.isDirectory() ? FOLDER : 'special';
    try {
      // A name that is not UTF-8 has no place in a memo.
      const { digest } = await (!/\p{Surrogate}/u.test(path)
        ? this.digests.factsOf(real ?? realpathSync.native(path), this.signal)
        : digestOfFile(fsPath(path), this.signal));
      const mode = stats.mode & 0o777;
      return mode === USUAL_MODE ? digest : `${digest} ${mode.toString(8)}`;
    } catch (error) {
      if (isMissing(error)) return ABSENT;
      if (['EACCES', 'EPERM'].includes(codeOf(error) ?? '')) return 'unreadable';
      throw error;
    }
  }

  /** The files that a pattern matches, by name. There may be none. */
  async matching(pattern: string, search: Search): Promise<Facts> {
    try {
      const full = resolvePattern(this.folder, pattern);
      return Object.fromEntries(await (isUrl(full) ? this.inBucket(full, search.wide) : this.onDisk(full, search)));
    } catch (error) {
      throw nameOf(error) === 'InputError' ? new InputError(messageOf(error), '', search.place) : error;
    }
  }

  /** A test of names against a pattern that doesn't look at any file. */
  matcher(pattern: string): (name: string) => boolean {
    const { start, rest } = splitPattern(this.folder, pattern);
    const glob = rest ? new Glob(rest) : undefined;
    return (name) => {
      const path = this.pathOf(name);
      return (
        isWithin(path, start, '/') &&
        (!glob || (path !== start && glob.takes(path.slice(start.length).replace(/^\//, ''))))
      );
    };
  }

  /** A test of what a step's `!` globs leave out, if it has any. */
  exclusionOf({ inputs }: StepSpec, params: Record<string, string>): ((name: string) => boolean) | undefined {
    const tests = inputs.flatMap((pattern) =>
      pattern.startsWith('!') ? this.matcher(widened(fillGlob(pattern.slice(1), params))) : [],
    );
    return tests.length ? (name) => tests.some((matches) => matches(name)) : undefined;
  }

  /** What a listing said of an object in a bucket. */
  objectOf(url: string): InputFile {
    return this.objects.get(url)!;
  }

  lend<T>(object: InputFile, use: (path: string) => Promise<T>, signal: AbortSignal): Promise<T> {
    return this.inputs.withFile(object, use, signal);
  }

  /** Keeps the digests for the next run. */
  save(): void {
    this.digests.save();
  }

  private async onDisk(pattern: string, { onPassedOver }: Search): Promise<[string, string][]> {
    const { workspace, signal } = this;
    const takesTemporary = (path: string): boolean => (onPassedOver ? (onPassedOver(this.nameOf(path)), false) : true);
    const roots = this.isConfined ? workspace.roots : undefined;
    const found = await searchFiles(pattern, { roots, home: workspace.localFolder, signal, takesTemporary });
    const files = found.filter(({ path }) => !BY_PRODUCT.test(path));
    return mapLimited(files, Math.min(4, files.length), async ({ path, real }) => [
      this.nameOf(path),
      await this.factOf(path, real),
    ]);
  }

  private async inBucket(pattern: string, wide = pattern): Promise<[string, string][]> {
    if (!this.listings.has(wide)) {
      const none = (error: unknown): InputFile[] | Promise<never> =>
        codeOf(error) === NO_MATCH ? [] : Promise.reject(error as Error);
      this.listings.set(wide, this.inputs.list(wide, 'inputs', this.signal).catch(none));
    }
    const listed = await this.listings.get(wide)!;
    const matches = this.matcher(pattern);
    const files = wide === pattern ? listed : listed.filter(({ path }) => matches(path));
    // An effect may add objects, which a later step must see.
    if (wide === pattern) this.listings.delete(wide);
    for (const file of files) this.objects.set(file.path, file);
    return files.map(({ path, digest }) => [path, digest]);
  }
}
