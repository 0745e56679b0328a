import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readlinkSync, rmdirSync, unlinkSync } from 'node:fs';
import { readdir, rm, stat, utimes } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { yieldNowAndThen } from '../../base/limit';
import { isAlive } from '../../base/process-id';
import { digestOfJson } from './digest';
import { linkStatsOf } from './files-under';
import { Home } from './home';

const MINUTE = 60_000;
const ABANDONED_AFTER = 60 * MINUTE;

function processNamespace(): string {
  try {
    return readlinkSync('/proc/self/ns/pid');
  } catch {
    return '';
  }
}

// Containers may share a folder and even a host name, but not their process ids.
const MACHINE = digestOfJson([hostname(), processNamespace()]).slice(0, 8);

/** A name that nobody else will use, and that tells which process made it. */
export const ownedName = (): string => `${MACHINE}-${process.pid}-${randomBytes(6).toString('hex')}`;

const isOwnedName = (name: string): boolean => /^[0-9a-f]{8}-\d+-[0-9a-f]{12}$/.test(name);

/** True only if the maker of an `ownedName` is surely gone. */
export function ownerIsDead(name: string): boolean {
  const [machine, pid] = name.split('-');
  return machine === MACHINE && !isAlive({ pid: Number(pid) });
}

/** Freeing a file's blocks takes time, so a larger one is left to another thread. */
const SMALL_BYTES = 2 ** 20;

async function removeQuickly(path: string): Promise<void> {
  await yieldNowAndThen();
  const stats = linkStatsOf(path);
  if (!stats) return;
  if (!stats.isDirectory()) return stats.size > SMALL_BYTES ? rm(path) : unlinkSync(path);
  for (const name of readdirSync(path)) await removeQuickly(`${path}/${name}`);
  rmdirSync(path);
}

/** Node's `rm` is several times slower on small files, but copes with odd names and with others' changes. */
export const removeTree = (path: string): Promise<void> =>
  removeQuickly(path).catch(() => rm(path, { recursive: true, force: true, maxRetries: 3 }));

/** Private folders on the same file system as `home`, so that one move publishes them. */
export class Scratch {
  private readonly root: string;
  readonly home: Home;
  private sweptAt = 0;

  constructor(home: string) {
    this.home = new Home(home);
    this.root = join(home, 'scratch');
  }

  /** A path that nobody else uses. Whatever is left there is swept once this process has died. */
  newPath(): string {
    return join(this.root, ownedName());
  }

  async lend<T>(use: (folder: string) => Promise<T>): Promise<T> {
    if (Date.now() - this.sweptAt > MINUTE) await this.sweep();
    const folder = this.newPath();
    // Tells other machines, which can't see this process, that the folder is in use.
    const pulse = setInterval(() => void utimes(folder, new Date(), new Date()).catch(() => {}), MINUTE).unref();
    try {
      this.home.assertInPlace();
      mkdirSync(folder, { recursive: true });
      return await use(folder);
    } catch (error) {
      return this.home.fail(error);
    } finally {
      clearInterval(pulse);
      // What can't be removed now is swept later, and must not hide how `use` ended.
      await removeTree(folder).catch(() => {});
    }
  }

  /** Removes the folders of dead processes. */
  async sweep(): Promise<void> {
    this.sweptAt = Date.now();
    // The user may have had a folder of this name before it became a workspace's.
    for (const name of (await readdir(this.root).catch(() => [])).filter(isOwnedName)) {
      const folder = join(this.root, name);
      try {
        if (ownerIsDead(name) || Date.now() - (await stat(folder)).mtimeMs > ABANDONED_AFTER) await removeTree(folder);
      } catch {
        // Another sweeper was first, or the folder is another user's.
      }
    }
  }
}
