import { randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { compareText } from '../../base/collections';
import { checkKey, checkPrefix } from '../store/keys';
import type { Condition, Store, StoredObject } from '../store/store';
import { type Bucket, chunksOf } from './bucket';

const REMEMBERED_WRITERS = 32;

/**
 * A conditional write whose answer is lost fails its own condition when it is repeated. So each object's metadata
 * lists its latest writes, and a writer in doubt looks for its own there. A tag is the ETag and that list.
 */
export class BucketStore implements Store {
  /** @param prefix Empty, or ends in `/`. */
  constructor(
    private readonly bucket: Bucket,
    private readonly prefix: string,
  ) {}

  async read(key: string): Promise<{ bytes: Uint8Array; tag: string } | undefined> {
    const object = this.prefix + checkKey(key);
    return this.bucket.send(object, { accept: ['no object'] }, async (driver, { signal }) => {
      const answer = await driver.get(object, undefined, signal);
      const bytes = await buffer(chunksOf(answer));
      // SeaweedFS answers for a mere folder too, with no ETag.
      return answer.tag ? { bytes, tag: `${answer.tag} ${answer.writers ?? ''}` } : undefined;
    });
  }

  async write(key: string, bytes: Uint8Array, condition?: Condition): Promise<boolean> {
    const object = this.prefix + checkKey(key);
    const [etag, earlier] = typeof condition === 'object' ? condition.tag.split(' ') : [];
    const writer = randomBytes(6).toString('hex');
    const writers = [writer, ...(earlier ? earlier.split('-') : [])].slice(0, REMEMBERED_WRITERS).join('-');
    const options = { writers, condition: typeof condition === 'object' ? { tag: etag } : condition };
    let inDoubt = false;
    // S3 answers If-Match on a missing object with 404.
    const written = await this.bucket.send(
      object,
      { accept: ['condition failed', 'no object'] },
      async (driver, attempt) => {
        inDoubt = attempt.isRepeat;
        await driver.put(object, Buffer.from(bytes), { ...options, onSent: attempt.onSent }, attempt.signal);
        return true;
      },
    );
    return written ?? (inDoubt && ((await this.read(key))?.tag.includes(writer) ?? false));
  }

  writeUnsynced(key: string, bytes: Uint8Array, condition?: 'absent'): Promise<boolean> {
    return this.write(key, bytes, condition);
  }

  async list(prefix: string, except?: string): Promise<StoredObject[]> {
    const objects = await this.bucket.list(this.prefix + checkPrefix(prefix));
    return objects
      .map(({ key, size, modified }) => ({ key: key.slice(this.prefix.length), size, modified }))
      .filter(({ key }) => except === undefined || !key.startsWith(`${except}/`))
      .sort((a, b) => compareText(a.key, b.key));
  }

  async remove(key: string): Promise<void> {
    const object = this.prefix + checkKey(key.replace(/\/$/, ''));
    await this.bucket.remove((await this.bucket.list(`${object}/`)).map(({ key }) => key));
    if (await this.bucket.describe(object)) await this.bucket.remove([object]);
  }

  locate(key: string): string {
    return this.bucket.locate((this.prefix + checkPrefix(key)).replace(/\/$/, ''));
  }
}
