import { posix } from 'node:path';
import { compareText } from '../../base/collections';
import { type BucketUrl, climbs, parseBucketUrl } from '../store/bucket-url';
import { digestOfJson } from '../store/digest';
import { Glob, GLOB_START, isClutter, noMatch } from '../store/glob';
import { WORKSPACE_FILE } from '../store/identity';
import type { InputRoots } from '../store/input-roots';
import { changedInput } from '../store/local-inputs';
import type { InputFile, InputSource } from '../store/workspace';
import type { Bucket } from './bucket';
import type { Cloud } from './cloud';
import type { BucketObject } from './driver';

// More than two blocks of bzip2, whose are the largest.
const START_BYTES = 2 << 20;

// Azure's ETags are times, so they tell apart only the versions of one blob.
const digestOf = ({ bucket }: BucketUrl, { key, size, tag }: Omit<BucketObject, 'modified'>): string =>
  digestOfJson([bucket, key, size, tag]);

/** The user's files in buckets. A file is known by its ETag, so a listing fetches nothing. */
export class BucketInputs implements InputSource {
  constructor(
    private readonly cloud: Cloud,
    private readonly roots: InputRoots,
  ) {}

  async list(pattern: string, option: string, signal?: AbortSignal): Promise<InputFile[]> {
    const url = parseBucketUrl(pattern);
    this.roots.checkUrl(url);
    const bucket = await this.cloud.bucket(url);
    const objects = await search(bucket, url.key, signal);
    if (!objects.length) throw noMatch(pattern, option);
    for (const { key } of objects) this.roots.checkUrl({ ...url, key }, pattern);
    return objects
      .map((object) => ({ path: bucket.locate(object.key), size: object.size, digest: digestOf(url, object) }))
      .sort((a, b) => compareText(a.path, b.path));
  }

  withFile<T>(file: InputFile, use: (path: string) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.lend(file, file.size, use, signal);
  }

  withStart<T>(file: InputFile, use: (path: string) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.lend(file, Math.min(file.size, START_BYTES), use, signal);
  }

  private async lend<T>(
    file: InputFile,
    size: number,
    use: (path: string) => Promise<T>,
    signal?: AbortSignal,
  ): Promise<T> {
    const url = parseBucketUrl(file.path);
    this.roots.checkUrl(url);
    const fetch = async (path: string): Promise<void> => {
      const bucket = await this.cloud.bucket(url);
      const isListed = (tag: string): boolean => digestOf(url, { key: url.key, size: file.size, tag }) === file.digest;
      if (!(await bucket.download({ key: url.key, size }, path, isListed, signal))) throw changedInput(file);
    };
    // Readers go by a file's name, whose end matters most.
    const name = posix.basename(url.key).slice(-120);
    return this.cloud.cache.lend(
      [{ name, size, digest: digestOfJson([file.digest, size]), checkable: false, fetch }],
      ([path]) => use(path),
      signal,
    );
  }
}

/** As on disk: an object of that very name, else all under it as a folder, else what it matches as a glob. */
async function search(bucket: Bucket, pattern: string, signal?: AbortSignal): Promise<BucketObject[]> {
  const exact = pattern ? await bucket.describe(pattern, signal) : undefined;
  if (exact?.size) return [exact];
  const folder = pattern && `${pattern}/`;
  const beneath = await bucket.list(folder, signal);
  if (beneath.length) return withoutClutter(beneath, folder);
  if (exact) return [exact];

  const globStart = pattern.search(GLOB_START);
  if (globStart < 0) return [];
  const base = pattern.slice(0, pattern.lastIndexOf('/', globStart) + 1);
  const glob = new Glob(pattern.slice(base.length));
  const objects = withoutClutter(await bucket.list(pattern.slice(0, globStart), signal), base, glob);
  return objects.filter(({ key }) => glob.takes(key.slice(base.length)));
}

function withoutClutter(objects: readonly BucketObject[], base: string, glob?: Glob): BucketObject[] {
  const workspaces = objects
    .filter(({ key }) => key.slice(base.length).endsWith(`/${WORKSPACE_FILE}`))
    .map(({ key }) => key.slice(0, -WORKSPACE_FILE.length));
  return objects.filter(
    ({ key }) =>
      !climbs(key) &&
      !key
        .slice(base.length)
        .split('/')
        .some((name) => isClutter(name) && !glob?.asksFor(name)) &&
      !workspaces.some((workspace) => key.startsWith(workspace)),
  );
}
