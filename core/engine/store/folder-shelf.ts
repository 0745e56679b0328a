import { constants, linkSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { copyFile, readdir, rename } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { groupBy } from '../../base/collections';
import { isMissing, isOccupied, unlessMissing } from '../../base/disk-errors';
import { codeOf } from '../../base/errors';
import { limit, mapLimited, yieldNowAndThen } from '../../base/limit';
import { digestOfFile, isDigest } from './digest';
import { backdate, DigestMemo } from './digest-memo';
import { filesUnder, linkStatsOf } from './files-under';
import { Holders, isWorthSharing } from './holders';
import type { Home } from './home';
import { MANIFEST, type Manifest, manifestOf, type NamedFile, parseManifest } from './manifest';
import { ownedName, removeTree } from './scratch';
import { type Draft, FILES, lostFile, passGuard, resultKey, RESULTS, type Shelf } from './shelf';
import type { FileFacts, FileRef, Guard, Ref, StoredResult } from './workspace';

const MEMO = 'digests';

const finding = limit(32);

/** A few small files are read sooner than a memo of them. */
const isFew = (files: readonly { size: number }[]): boolean =>
  files.length <= 4 && files.every(({ size }) => size < 2 ** 14);

const lately = new Map<string, FileFacts>();

const memoIn = (folder: string, files: readonly { size: number }[]): DigestMemo =>
  new DigestMemo(isFew(files) ? undefined : join(folder, MEMO), lately);

/** Results as `results/STEP/KEY/{manifest.json, digests, files/}`, each published by moving its folder into place. */
export class FolderShelf implements Shelf {
  private readonly root: string;
  private readonly holders: Holders;

  constructor(private readonly home: Home) {
    this.root = home.path;
    this.holders = new Holders(home.path);
  }

  find(ref: Ref): Promise<Manifest | undefined> {
    const folder = this.folderOf(ref);
    return finding(async () => {
      await yieldNowAndThen();
      try {
        const manifest = manifestIn(folder);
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
      mkdirSync(dirname(folder), { recursive: true });
      await passGuard(guard);
      try {
        renameSync(draft.folder, folder);
        for (const file of manifest.files.filter(isWorthSharing)) this.holders.note(ref, file);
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
      for (const key of (await namesIn(step)).filter(isDigest)) refs.push({ workspace, step, key });
    const results = await mapLimited(refs, 8, async (ref) => {
      const modified = publishedAt(this.folderOf(ref));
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
    const folder = this.folderOf(ref);
    if (publishedAt(folder) !== modified) return;
    const manifest = await (async () => manifestIn(folder))().catch(() => undefined);
    for (const file of manifest?.files.filter(isWorthSharing) ?? []) this.holders.drop(ref, file);
    await this.discard(folder);
  }

  /** Adds the borrowed files, the memo and the manifest. */
  private async seal({ folder, made, borrowed }: Draft, signal: AbortSignal): Promise<Manifest> {
    const own = await filesUnder(join(folder, FILES));
    const memo = memoIn(folder, [...own.map(({ stats }) => stats), ...borrowed.map(([, file]) => file)]);
    const files = await mapLimited(own, Math.min(4, own.length), async ({ name }) => {
      const path = join(folder, FILES, name);
      backdate(path);
      return { name, ...(await digestOfFile(path, signal)) };
    });
    const firsts = new Map<string, string>();
    for (const file of files.filter(isWorthSharing)) {
      const path = join(folder, FILES, file.name);
      await this.share(path, file, firsts.get(file.digest), signal).catch(() => undefined);
      firsts.set(file.digest, path);
    }
    for (const file of files) memo.vouch(file.name, join(folder, FILES, file.name), file);
    for (const [from, group] of groupBy(borrowed, ([, file]) => this.folderOf(file.ref))) {
      await this.borrow(from, group, join(folder, FILES), memo, signal);
      for (const [name, { size, digest }] of group) files.push({ name, size, digest });
    }
    memo.save();
    const manifest = manifestOf(made, files);
    writeFileSync(join(folder, MANIFEST), JSON.stringify(manifest));
    return manifest;
  }

  /** Replaces a file by a link to one with the same content and mode: its `sibling`, or one that a result has already. */
  private async share(path: string, file: NamedFile, sibling: string | undefined, signal: AbortSignal): Promise<void> {
    const link = (twin: string): void => {
      if (statSync(twin).mode !== statSync(path).mode) return;
      const draft = join(this.root, 'scratch', ownedName());
      linkSync(twin, draft);
      renameSync(draft, path);
    };
    if (sibling) return link(sibling);
    const holder = this.holders.find(file);
    if (!holder) return;
    const [twin, theirs] = [this.pathOf({ ...file, ...holder }), memoIn(this.folderOf(holder.ref), [file])];
    if ((await theirs.factsOf(holder.name, twin, signal)).digest !== file.digest) return;
    link(twin);
    theirs.vouch(holder.name, twin, file);
    theirs.save();
  }

  /** Links some files of the result in `from` into `folder`. */
  private async borrow(
    from: string,
    borrowed: Draft['borrowed'],
    folder: string,
    memo: DigestMemo,
    signal: AbortSignal,
  ): Promise<void> {
    this.home.assertInPlace();
    const theirs = memoIn(
      from,
      borrowed.map(([, file]) => file),
    );
    for (const [name, file] of borrowed) {
      const [source, path] = [join(from, FILES, file.name), join(folder, name)];
      const facts = await theirs.factsOf(file.name, source, signal).catch(unlessDamaged);
      if (facts?.digest !== file.digest) this.home.fail(lostFile(file, source));
      mkdirSync(dirname(path), { recursive: true });
      try {
        linkSync(source, path);
      } catch {
        await copyFile(source, path, constants.COPYFILE_FICLONE | constants.COPYFILE_EXCL);
      }
      // A new link changes the ctime, which would have the file read again.
      theirs.vouch(file.name, source, file);
      memo.vouch(name, path, file);
    }
    theirs.save();
  }

  private async assertIntact(files: readonly FileRef[], signal?: AbortSignal): Promise<void> {
    for (const [folder, group] of groupBy(files, ({ ref }) => this.folderOf(ref))) {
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

const manifestIn = (folder: string): Manifest | undefined =>
  parseManifest(readFileSync(join(folder, MANIFEST)), join(folder, MANIFEST));

const inodeOf = (path: string): number | undefined => statSync(path, { throwIfNoEntry: false })?.ino;

const publishedAt = (folder: string): number | undefined =>
  (linkStatsOf(join(folder, MANIFEST)) ?? linkStatsOf(folder))?.mtimeMs;

async function firstDamaged<File extends NamedFile>(
  folder: string,
  files: readonly File[],
  signal?: AbortSignal,
): Promise<File | undefined> {
  if (!files.length) return undefined;
  const memo = memoIn(folder, files);
  for (const file of files) {
    const facts = await memo.factsOf(file.name, join(folder, FILES, file.name), signal).catch(unlessDamaged);
    if (facts?.digest !== file.digest) return file;
  }
  memo.save();
  return undefined;
}
