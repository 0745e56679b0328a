import { existsSync, linkSync, mkdirSync, readFileSync, renameSync, rmSync, unlinkSync, writeFileSync } from 'node:fs';
import { mkdir, open, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { isMissing, unlessMissing } from '../../base/disk-errors';
import { codeOf } from '../../base/errors';
import { yieldNowAndThen } from '../../base/limit';
import { digestOfBytes } from './digest';
import { filesUnder, linkStatsOf } from './files-under';
import { freeLock, takeLock } from './folder-lock';
import { checkKey, checkPrefix } from './keys';
import { ownedName, removeTree, Scratch } from './scratch';
import type { Condition, Store, StoredObject } from './store';

const NOT_KEYS = new Set(['scratch', 'locks']);

export class FolderStore implements Store {
  constructor(
    private readonly root: string,
    private readonly scratch = new Scratch(root),
  ) {}

  async read(key: string): Promise<{ bytes: Uint8Array; tag: string } | undefined> {
    await yieldNowAndThen();
    this.scratch.home.assertInPlace();
    try {
      const bytes = readFileSync(this.locate(key));
      return {
        bytes,
        // Few readers want it.
        get tag() {
          return digestOfBytes(bytes);
        },
      };
    } catch (error) {
      return codeOf(error) === 'EISDIR' ? undefined : unlessMissing(error);
    }
  }

  async write(key: string, bytes: Uint8Array, condition?: Condition): Promise<boolean> {
    for (;;) {
      const written = await this.scratch.lend((claim) => this.tryWrite(claim, key, bytes, condition));
      if (written !== 'lost the lock') return written;
    }
  }

  async writeUnsynced(key: string, bytes: Uint8Array, condition?: 'absent'): Promise<boolean> {
    await yieldNowAndThen();
    const [path, draft] = [this.locate(key), this.scratch.newPath()];
    try {
      this.scratch.home.assertInPlace();
      inFolder(draft, () => writeFileSync(draft, bytes));
      inFolder(path, () => (condition ? linkSync : renameSync)(draft, path));
      if (condition) unlinkSync(draft);
      return true;
    } catch (error) {
      rmSync(draft, { force: true });
      if (condition && codeOf(error) === 'EEXIST') return false;
      // Some file systems have no hard links. If the fault is another, this explains it.
      return this.write(key, bytes, condition);
    }
  }

  async list(prefix: string, except?: string): Promise<StoredObject[]> {
    this.scratch.home.assertInPlace();
    const folder = checkPrefix(prefix).slice(0, prefix.lastIndexOf('/') + 1);
    const wanted = (name: string): boolean =>
      (folder + name).startsWith(prefix) && !NOT_KEYS.has(folder + name) && folder + name !== except;
    const files = await filesUnder(join(this.root, folder), wanted);
    return files.map(({ name, stats }) => ({ key: folder + name, size: stats.size, modified: stats.mtimeMs }));
  }

  async remove(key: string): Promise<void> {
    const path = join(this.root, checkKey(key.replace(/\/$/, '')));
    const { home } = this.scratch;
    home.assertInPlace();
    // This needs no free space, since it is how a full disk gets some.
    if (linkStatsOf(path)) await removeTree(path).catch(home.fail);
  }

  locate(key: string): string {
    return key ? join(this.root, checkKey(key.replace(/\/$/, ''))) : this.root;
  }

  private async tryWrite(
    claim: string,
    key: string,
    bytes: Uint8Array,
    condition?: Condition,
  ): Promise<boolean | 'lost the lock'> {
    const path = this.locate(checkKey(key));
    const name = ownedName();
    // Some file systems take two spellings for one file.
    const lock = join(this.root, 'locks', digestOfBytes(key.normalize().toLowerCase()));
    await writeFile(join(claim, name), bytes, { flush: true });
    this.scratch.home.assertInPlace();
    await takeLock(claim, lock);
    try {
      if (condition === 'absent' ? existsSync(path) : condition && (await this.read(key))?.tag !== condition.tag) {
        return false;
      }
      this.scratch.home.assertInPlace();
      await mkdir(dirname(path), { recursive: true });
      try {
        await rename(join(lock, name), path);
      } catch (error) {
        if (codeOf(error) === 'ENOENT') return 'lost the lock';
        throw error;
      }
    } finally {
      await freeLock(lock, name);
    }
    await syncFolder(dirname(path));
    return true;
  }
}

/** Makes a file's folder only if it proves to be missing, as it seldom is. */
function inFolder(path: string, make: () => void): void {
  try {
    make();
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    mkdirSync(dirname(path), { recursive: true });
    make();
  }
}

/** Makes a move survive a power cut, where the system offers that. */
async function syncFolder(path: string): Promise<void> {
  try {
    const folder = await open(path);
    await folder.sync().finally(() => folder.close());
  } catch (error) {
    if (!isMissing(error) && !['EINVAL', 'ENOTSUP', 'EPERM', 'EISDIR'].includes(codeOf(error) ?? '')) throw error;
  }
}
