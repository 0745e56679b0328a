import { appendFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { limit, mapLimited } from '../../base/limit';
import { azureAccountOf } from '../store/azure-account';
import type { BucketUrl } from '../store/bucket-url';
import type { BucketObject, Download, Driver, UnfinishedUpload } from './driver';
import { type Attempt, type RequestOptions, Requests } from './requests';

// S3 takes at most 10,000 parts of at least 5 MiB. Azure's limits are wider.
const PART_BYTES = 8 << 20;
const MOST_PARTS = 10_000;
/** Bounds the memory of all this process's uploads. */
const sendingParts = limit(4);

/** Loads the one SDK that the URL needs. */
export async function connectBucket(url: BucketUrl): Promise<Bucket> {
  const driver =
    url.cloud === 's3'
      ? await (await import('./s3')).s3Driver(url.bucket)
      : await (await import('./azure')).azureDriver(url.bucket, azureAccountOf(url));
  return new Bucket(url.origin, driver);
}

/** The body of an answer, which fails if it breaks off. */
export async function* chunksOf({ body, length }: Download): AsyncGenerator<Buffer> {
  let received = 0;
  for await (const chunk of body as AsyncIterable<Buffer>) {
    received += chunk.length;
    yield chunk;
  }
  if (received !== (length ?? received)) throw Object.assign(new Error('The answer broke off'), { code: 'ECONNRESET' });
}

/** Whole listings and whole files, made of a driver's single requests. */
export class Bucket {
  private readonly requests: Requests;

  constructor(
    private readonly origin: string,
    private readonly driver: Driver,
  ) {
    this.requests = new Requests(driver);
  }

  locate(key: string): string {
    return key ? `${this.origin}/${key}` : this.origin;
  }

  send<T>(
    key: string,
    options: RequestOptions,
    request: (driver: Driver, attempt: Attempt) => Promise<T>,
  ): Promise<T | undefined> {
    return this.requests.send(this.locate(key), options, (attempt) => request(this.driver, attempt));
  }

  async list(prefix: string, signal?: AbortSignal): Promise<BucketObject[]> {
    const objects: BucketObject[] = [];
    let cursor: string | undefined;
    do {
      const page = await this.send(prefix, { signal }, (driver, attempt) =>
        driver.page(prefix, { cursor }, attempt.signal),
      );
      objects.push(...page!.objects);
      cursor = page!.next;
    } while (cursor);
    return objects;
  }

  /** By a listing, where a key comes before all that it begins: an answer to HEAD has no body to say what went wrong. */
  async describe(key: string, signal?: AbortSignal): Promise<BucketObject | undefined> {
    let cursor: string | undefined;
    do {
      const page = await this.send(key, { signal }, (driver, attempt) =>
        driver.page(key, { cursor, size: 10 }, attempt.signal),
      );
      if (page!.objects.length) return page!.objects.find((object) => object.key === key);
      cursor = page!.next;
    } while (cursor);
    return undefined;
  }

  /**
   * Fetches an object's first `size` bytes, picking up where a dropped connection left off.
   * @returns False if the object is missing, changes on the way, or has an ETag that isn't wanted.
   */
  async download(
    { key, size }: Pick<BucketObject, 'key' | 'size'>,
    path: string,
    wanted: (tag: string) => boolean,
    signal?: AbortSignal,
  ): Promise<boolean> {
    const file = await open(path, 'w');
    let received = 0;
    let firstTag: string | undefined;
    try {
      const whole = await this.send(key, { signal, accept: ['no object'] }, async (driver, attempt) => {
        if (received >= size) return received === size;
        const answer = await driver.get(key, { start: received, end: size }, attempt.signal);
        const fits = answer.tag === (firstTag ??= answer.tag) && wanted(answer.tag);
        for await (const chunk of chunksOf(answer)) {
          if (!fits) return false;
          // Chunks are small: handing each to another thread costs more than writing it.
          appendFileSync(file.fd, chunk);
          received += chunk.length;
          attempt.progress();
        }
        return fits && received === size;
      });
      return whole ?? false;
    } finally {
      await file.close();
    }
  }

  async upload({ key, size }: Pick<BucketObject, 'key' | 'size'>, path: string, signal: AbortSignal): Promise<void> {
    const partBytes = Math.max(PART_BYTES, Math.ceil(size / MOST_PARTS));
    const sendPart = (index: number, put: (bytes: Buffer, attempt: Attempt) => Promise<void>): Promise<void> =>
      sendingParts(async () => {
        const bytes = await readPart(path, index * partBytes, Math.min(partBytes, size - index * partBytes));
        await this.send(key, { signal }, (_, attempt) => put(bytes, attempt));
      });
    if (size <= partBytes)
      return sendPart(0, (bytes, { signal, onSent }) => this.driver.put(key, bytes, { onSent }, signal));

    const upload = (await this.send(key, { signal }, (driver, attempt) => driver.startUpload(key, attempt.signal)))!;
    try {
      const parts = Array.from({ length: Math.ceil(size / partBytes) }, (_, index) => index);
      await mapLimited(parts, 4, (index) =>
        sendPart(index, (bytes, { signal, onSent }) => upload.putPart(index, bytes, signal, onSent)),
      );
      // If its answer is lost, the repeat finds no such upload. The caller checks what arrived.
      await this.send(key, { signal, accept: ['no object'] }, (_, attempt) => upload.finish(attempt.signal));
    } catch (error) {
      await upload.abandon(AbortSignal.timeout(2000)).catch(() => {});
      throw error;
    }
  }

  /** Within the server. The caller checks what arrived. */
  async copy(from: string, to: string, signal: AbortSignal): Promise<void> {
    await this.send(from, { signal, accept: ['no object'] }, (driver, attempt) =>
      driver.copy(from, to, attempt.signal),
    );
  }

  async remove(keys: readonly string[], signal?: AbortSignal): Promise<void> {
    await mapLimited(keys, 16, (key) =>
      this.send(key, { signal, accept: ['no object'] }, (driver, attempt) => driver.remove(key, attempt.signal)),
    );
  }

  /** None, if the server or its permissions won't tell. */
  async unfinishedUploads(prefix: string): Promise<UnfinishedUpload[]> {
    const options: RequestOptions = { accept: ['denied', 'refused', 'no object'] };
    const uploads = await this.send(prefix, options, (driver, attempt) =>
      driver.unfinishedUploads(prefix, attempt.signal),
    );
    return (uploads ?? []).filter(({ key }) => key.startsWith(prefix));
  }
}

async function readPart(path: string, start: number, length: number): Promise<Buffer> {
  const file = await open(path);
  try {
    const bytes = Buffer.allocUnsafe(length);
    for (let filled = 0; filled < length;) {
      const { bytesRead } = await file.read(bytes, filled, length - filled, start + filled);
      if (!bytesRead) throw new Error(`${path} shrank while it was being uploaded`);
      filled += bytesRead;
    }
    return bytes;
  } finally {
    await file.close();
  }
}
