import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { limit, mapLimited } from '../../base/limit';
import { digestOfFile } from '../store/digest';
import { filesUnder } from '../store/files-under';
import { writeJson } from '../store/json';
import { MANIFEST, type Manifest, manifestOf, type NamedFile, parseManifest } from '../store/manifest';
import { type Draft, FILES, lostFile, passGuard, resultKey, type Shelf } from '../store/shelf';
import type { Store } from '../store/store';
import type { FileRef, Guard, Ref, StoredResult } from '../store/workspace';
import type { Bucket } from './bucket';
import type { FileCache } from './file-cache';
import { listUploads, removeUpload } from './uploads';

// Well within S3's limit of 5 GB for one copy, and within our patience for one answer.
const COPY_BYTES = 512 << 20;
const CLEAN_UP_MS = 3000;
const finding = limit(32);

interface Published {
  /** Of the manifest, for replacing it. */
  tag: string;
  manifest?: Manifest;
}

/**
 * Results as `results/STEP/KEY/{manifest.json, UPLOAD/}`. Each maker fills an upload of its own, and one
 * conditional write of the manifest decides whose is the result.
 */
export class BucketShelf implements Shelf {
  constructor(
    private readonly bucket: Bucket,
    private readonly prefix: string,
    private readonly store: Store,
    private readonly cache: FileCache,
  ) {}

  find(ref: Ref): Promise<Manifest | undefined> {
    return finding(async () => this.ifIntact(ref, (await this.published(ref))?.manifest));
  }

  async publish(ref: Ref, draft: Draft, guard: Guard): Promise<Manifest> {
    const mine = { ...ref, upload: randomBytes(8).toString('hex') };
    const made = await mapLimited(await filesUnder(join(draft.folder, FILES)), 4, async ({ name }) => {
      const path = join(draft.folder, FILES, name);
      return { name, path, ...(await digestOfFile(path, guard.signal)) };
    });
    let mayBePublished = false;
    try {
      await passGuard(guard);
      const manifest = await this.upload(mine, made, draft, guard.signal);
      for (let damaged: Published | undefined; ;) {
        await passGuard(guard);
        mayBePublished = true;
        if (await writeJson(this.store, manifestKey(ref), manifest, damaged ? { tag: damaged.tag } : 'absent')) {
          if (damaged?.manifest) await this.discard({ ...ref, upload: damaged.manifest.upload });
          await this.cache.adopt(made);
          return manifest;
        }
        damaged = await this.published(ref);
        mayBePublished = damaged?.manifest?.upload === mine.upload;
        const winner = await this.ifIntact(ref, damaged?.manifest);
        if (winner) return winner;
        if (mayBePublished) throw new Error(`${this.store.locate(this.filesKey(mine))} changed as it was published`);
      }
    } finally {
      if (!mayBePublished) await this.discard(mine);
    }
  }

  withFiles<T>(files: readonly FileRef[], use: (paths: string[]) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const wanted = files.map((file) => ({
      ...file,
      name: `${file.ref.step}/${file.ref.key}/${file.name}`,
      checkable: true,
      fetch: (path: string) => this.fetch(file, path, signal),
    }));
    return this.cache.lend(wanted, use, signal);
  }

  filesKey(ref: Ref): string {
    return ref.upload ? `${resultKey(ref)}/${ref.upload}` : resultKey(ref);
  }

  list(workspace: string): Promise<StoredResult[]> {
    return listUploads(this.bucket, this.prefix, workspace, (ref) => this.publishedUpload(ref));
  }

  async forget(ref: Ref): Promise<void> {
    const upload = await this.publishedUpload(ref);
    if (upload) await this.remove({ ref: { ...ref, upload }, orphan: false });
  }

  async remove({ ref, orphan }: Pick<StoredResult, 'ref' | 'orphan'>): Promise<void> {
    const isPublished = (await this.publishedUpload(ref)) === ref.upload;
    if (isPublished && orphan) return;
    if (isPublished) await this.bucket.remove([this.prefix + manifestKey(ref)]);
    if (ref.upload) await removeUpload(this.bucket, this.objectKey(ref, ''));
  }

