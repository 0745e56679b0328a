// SQLite opens a database for writing even to query it, and keeps three more files beside it. They count as one here.
import type { FileAccesses } from './file-accesses';
import { type Entry, isSince, statsOf } from './file-tree';

const SIDE_FILES = ['-journal', '-wal', '-shm'];

/** A commit leaves traces, unless its journal and its flushes are off. */
function hasCommitted(database: Entry, journal: Entry, log?: Entry): boolean {
  // Whoever closes it last moves the log into the database, and flushes each once.
  const flushes = log?.how ? log.syncs - database.syncs : database.syncs;
  return flushes > 0 || journal.how !== undefined;
}

function hasChanged(entry: Entry | undefined, startedAt: number): boolean {
  const stats = entry && statsOf(entry.path);
  // The step before may have written to it just now, and no commit comes within a command's first tick.
  return Boolean(stats?.size && isSince(stats.mtimeMs, startedAt, 0));
}

/**
 * Makes each database either a file that was read, with its log, or one that was changed.
 * @returns Those that changed with no trace of a commit, which another process may have made.
 */
export function settleDatabases({ tree, reads }: FileAccesses, startedAt: number): Entry[] {
  const inDoubt: Entry[] = [];
  const sideFiles = new Set<Entry | undefined>();
  const logs: Entry[] = [];
  for (const database of tree.root.all()) {
    const name = database.wasRead || database.how ? database.path.slice(database.path.lastIndexOf('/') + 1) : undefined;
    const [journal, log, index] = name ? SIDE_FILES.map((ending) => database.parent?.children?.get(name + ending)) : [];
    // It looks for a journal whenever it opens a database.
    if (!journal) continue;
    database.isRandomAccess = true;
    const isWritable = database.how !== undefined;
    const isWritten = isWritable && (!database.onlyOpened || hasCommitted(database, journal, log));
    const isNew = (statsOf(database.path)?.birthtimeMs ?? 0) > startedAt;
    const mayBeWritten = isWritable && [database, log].some((entry) => hasChanged(entry, startedAt));
    if (mayBeWritten && !isWritten && !isNew) inDoubt.push(database);
    if (!isNew) database.onlyOpened = false;
    if (!isWritten && !mayBeWritten && !isNew) {
      database.how = undefined;
      if (log) logs.push(log);
    }
    for (const entry of [journal, log, index])
      if (entry) sideFiles.add(Object.assign(entry, { how: undefined, isOwn: false, existed: undefined }));
  }
  if (sideFiles.size) for (const [named, entry] of reads) if (sideFiles.has(entry)) reads.delete(named);
  for (const log of logs) reads.set(log.path, log);
  return inDoubt;
}
