import { createHash } from 'node:crypto';
import { closeSync, openSync, read as readAside, readSync } from 'node:fs';
import { promisify } from 'node:util';
import { limit, yieldNowAndThen } from '../../base/limit';
import type { FileFacts } from './workspace';

// Part of every stored digest: another size would void every cache.
const BLOCK_BYTES = 1 << 20;
const reading = limit(4);
const spareBlocks: Buffer[] = [];
/** About how long one file may keep this thread from other work. */
const TURN_MS = 8;

/** A copy in which every object's fields are in order. A replacer would do, but is called for every number too. */
function sorted(given: unknown): unknown {
  if (typeof given !== 'object' || given === null) return given;
  const { toJSON } = given as { toJSON?: unknown };
  const value: unknown = typeof toJSON === 'function' ? toJSON.call(given) : given;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(sorted);
  const names = Object.keys(value).sort();
  return Object.fromEntries(names.map((name) => [name, sorted((value as Record<string, unknown>)[name])]));
}

export const isDigest = (text: string): boolean => /^[0-9a-f]{32}$/.test(text);

export function digestOfBytes(bytes: Uint8Array | string): string {
  return createHash('sha256').update(bytes).digest('hex').slice(0, 32);
}

/** 128 bits in hex. The order of an object's fields makes no difference. */
export function digestOfJson(value: unknown): string {
  return digestOfBytes(JSON.stringify(sorted(value ?? null)));
}

/**
 * Fills a block from a position, and gives its length. A block that another thread reads must cross between the cores'
 * caches, at three times the cost. So this thread reads for itself, but for once a turn, unless the disk proves slow.
 */
function blockReader(file: number, block: Buffer): (position: number) => Promise<number> {
  let [turnEnds, isSlow] = [performance.now() + TURN_MS, false];
  return async (position) => {
    let filled = 0;
    for (let read = -1; read !== 0 && filled < BLOCK_BYTES; filled += read) {
      const wanted = { offset: filled, length: BLOCK_BYTES - filled, position: position + filled };
      const now = performance.now();
      if (isSlow || now > turnEnds) {
        read = (await promisify(readAside)(file, block, wanted.offset, wanted.length, wanted.position)).bytesRead;
        turnEnds = performance.now() + TURN_MS;
      } else {
        read = readSync(file, block, wanted);
        isSlow = performance.now() - now > TURN_MS;
      }
    }
    return filled;
  };
}

/**
 * SHA-256 over two XXH64s of each block, cut to 128 bits: about as fast as the file can be read.
 * In this library those two take a quarter of the time of one XXH128.
 * @param length Takes the file as ending there.
 */
export function digestOfFile(path: string | Buffer, signal?: AbortSignal, length = Infinity): Promise<FileFacts> {
  return reading(async () => {
    const { xxh64 } = await import('@node-rs/xxhash');
    await yieldNowAndThen();
    const file = openSync(path, 'r');
    const block = spareBlocks.pop() ?? Buffer.allocUnsafeSlow(BLOCK_BYTES);
    try {
      const [blockHashes, readBlock] = [createHash('sha256'), blockReader(file, block)];
      let size = 0;
      for (let filled = BLOCK_BYTES; filled === BLOCK_BYTES; size += filled) {
        signal?.throwIfAborted();
        filled = Math.min(await readBlock(size), length - size);
        const bytes = block.subarray(0, filled);
        blockHashes.update(`${xxh64(bytes, 0n)} ${xxh64(bytes, 1n)}\n`);
      }
      return { size, digest: blockHashes.digest('hex').slice(0, 32) };
    } finally {
      spareBlocks.push(block);
      closeSync(file);
    }
  });
}

/** The same, as a thread calls it. */
export const hashFile = (path: string, job: { signal: AbortSignal }): Promise<FileFacts> =>
  digestOfFile(path, job.signal);
