// A module that has returned may still be writing, or may only have left a timer or a pool of connections open.
import { fstatSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const [LOOK_MS, IDLE_MS, LONGEST_MS] = [50, 1000, 60_000];

function inodesOf<Name>(names: Name[], look: (name: Name) => { ino: number; isFile(): boolean }): number[] {
  return names.flatMap((name) => {
    try {
      const stats = look(name);
      return stats.isFile() ? stats.ino : [];
    } catch {
      return [];
    }
  });
}

function isAtWork(out: string | undefined): boolean {
  if (process.getActiveResourcesInfo().some((kind) => /^(FSReq|FileHandle|Process)/.test(kind))) return true;
  if (!out) return false;
  const open = new Set(inodesOf(readdirSync('/dev/fd').map(Number), (descriptor) => fstatSync(descriptor)));
  const names = readdirSync(out, { recursive: true, encoding: 'utf8' });
  return inodesOf(names, (name) => statSync(join(out, name))).some((inode) => open.has(inode));
}

/** Ends a process that doesn't end by itself, once it has left its files alone for a while. */
export function endWhenIdle(out: string | undefined, fail: (error: Error) => void): void {
  const returned = performance.now();
  let worked = returned;
  const timer = setInterval(() => {
    const now = performance.now();
    if (isAtWork(out)) worked = now;
    if (now - worked > IDLE_MS) process.exit();
    if (now - returned < LONGEST_MS) return;
    clearInterval(timer);
    fail(new Error('The module still had files open or programs running a minute after it returned. Await them.'));
  }, LOOK_MS).unref();
}
