import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { userCache } from '../../base/paths';
import { type BucketUrl, parseBucketUrl } from '../store/bucket-url';
import type { InputRoots } from '../store/input-roots';
import { resolvePattern } from '../store/pattern';
import type { Backing } from '../store/shelved-workspace';
import type { InputSource, Prefix, StorageOptions } from '../store/workspace';
import { type Bucket, connectBucket } from './bucket';
import { BucketInputs } from './bucket-inputs';
import { BucketShelf } from './bucket-shelf';
import { BucketStore } from './bucket-store';
import { FileCache } from './file-cache';

const DEFAULT_CACHE_BYTES = 10 * 1024 ** 3;

/** The connections and the cache that a workspace and its inputs share. */
export class Cloud {
  readonly cache: FileCache;
  private readonly folder: string;
  private readonly buckets = new Map<string, Promise<Bucket>>();

  constructor({ cacheDir, cacheBytes = DEFAULT_CACHE_BYTES }: StorageOptions) {
    this.folder = join(resolvePattern('.', cacheDir ?? userCache()), 'buckets');
    this.cache = new FileCache(this.folder, cacheBytes);
  }

  bucket(url: BucketUrl): Promise<Bucket> {
    if (!this.buckets.has(url.origin)) this.buckets.set(url.origin, connectBucket(url));
    return this.buckets.get(url.origin)!;
  }

  inputs(roots: InputRoots): InputSource {
    return new BucketInputs(this, roots);
  }

  async prefix(location: string): Promise<Prefix> {
    const url = parseBucketUrl(location);
    const [bucket, start] = [await this.bucket(url), url.key && `${url.key}/`];
    return {
      list: async (signal) =>
        (await bucket.list(start, signal)).map(({ key, size, tag }) => ({ name: key.slice(start.length), size, tag })),
      upload: async (name, path, signal) =>
        bucket.upload({ key: start + name, size: (await stat(path)).size }, path, signal),
      remove: (names, signal) =>
        bucket.remove(
          names.map((name) => start + name),
          signal,
        ),
    };
  }

  async backing(location: string): Promise<Backing> {
    const url = parseBucketUrl(location);
    const bucket = await this.bucket(url);
    const prefix = url.key && `${url.key}/`;
    const store = new BucketStore(bucket, prefix);
    return {
      location: bucket.locate(url.key),
      localFolder: (id) => join(this.folder, 'workspaces', id),
      store,
      shelf: new BucketShelf(bucket, prefix, store, this.cache),
      scratch: this.cache.scratch,
    };
  }
}
