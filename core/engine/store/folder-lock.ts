import { mkdir, readdir, rename, rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isOccupied, unlessMissing } from '../../base/disk-errors';
import { ownerIsDead } from './scratch';

const PATIENCE_MS = 3000;

/**
 * Takes a lock by moving `claim`, a folder that holds one file with an `ownedName`, to `lock`. That fails while
 * another's file is there. The holder commits by moving its file out, which frees the lock in the same instant.
 * So it is always safe to break the lock by deleting that file: a holder that was merely slow then has nothing to commit.
 */
export async function takeLock(claim: string, lock: string): Promise<void> {
  await mkdir(dirname(lock), { recursive: true });
  let seen = { holder: '', since: 0 };
  for (;;) {
    try {
      return await rename(claim, lock);
    } catch (error) {
      if (!isOccupied(error)) throw error;
    }
    const [holder] = (await readdir(lock).catch(unlessMissing)) ?? [];
    if (holder === undefined) {
      await rmdir(lock).catch(() => {});
      continue;
    }
    if (holder !== seen.holder) seen = { holder, since: performance.now() };
    if (ownerIsDead(holder) || performance.now() - seen.since > PATIENCE_MS) await freeLock(lock, holder);
    else await sleep(1 + Math.random() * 10);
  }
}

export async function freeLock(lock: string, holder: string): Promise<void> {
  await rm(join(lock, holder), { force: true });
  // Fails, rightly, if the next holder has moved in.
  await rmdir(lock).catch(() => {});
}
