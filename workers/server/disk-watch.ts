import { statfsSync } from 'node:fs';
import { explainFullDisk } from '../../core/base/disk-errors';

/** Less than one of the server's larger writes. */
const LEAST_BYTES = 256 * 1024;
/** A step that fills the disk fails and removes its files, and then the run can say so itself. */
const PATIENCE_MS = 3000;

function isFull(folder: string): boolean {
  try {
    const { blocks, bfree, bavail, bsize } = statfsSync(folder);
    // Some network file systems report no size at all.
    return blocks > 0 && (process.getuid?.() === 0 ? bfree : bavail) * bsize < LEAST_BYTES;
  } catch {
    return false;
  }
}

const fullDisk = (folder: string): unknown => explainFullDisk({ code: 'ENOSPC' }, folder);

export function checkRoom(folder: string): void {
  if (isFull(folder)) throw fullDisk(folder);
}

/**
 * On a full disk the server can't even record that a run failed, and would seem to hang.
 * @returns A check to call often, which reports each time that the disk has stayed full.
 */
export function watchDisk(folder: string, report: (error: unknown) => void): () => void {
  let reportAt = Date.now() + PATIENCE_MS;
  return () => {
    if (!isFull(folder)) reportAt = Date.now() + PATIENCE_MS;
    else if (Date.now() > reportAt) {
      reportAt = Infinity;
      report(fullDisk(folder));
    }
  };
}
