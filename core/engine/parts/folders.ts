// The folders that a part works in.
import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { copyFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { codeOf } from '../../base/errors';
import { hasLabels, type StepSpec } from '../graph-files/graph-file';
import { realPathOf } from '../graph-files/paths';
import type { Handover } from '../steps/handover';
import { copyOut } from '../store/copy-out';
import { digestOfJson } from '../store/digest';
import { filesUnder, namesIn } from '../store/files-under';
import { INPUT_CHANGED } from '../store/local-inputs';
import { ownedName, ownerIsDead, removeTree } from '../store/scratch';
import { changedUnderway } from './file-state';
import { MOST_FILES_NAMED } from './inputs';
import type { Job } from './part';
import type { PartRun } from './run';
import type { Paths } from './variables';

/** Less than this is copied for each part sooner than a copy could be checked. */
const WORTH_REUSING_BYTES = 2 ** 20;
const TEMPORARY = 'crosswind-tmp-';

const stateOf = async (folder: string): Promise<string> =>
  digestOfJson(
    (await filesUnder(folder)).map(({ name, stats }) => [
      name,
      stats.ino,
      stats.size,
      stats.mtimeMs,
      stats.ctimeMs,
      stats.nlink,
    ]),
  );

let hasSwept = false;

/** In the system's own folder, since a socket's path must be short. */
export async function withTemporaryFolder<T>(use: (folder: string) => Promise<T>): Promise<T> {
  const root = realPathOf(tmpdir());
  const left = hasSwept
    ? []
    : namesIn(root).filter((name) => name.startsWith(TEMPORARY) && ownerIsDead(name.slice(TEMPORARY.length)));
  hasSwept = true;
  for (const name of left) await removeTree(join(root, name)).catch(() => undefined);
  const folder = join(root, TEMPORARY + ownedName());
  mkdirSync(folder, { mode: 0o700 });
  try {
    return await use(folder);
  } finally {
    await removeTree(folder).catch(() => undefined);
  }
}

/** Lays out `$IN`, `$OUT` and the rest for a step's parts. A large copy that a part leaves as it was serves the next. */
export class PartFolders {
  private readonly spare = new Map<Handover, string[]>();

  constructor(
    private readonly run: PartRun,
    private readonly spec: StepSpec,
  ) {}

  lend<T>(job: Job, signal: AbortSignal, use: (paths: Paths) => Promise<T>): Promise<T> {
    return this.run.workspace.withScratch((scratch) =>
      withTemporaryFolder(async (tmp) => {
        const [into, out] = [join(scratch, 'in'), join(scratch, 'out')];
        mkdirSync(into);
        const keepers: (() => Promise<void>)[] = [];
        for (const [step, handover] of Object.entries(job.needs()))
          keepers.push(await this.fill(join(into, step), handover, signal));
        const value = await this.withItem(job, into, scratch, signal, (item) => {
          // Last, since its time is taken as the part's start.
          mkdirSync(out);
          return use({ in: into, out, tmp, item, label: hasLabels(this.spec) ? job.label : undefined });
        });
        for (const keep of keepers) await keep();
        const given = Object.values(job.needs()).reduce((sum, { files }) => sum + Object.keys(files).length, 0);
        if (given > MOST_FILES_NAMED) this.removeLater(into);
        return value;
      }),
    );
  }

  async clear(): Promise<void> {
    for (const folder of [...this.spare.values()].flat()) await removeTree(folder).catch(() => undefined);
    this.spare.clear();
  }

  /** On other threads, so that the run needn't wait. What a process leaves undone is swept. */
  private removeLater(folder: string): void {
    const trash = this.run.workspace.newScratchPath();
    if (existsSync(folder)) renameSync(folder, trash);
    void rm(trash, { recursive: true, force: true }).catch(() => undefined);
  }

  /** Resolves to the function that keeps the copy, if it is worth that. */
  private async fill(folder: string, handover: Handover, signal: AbortSignal): Promise<() => Promise<void>> {
    const { workspace } = this.run;
    const spare = this.spare.get(handover)?.pop();
    try {
      if (spare) renameSync(spare, folder);
    } catch {
      // It was swept.
      return this.fill(folder, handover, signal);
    }
    if (!spare) {
      for (const name of ['', ...(handover.labels ?? [])]) mkdirSync(join(folder, name), { recursive: true });
      await copyOut(workspace, handover.files, folder, signal);
    }
    const files = Object.values(handover.files);
    const isLarge =
      files.length > MOST_FILES_NAMED ||
      files.some((file) => typeof file !== 'string' && file.size >= WORTH_REUSING_BYTES);
    if (!hasLabels(this.spec) || !isLarge || !handover.isWhole) return () => Promise.resolve();
    const state = await stateOf(folder);
    return async () => {
      if (state !== (await stateOf(folder))) return;
      const kept = workspace.newScratchPath();
      renameSync(folder, kept);
      this.spare.set(handover, [...(this.spare.get(handover) ?? []), kept]);
    };
  }

  private async withItem<T>(
    { item, step }: Job,
    into: string,
    scratch: string,
    signal: AbortSignal,
    use: (path?: string) => Promise<T>,
  ): Promise<T> {
    const { files } = this.run;
    if (!item) return use();
    if ('under' in item) return use(join(into, item.under));
    if (!item.objects) return use(files.pathOf(item.name));
    const local = (url: string): string => join(scratch, 'item', url.slice(dirname(item.name).length));
    for (const object of item.objects) {
      mkdirSync(dirname(local(object.path)), { recursive: true });
      await files
        .lend(object, (path) => copyFile(path, local(object.path)), signal)
        .catch((error: unknown) =>
          Promise.reject(codeOf(error) === INPUT_CHANGED ? changedUnderway(object.path, step) : (error as Error)),
        );
    }
    return use(local(item.name));
  }
}
