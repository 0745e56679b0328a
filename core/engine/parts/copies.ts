// The copies of steps' files that parts find under `$IN`.
import { mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { hasLabels, type StepSpec } from '../graph-files/graph-file';
import type { Handover } from '../steps/handover';
import { copyOut } from '../store/copy-out';
import { digestOfJson } from '../store/digest';
import { backdate } from '../store/digest-memo';
import { filesUnder } from '../store/files-under';
import { removeTree } from '../store/scratch';
import type { Workspace } from '../store/workspace';
import { MOST_FILES_NAMED } from './inputs';

/** Less than this is copied for each part sooner than a copy could be checked. */
const WORTH_REUSING_BYTES = 2 ** 20;

/** Any change in it changes a ctime. With its folders, since a command may add an empty one, or close one. */
async function stateOf(folder: string): Promise<string> {
  const folders: unknown[] = [];
  const files = await filesUnder(
    folder,
    undefined,
    (name) => folders.push(name),
    (name, { mode }) => folders.push(name, mode),
  );
  return digestOfJson([
    folders,
    files.map(({ name, stats }) => [name, stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs]),
  ]);
}

function isLarge(handover: Handover): boolean {
  const files = Object.values(handover.files);
  const isHeavy = (file: (typeof files)[number]): boolean =>
    typeof file !== 'string' && file.size >= WORTH_REUSING_BYTES;
  return files.length > MOST_FILES_NAMED || files.some(isHeavy);
}

/** One run's. A large copy that a part leaves as it was serves the next part that needs it, of any step. */
export class Copies {
  private readonly spare = new Map<string, { digest: string; folder: string }[]>();
  /** For each step, those that need it and have not ended. */
  private readonly users = new Map<string, Set<StepSpec>>();

  constructor(
    private readonly workspace: Workspace,
    steps: readonly StepSpec[],
  ) {
    for (const spec of steps)
      for (const { step } of spec.needs) this.users.set(step, (this.users.get(step) ?? new Set<StepSpec>()).add(spec));
  }

  /**
   * Makes the folder of one needed step. Resolves to the function that takes the copy back, if it is worth that.
   * @param digest Of what is handed over.
   */
  async fill(
    folder: string,
    step: string,
    digest: string,
    handover: Handover,
    signal: AbortSignal,
  ): Promise<(() => Promise<void>) | undefined> {
    const isFresh = !(handover.isWhole && this.take(step, digest, folder));
    if (isFresh) {
      for (const name of ['', ...(handover.labels ?? [])]) mkdirSync(join(folder, name), { recursive: true });
      await copyOut(this.workspace, handover.files, folder, signal);
    }
    const users = this.users.get(step) ?? new Set();
    if (!handover.isWhole || !(users.size > 1 || [...users].some(hasLabels)) || !isLarge(handover)) return undefined;
    if (isFresh) for (const name of Object.keys(handover.files)) backdate(join(folder, name));
    const state = await stateOf(folder);
    return async () => {
      if (state !== (await stateOf(folder))) return;
      const kept = this.workspace.newScratchPath();
      renameSync(folder, kept);
      this.spare.set(step, [...(this.spare.get(step) ?? []), { digest, folder: kept }]);
    };
  }

  /** Removes the copies that only this step still needed. */
  async release(spec: StepSpec): Promise<void> {
    for (const { step } of spec.needs)
      if (this.users.get(step)!.delete(spec) && !this.users.get(step)!.size) await this.drop(step);
  }

  async clear(): Promise<void> {
    for (const step of this.spare.keys()) await this.drop(step);
  }

  private take(step: string, digest: string, folder: string): boolean {
    const spares = this.spare.get(step) ?? [];
    const at = spares.findLastIndex((spare) => spare.digest === digest);
    try {
      if (at >= 0) renameSync(spares.splice(at, 1)[0].folder, folder);
      return at >= 0;
    } catch {
      // It was swept.
      return false;
    }
  }

  private async drop(step: string): Promise<void> {
    for (const { folder } of this.spare.get(step)?.splice(0) ?? []) await removeTree(folder).catch(() => undefined);
  }
}
