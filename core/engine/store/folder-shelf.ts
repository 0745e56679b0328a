import { constants, readFileSync, renameSync, statSync } from 'node:fs';
import { copyFile, link, mkdir, readdir, rename, stat, utimes, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setImmediate as yieldToLoop } from 'node:timers/promises';
import { isMissing, isOccupied, unlessMissing } from '../../base/disk-errors';
import { codeOf } from '../../base/errors';
import { limit, mapLimited } from '../../base/limit';
import { digestOfFile, isDigest } from './digest';
import { DigestMemo } from './digest-memo';
import { filesUnder } from './files-under';
import type { Home } from './home';
import { MANIFEST, type Manifest, manifestOf, type NamedFile, parseManifest } from './manifest';
import { ownedName, removeTree } from './scratch';
import { type Draft, FILES, lostFile, passGuard, resultKey, RESULTS, type Shelf } from './shelf';
import type { FileRef, Guard, Ref, StoredResult } from './workspace';

const MEMO = 'digests';
// More than the coarsest file system's tick.
const BACKDATE_MS = 3000;
const finding = limit(32);

const memoIn = (folder: string): DigestMemo => new DigestMemo(join(folder, MEMO));

/** Results as `results/STEP/KEY/{manifest.json, digests, files/}`, each published by moving its folder into place. */
export class FolderShelf implements Shelf {
  private readonly root: string;

  constructor(private readonly home: Home) {
    this.root = home.path;
  }

  find(ref: Ref): Promise<Manifest | undefined> {
    const folder = this.folderOf(ref);
    return finding(async () => {
      // Small reads cost far less when they are synchronous, so let others have their turn here.
      await yieldToLoop();
      try {
        const manifest = parseManifest(readFileSync(join(folder, MANIFEST)), join(folder, MANIFEST));
        if (!manifest || (await firstDamaged(folder, manifest.files))) return undefined;
        return manifest;
      } catch (error) {
        return unlessDamaged(error);
      }
    });
  }

  async publish(ref: Ref, draft: Draft, guard: Guard): Promise<Manifest> {
    const manifest = await this.seal(draft, guard.signal);
    const folder = this.folderOf(ref);
    for (;;) {
      this.home.assertInPlace();
      await mkdir(dirname(folder), { recursive: true });
      await passGuard(guard);
      try {
        renameSync(draft.folder, folder);
        return manifest;
      } catch (error) {
        if (!isOccupied(error) && codeOf(error) !== 'ENOTDIR') throw error;
      }
      const occupant = inodeOf(folder);
      const winner = await this.find(ref);
      if (winner) return winner;
      // Unless another maker has mended it meanwhile.
      if (inodeOf(folder) === occupant) await this.discard(folder);
    }
  }

  async withFiles<T>(
    files: readonly FileRef[],
    use: (paths: string[]) => Promise<T>,
    signal?: AbortSignal,
  ): Promise<T> {
    await this.assertIntact(files, signal);
    try {
      return await use(files.map((file) => this.pathOf(file)));
    } catch (error) {
      // A file that went while it was lent shows as whatever its reader makes of that.
      if (!signal?.aborted) await this.assertIntact(files, signal);
      throw error;
    }
  }

  filesKey(ref: Ref): string {
    return `${resultKey(ref)}/${FILES}`;
  }

  async list(workspace: string): Promise<StoredResult[]> {
    const namesIn = async (...path: string[]): Promise<string[]> =>
      (await readdir(join(this.root, RESULTS, ...path)).catch(unlessMissing)) ?? [];
    const refs: Ref[] = [];
    for (const step of await namesIn())
      refs.push(...(await namesIn(step)).filter(isDigest).map((key) => ({ workspace, step, key })));
    const results = await mapLimited(refs, 8, async (ref) => {
      const modified = await publishedAt(this.folderOf(ref));
      const files = await filesUnder(this.folderOf(ref));
      const bytes = Math.round(files.reduce((sum, { stats }) => sum + stats.size / (stats.nlink || 1), 0));
      return modified === undefined ? [] : [{ ref, bytes, modified, orphan: false }];
    });
    return results.flat();
  }

