// The folders that a part works in.
import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { copyFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../../base/errors';
import { hasLabels, type StepSpec } from '../graph-files/graph-file';
import { realPathOf } from '../graph-files/paths';
import { namesIn } from '../store/files-under';
import { INPUT_CHANGED } from '../store/local-inputs';
import { ownedName, ownerIsDead, removeTree } from '../store/scratch';
import { changedUnderway } from './file-state';
import { MOST_FILES_NAMED } from './inputs';
import type { Job } from './part';
import type { PartRun } from './run';
import type { Paths } from './variables';

const TEMPORARY = 'crosswind-tmp-';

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

/** Resolves once a run's parts have left no folder behind. */
export async function tidyUp({ tidying, copies }: PartRun): Promise<void> {
  await Promise.all(tidying);
  await copies.clear();
}

/** Lays out `$IN`, `$OUT` and the rest for a step's parts. */
export class PartFolders {
  constructor(
    private readonly run: PartRun,
    private readonly spec: StepSpec,
  ) {}

  lend<T>(job: Job, signal: AbortSignal, use: (paths: Paths) => Promise<T>): Promise<T> {
    const { workspace, tidying } = this.run;
    return new Promise((resolve, reject) => {
      const work = async (scratch: string, tmp: string): Promise<void> => {
        resolve(await this.layOut(job, scratch, tmp, signal, use));
        // The folders go once what follows has started.
        await sleep(1);
      };
      const tidied: Promise<unknown> = workspace
        .withScratch((scratch) => withTemporaryFolder((tmp) => work(scratch, tmp)))
        .catch(reject)
        .finally(() => tidying.delete(tidied));
      tidying.add(tidied);
    });
  }

  private async layOut<T>(
    job: Job,
    scratch: string,
    tmp: string,
    signal: AbortSignal,
    use: (paths: Paths) => Promise<T>,
  ): Promise<T> {
    const [into, out, needs] = [join(scratch, 'in'), join(scratch, 'out'), job.needs()];
    mkdirSync(into);
    const keepers: ((() => Promise<void>) | undefined)[] = [];
    for (const [step, handover] of Object.entries(needs))
      keepers.push(await this.run.copies.fill(join(into, step), step, job.key.needs[step], handover, signal));
    const value = await this.withItem(job, into, scratch, signal, (item) => {
      mkdirSync(out);
      const label = hasLabels(this.spec) ? job.label : undefined;
      return use({ in: into, out, tmp, item, label, isReused: keepers.some(Boolean) });
    });
    for (const keep of keepers) await keep?.();
    const given = Object.values(needs).reduce((sum, { files }) => sum + Object.keys(files).length, 0);
    if (given > MOST_FILES_NAMED) this.removeLater(into);
    return value;
  }

  /** On other threads, so that the run needn't wait. What a process leaves undone is swept. */
  private removeLater(folder: string): void {
    const trash = this.run.workspace.newScratchPath();
    if (existsSync(folder)) renameSync(folder, trash);
    void rm(trash, { recursive: true, force: true }).catch(() => undefined);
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
