import { copyFile, link, mkdir, open, readdir, rename, rm, stat, utimes } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { unlessMissing } from '../../base/disk-errors';
import { mapLimited } from '../../base/limit';
import { digestOfFile, isDigest } from '../store/digest';
import { Scratch } from '../store/scratch';
import type { FileFacts } from '../store/workspace';

/** Every cached file has this modification time, so one that was written to since stands out. */
const SEALED = new Date('2000-01-01T00:00:00Z');
const RECOUNT_MS = 10_000;

export interface Wanted extends FileFacts {
  /** The path that the borrower sees ends in this. */
  name: string;
  /** Whether `digest` is that of the content, which can be checked, or only names it. */
  checkable: boolean;
  /** Writes the file, or throws. */
  fetch(path: string): Promise<void>;
}

/**
 * Copies of a bucket's files, shared by this machine's processes. A file is lent as a hard link in the borrower's scratch
 * folder. So its count of links tells any process that it is in use, and its ctime tells when it last was.
 */
export class FileCache {
  readonly scratch: Scratch;
  private readonly files: string;
  private readonly arriving = new Map<string, Promise<unknown>>();
  private held = { bytes: 0, countedAt: 0 };

  constructor(
    folder: string,
    private readonly limitBytes: number,
  ) {
    this.scratch = new Scratch(folder);
    this.files = join(folder, 'files');
  }

  async lend<T>(wanted: readonly Wanted[], use: (paths: string[]) => Promise<T>, signal?: AbortSignal): Promise<T> {
    try {
      return await this.scratch.lend(async (folder) => {
        const byPath = new Map(wanted.map((file) => [join(folder, file.name), file]));
        await mapLimited([...byPath], 4, ([path, file]) =>
          this.inTurn(file.digest, () => this.place(file, path, signal)),
        );
        await this.trim();
        return use(wanted.map((file) => join(folder, file.name)));
      });
    } finally {
      await this.trim();
    }
  }

  /** Takes over files that were made here, which the next step is likely to want. */
  async adopt(files: readonly (FileFacts & { path: string })[]): Promise<void> {
    await mkdir(this.files, { recursive: true });
    for (const { path, digest, size } of files) {
      await utimes(path, SEALED, SEALED);
      await rename(path, join(this.files, digest));
      this.held.bytes += size;
    }
    await this.trim();
  }

  /** So that a file that several want at once is fetched once. */
  private async inTurn(digest: string, work: () => Promise<void>): Promise<void> {
    const turn = (this.arriving.get(digest) ?? Promise.resolve()).then(work, work);
    this.arriving.set(digest, turn);
    await turn.finally(() => this.arriving.get(digest) === turn && this.arriving.delete(digest));
  }

  private async place(file: Wanted, path: string, signal?: AbortSignal): Promise<void> {
    if (!isDigest(file.digest)) throw new Error(`${file.name} has no valid digest`);
    const entry = join(this.files, file.digest);
    await mkdir(dirname(path), { recursive: true });
    await linkOrCopy(entry, path).catch(unlessMissing);
    if (await isSound(file, path, signal)) return;

    await Promise.all([rm(path, { force: true }), rm(entry, { force: true }), mkdir(this.files, { recursive: true })]);
    await file.fetch(path);
    if (!file.checkable) {
      // Nothing else would reveal a copy that a power cut had spoiled.
      const copy = await open(path, 'r+');
      await copy.datasync().finally(() => copy.close());
    }
    await utimes(path, SEALED, SEALED);
    // Another process may have been first, and a file system without links does without a cache.
    await link(path, entry).catch(() => {});
    this.held.bytes += file.size;
  }

  /** Evicts the files that have gone unused for longest. */
  private async trim(): Promise<void> {
    if (this.held.bytes <= this.limitBytes && Date.now() - this.held.countedAt < RECOUNT_MS) return;
    const held = (this.held = { bytes: 0, countedAt: Date.now() });
    const names = (await readdir(this.files).catch(() => [])).filter(isDigest);
    const found = await mapLimited(names, 8, async (name) => {
      const stats = await stat(join(this.files, name)).catch(unlessMissing);
      return stats ? [{ name, stats }] : [];
    });
    const entries = found.flat().sort((a, b) => a.stats.ctimeMs - b.stats.ctimeMs);
    let bytes = entries.reduce((sum, { stats }) => sum + stats.size, 0);
    for (const { name, stats } of entries) {
      if (bytes <= this.limitBytes) break;
      if (stats.nlink > 1) continue;
      await rm(join(this.files, name), { force: true });
      bytes -= stats.size;
    }
    if (this.held === held) held.bytes += bytes;
    else this.held.countedAt = 0;
  }
}

const linkOrCopy = (from: string, to: string): Promise<void> => link(from, to).catch(() => copyFile(from, to));

async function isSound(file: Wanted, path: string, signal?: AbortSignal): Promise<boolean> {
  const stats = await stat(path).catch(unlessMissing);
  if (stats?.size !== file.size) return false;
  return file.checkable ? (await digestOfFile(path, signal)).digest === file.digest : stats.mtimeMs === +SEALED;
}