  forget(ref: Ref): Promise<void> {
    return this.discard(this.folderOf(ref));
  }

  async remove({ ref, modified }: StoredResult): Promise<void> {
    if ((await publishedAt(this.folderOf(ref))) === modified) await this.discard(this.folderOf(ref));
  }

  /** Adds the borrowed files, the memo and the manifest. */
  private async seal({ folder, made, borrowed }: Draft, signal: AbortSignal): Promise<Manifest> {
    const memo = memoIn(folder);
    const files = await mapLimited(await filesUnder(join(folder, FILES)), 4, async ({ name }) => {
      const path = join(folder, FILES, name);
      // Any later write then shows in the file's time, even one in this same tick.
      const earlier = new Date(Date.now() - BACKDATE_MS);
      await utimes(path, earlier, earlier);
      const facts = await digestOfFile(path, signal);
      memo.vouch(name, path, facts);
      return { name, ...facts };
    });
    for (const [name, file] of borrowed) {
      await this.borrow(file, join(folder, FILES, name), signal);
      memo.vouch(name, join(folder, FILES, name), file);
      files.push({ name, size: file.size, digest: file.digest });
    }
    memo.save();
    const manifest = manifestOf(made, files);
    await writeFile(join(folder, MANIFEST), JSON.stringify(manifest));
    return manifest;
  }

  private async borrow(file: FileRef, path: string, signal: AbortSignal): Promise<void> {
    this.home.assertInPlace();
    await mkdir(dirname(path), { recursive: true });
    await this.assertIntact([file], signal);
    const source = this.pathOf(file);
    await link(source, path).catch(() => copyFile(source, path, constants.COPYFILE_FICLONE | constants.COPYFILE_EXCL));
    // A new link changes the ctime, which would have the file read again.
    const memo = memoIn(this.folderOf(file.ref));
    memo.vouch(file.name, source, file);
    memo.save();
  }

  private async assertIntact(files: readonly FileRef[], signal?: AbortSignal): Promise<void> {
    const byFolder = new Map<string, FileRef[]>();
    for (const file of files) {
      const folder = this.folderOf(file.ref);
      byFolder.set(folder, [...(byFolder.get(folder) ?? []), file]);
    }
    for (const [folder, group] of byFolder) {
      const damaged = await firstDamaged(folder, group, signal);
      if (damaged) this.home.fail(lostFile(damaged, this.pathOf(damaged)));
    }
  }

  /** Moves the folder out of sight first, so that nobody meets half of it. */
  private async discard(folder: string): Promise<void> {
    const bin = join(this.root, 'scratch', ownedName());
    // Without room even for the move, the manifest's check of its files still protects readers.
    await rename(folder, bin)
      .then(
        () => removeTree(bin),
        (error: unknown) => (isMissing(error) && inodeOf(dirname(bin)) ? undefined : removeTree(folder)),
      )
      .catch(this.home.fail);
  }

  private folderOf(ref: Ref): string {
    return join(this.root, resultKey(ref));
  }

  private pathOf(file: FileRef): string {
    return join(this.folderOf(file.ref), FILES, file.name);
  }
}

const unlessDamaged = (error: unknown): undefined =>
  ['EISDIR', 'EIO'].includes(codeOf(error) ?? '') ? undefined : unlessMissing(error);

const inodeOf = (path: string): number | undefined => statSync(path, { throwIfNoEntry: false })?.ino;

async function publishedAt(folder: string): Promise<number | undefined> {
  const stats = (await stat(join(folder, MANIFEST)).catch(unlessMissing)) ?? (await stat(folder).catch(unlessMissing));
  return stats?.mtimeMs;
}

async function firstDamaged<File extends NamedFile>(
  folder: string,
  files: readonly File[],
  signal?: AbortSignal,
): Promise<File | undefined> {
  if (!files.length) return undefined;
  const memo = memoIn(folder);
  for (const file of files) {
    const facts = await memo.factsOf(file.name, join(folder, FILES, file.name), signal).catch(unlessDamaged);
    if (facts?.digest !== file.digest) return file;
  }
  memo.save();
  return undefined;
}
