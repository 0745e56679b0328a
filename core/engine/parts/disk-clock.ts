// Tells by files' own times whether they changed while a part ran.
import { statSync, utimesSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { linkStatsOf } from '../store/files-under';
import { statsOf } from './file-state';

/** Linux's clock for files ticks every 10 ms at the slowest. */
const MOST_WAITS = 12;

/** A time that is after that of every change so far, and not after that of any to come. It touches the folder until its time moves. */
export async function nextTickIn(folder: string): Promise<number> {
  const { ctimeMs: before, atime, mtime } = statSync(folder);
  for (let waits = 0; ; waits++) {
    utimesSync(folder, atime, mtime);
    const { ctimeMs } = statSync(folder);
    if (ctimeMs > before || waits === MOST_WAITS) return ctimeMs;
    await sleep(1);
  }
}

/** To open a database, SQLite may make its log, or set that file's owner. */
export const changedSince = (path: string, time: number): boolean =>
  [statsOf(path), linkStatsOf(path)].some(
    (stats) => stats && (path.endsWith('-wal') ? stats.size && stats.mtimeMs : stats.ctimeMs) >= time,
  );
