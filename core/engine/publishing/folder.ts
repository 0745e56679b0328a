import {
  chmodSync,
  chownSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmdirSync,
  statSync,
} from 'node:fs';
import { cp } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { codeOf, InputError } from '../../base/errors';
import { yieldNowAndThen } from '../../base/limit';
import { copyOut } from '../store/copy-out';
import { digestOfFile } from '../store/digest';
import { filesUnder, linkStatsOf, namesIn, notUtf8 } from '../store/files-under';
import { ownedName, ownerIsDead, removeTree } from '../store/scratch';
import type { Workspace } from '../store/workspace';
import type { Change, Place, State } from './place';

/** In the name of a folder that is being filled beside a published one, or that was published until just now. */
const DRAFT_MARK = '.crosswind-';
export const isDraft = (path: string): boolean => /\/\.[^/]+\.crosswind-[0-9a-f]{8}-\d+-[0-9a-f]{12}/.test(path);
const REPLACED = '-old';

async function stateOf(folder: string): Promise<State> {
  const refuse = (name: string): never => {
    throw notUtf8(join(folder, name));
  };
  const files = await filesUnder(folder, undefined, refuse);
  return Object.fromEntries(
    files.map(({ name, stats }) => [name, `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`]),
  );
}

/** Gives a draft the group and mode of a folder, and its hidden folders with theirs, such as the empty ones in `.git`. */
function mirrorFolders(from: string, to: string, isHidden: boolean): void {
  const { mode, gid } = statSync(from);
  mkdirSync(to, { recursive: true });
  const mayChown = process.getuid?.() === 0 || process.getgroups?.().includes(gid);
  if (mayChown && statSync(to).gid !== gid) chownSync(to, -1, gid);
  chmodSync(to, mode | 0o700);
  for (const entry of readdirSync(from, { withFileTypes: true }))
    if (entry.isDirectory() && (isHidden || entry.name.startsWith('.')))
      mirrorFolders(join(from, entry.name), join(to, entry.name), true);
}

/** A folder that is replaced as a whole, so that a reader never sees a mixture. */
export class FolderPlace implements Place {
  readonly markers = [];

  constructor(
    private readonly workspace: Workspace,
    private readonly path: string,
    private readonly step: string,
    private readonly signal: AbortSignal,
  ) {}

  state(): Promise<State> {
    if (linkStatsOf(this.path)?.isDirectory() !== false) return stateOf(this.path);
    throw new InputError(`${this.step} can't publish here, since this is a file.`, 'Give publish a folder.', {
      file: this.path,
    });
  }

  async digestOf(name: string): Promise<string | undefined> {
    const path = join(this.path, name);
    return linkStatsOf(path)?.isFile()
      ? (await digestOfFile(path, this.signal).catch(() => undefined))?.digest
      : undefined;
  }

  async rescue(names: readonly string[], folder: string): Promise<void> {
    for (const name of names) await cp(join(this.path, name), join(folder, name));
  }

  apply(change: Change): Promise<State> {
    return this.swap(change).catch((error: unknown) => {
      const code = codeOf(error) ?? '';
      if (!['EACCES', 'EPERM', 'EROFS', 'ENOTDIR', 'EBUSY', 'EXDEV'].includes(code)) throw error;
      const remedy = 'Give publish a folder within one that you can write to. It may not be a mount point itself.';
      throw new InputError(`${this.step} can't publish here (${code}).`, remedy, { file: this.path });
    });
  }

  removeIfEmpty(): void {
    if (existsSync(this.path) && !namesIn(this.path).length) rmdirSync(this.path);
  }

  /** Puts back a folder whose swap a kill cut short, and removes what dead processes were filling. */
  async recover(): Promise<void> {
    const [parent, start] = [dirname(this.path), `.${basename(this.path)}${DRAFT_MARK}`];
    for (const name of namesIn(parent).filter(
      (each) => each.startsWith(start) && ownerIsDead(each.slice(start.length)),
    )) {
      if (name.endsWith(REPLACED) && !existsSync(this.path)) renameSync(join(parent, name), this.path);
      else await removeTree(join(parent, name));
    }
  }

  /** Fills a hidden folder beside the target, and then exchanges the two. */
  private async swap({ files, staying, confirm }: Change): Promise<State> {
    const { path } = this;
    const fresh = join(dirname(path), `.${basename(path)}${DRAFT_MARK}${ownedName()}`);
    const replaced = fresh + REPLACED;
    try {
      mkdirSync(fresh, { recursive: true });
      // First, since the folder's owner may have closed it to others.
      if (existsSync(path)) mirrorFolders(path, fresh, false);
      const stays = new Set(staying);
      await copyOut(
        this.workspace,
        Object.fromEntries(Object.entries(files).filter(([name]) => !stays.has(name))),
        fresh,
        this.signal,
      );
      for (const name of staying) await this.carryOver(name, fresh);
      await confirm();
      // Back to back, so that the folder is absent for microseconds.
      if (existsSync(path)) renameSync(path, replaced);
      try {
        renameSync(fresh, path);
      } catch (error) {
        if (existsSync(replaced)) renameSync(replaced, path);
        throw error;
      }
      await removeTree(replaced).catch(() => undefined);
      // Only now, since removing a link changes the ctime of a file that was carried over.
      return await stateOf(path);
    } finally {
      await removeTree(fresh);
    }
  }

  private async carryOver(name: string, fresh: string): Promise<void> {
    await yieldNowAndThen();
    const [from, to] = [join(this.path, name), join(fresh, name)];
    mkdirSync(dirname(to), { recursive: true });
    try {
      linkSync(from, to);
    } catch {
      await cp(from, to, { preserveTimestamps: true, verbatimSymlinks: true });
    }
  }
}
