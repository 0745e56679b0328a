import { createHash } from 'node:crypto';
import { readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';
import { limit } from '../../base/limit';
import type { FileFacts } from './workspace';

// Part of every stored digest: another size would void every cache.
const BLOCK_BYTES = 1 << 20;
const reading = limit(4);
/** How long hashing may keep other work waiting. */
const TURN_MS = 4;

let block: Buffer | undefined;

function sortKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

export const isDigest = (text: string): boolean => /^[0-9a-f]{32}$/.test(text);

export function digestOfBytes(bytes: Uint8Array | string): string {
  return createHash('sha256').update(bytes).digest('hex').slice(0, 32);
}

/** 128 bits in hex. The order of an object's fields makes no difference. */
export function digestOfJson(value: unknown): string {
  return digestOfBytes(JSON.stringify(value ?? null, sortKeys));
}

/**
 * SHA-256 over two XXH64s of each block, cut to 128 bits: about as fast as the file can be read.
 * In this library those two take a quarter of the time of one XXH128.
 */
export function digestOfFile(path: string, signal?: AbortSignal): Promise<FileFacts> {
  return reading(async () => {
    const { xxh64 } = await import('@node-rs/xxhash');
    const file = await open(path);
    block ??= Buffer.allocUnsafeSlow(BLOCK_BYTES);
    let turnEnds = performance.now() + TURN_MS;
    try {
      const blockHashes = createHash('sha256');
      let size = 0;
      for (let filled = BLOCK_BYTES; filled === BLOCK_BYTES; size += filled) {
        if (performance.now() > turnEnds) {
          await setImmediate();
          turnEnds = performance.now() + TURN_MS;
        }
        signal?.throwIfAborted();
        filled = 0;
        // Read by another thread, the block would have to cross between the cores' caches, at three times the cost.
        for (let read = -1; read !== 0 && filled < BLOCK_BYTES; filled += read) {
          read = readSync(file.fd, block, filled, BLOCK_BYTES - filled, size + filled);
        }
        const bytes = block.subarray(0, filled);
        blockHashes.update(`${xxh64(bytes, 0n)} ${xxh64(bytes, 1n)}\n`);
      }
      return { size, digest: blockHashes.digest('hex').slice(0, 32) };
    } finally {
      await file.close();
    }
  });
}