  private async upload(
    ref: Ref,
    made: readonly (NamedFile & { path: string })[],
    draft: Draft,
    signal: AbortSignal,
  ): Promise<Manifest> {
    const put = (name: string, size: number, path: string): Promise<void> =>
      this.bucket.upload({ key: this.objectKey(ref, name), size }, path, signal);
    await mapLimited(made, 4, ({ name, size, path }) => put(name, size, path));
    await mapLimited(draft.borrowed, 16, async ([name, file]) => {
      if (file.size > COPY_BYTES) return this.withFiles([file], ([path]) => put(name, file.size, path), signal);
      return this.bucket.copy(await this.currentKey(file), this.objectKey(ref, name), signal);
    });

    const manifest = manifestOf(draft.made, [...made, ...draft.borrowed.map(([name, file]) => ({ ...file, name }))]);
    const tags = await this.tagsOf(ref, manifest.files);
    if (!tags) throw new Error(`Not all of ${this.store.locate(this.filesKey(ref))} arrived in the bucket`);
    return { ...manifest, upload: ref.upload, tags };
  }

  private async fetch(file: FileRef, path: string, signal?: AbortSignal): Promise<void> {
    const arrives = async (key: string): Promise<boolean> =>
      (await this.bucket.download({ key, size: file.size }, path, () => true, signal)) &&
      (await digestOfFile(path, signal)).digest === file.digest;
    if (file.ref.upload && (await arrives(this.objectKey(file.ref, file.name)))) return;
    // The result may have been made anew, or the bytes spoiled on the way.
    const key = await this.currentKey(file);
    if (await arrives(key)) return;
    // Its ETag hides the damage from `find`, so this is what gets it rebuilt.
    await this.bucket.remove([key], signal).catch(() => {});
    throw lostFile(file, this.bucket.locate(key));
  }

  private async currentKey(file: FileRef): Promise<string> {
    const manifest = await this.find(file.ref);
    if (manifest?.files.some(({ name, digest }) => name === file.name && digest === file.digest)) {
      return this.objectKey({ ...file.ref, upload: manifest.upload }, file.name);
    }
    throw lostFile(file, this.bucket.locate(this.objectKey(file.ref, file.name)));
  }

  private async published(ref: Ref): Promise<Published | undefined> {
    const object = await this.store.read(manifestKey(ref));
    return object && { tag: object.tag, manifest: parseManifest(object.bytes, this.store.locate(manifestKey(ref))) };
  }

  private async publishedUpload(ref: Ref): Promise<string | undefined> {
    return (await this.published(ref))?.manifest?.upload;
  }

  private async ifIntact(ref: Ref, manifest: Manifest | undefined): Promise<Manifest | undefined> {
    if (!manifest?.upload) return undefined;
    const tags = await this.tagsOf({ ...ref, upload: manifest.upload }, manifest.files);
    return tags?.every((tag, index) => tag === manifest.tags?.[index]) ? manifest : undefined;
  }

  /** Undefined unless every file is there, at its size. */
  private async tagsOf(ref: Ref, files: readonly NamedFile[]): Promise<string[] | undefined> {
    const objects = files.length ? await this.bucket.list(this.objectKey(ref, '')) : [];
    const byKey = new Map(objects.map((object) => [object.key, object]));
    const found = files.map(({ name }) => byKey.get(this.objectKey(ref, name)));
    return found.every((object, index) => object?.size === files[index].size)
      ? found.map((object) => object!.tag)
      : undefined;
  }

  /** What this leaves behind, gc finds as an orphan. */
  private async discard(ref: Ref): Promise<void> {
    if (!ref.upload) return;
    const signal = AbortSignal.timeout(CLEAN_UP_MS);
    await this.bucket
      .list(this.objectKey(ref, ''), signal)
      .then((objects) =>
        this.bucket.remove(
          objects.map(({ key }) => key),
          signal,
        ),
      )
      .catch(() => {});
  }

  private objectKey(ref: Ref, name: string): string {
    return `${this.prefix}${this.filesKey(ref)}/${name}`;
  }
}

const manifestKey = (ref: Ref): string => `${resultKey(ref)}/${MANIFEST}`;
