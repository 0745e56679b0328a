import { chmodSync, constants, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { mapLimited, yieldNowAndThen } from '../../base/limit';
import type { FileRef, Workspace } from './workspace';

export const USUAL_MODE = 0o644;
/** A smaller file is copied sooner than another thread could be asked to. */
const SMALL_BYTES = 2 ** 18;
/** A bucket's files are fetched before they are lent, and must all fit on this machine at once. */
const FILES_AT_ONCE = 5000;

/** Writes copies of results' files, so that nothing done to them reaches the cache. Where the disk can, a copy shares its blocks. */
export async function copyOut(
  workspace: Workspace,
  files: Record<string, FileRef | string>,
  folder: string,
  signal: AbortSignal,
): Promise<void> {
  const stored: [string, FileRef][] = [];
  const made = new Set<string>();
  for (const [name, file] of Object.entries(files)) {
    await yieldNowAndThen();
    if (!made.has(dirname(name))) mkdirSync(join(folder, dirname(name)), { recursive: true });
    made.add(dirname(name));
    if (typeof file === 'string') writeFileSync(join(folder, name), file);
    else stored.push([name, file]);
  }
  for (let first = 0; first < stored.length; first += FILES_AT_ONCE) {
    const batch = stored.slice(first, first + FILES_AT_ONCE);
    const copy = (paths: string[]): Promise<unknown> =>
      mapLimited([...batch.entries()], 4, async ([at, [name, { size, mode = USUAL_MODE }]]) => {
        await yieldNowAndThen();
        signal.throwIfAborted();
        const path = join(folder, name);
        // Node's copy truncates the new file, which on ext4 sends it to the disk, and makes it ten times slower to remove.
        if (size < SMALL_BYTES) writeFileSync(path, readFileSync(paths[at]));
        else await copyFile(paths[at], path, constants.COPYFILE_FICLONE);
        chmodSync(path, mode);
      });
    await workspace.withFiles(
      batch.map(([, file]) => file),
      copy,
      signal,
    );
  }
}
