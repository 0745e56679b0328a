// For what can't be read as a stream: Parquet, Feather and tar, where they are packed.
import { mkdtempSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Job } from '../../../engine/threads/job';
import type { Chunks, Content } from './content';
import { unpack } from './unpack';

/** Writes a content to a file, unpacked. The limits on its size hold. */
export async function unpackTo({ content, target }: { content: Content; target: string }, job?: Job): Promise<void> {
  const { chunks } = await unpack(content, 'any');
  async function* checked(): Chunks {
    for await (const chunk of chunks) {
      job?.check();
      yield chunk;
    }
  }
  await writeFile(target, checked());
}

/** Yields what `use` does of an unpacked copy, which is gone when that ends. */
export async function* fromTemporaryFile<T>(
  content: Content,
  use: (path: string) => AsyncIterable<T>,
  job?: Job,
): AsyncGenerator<T> {
  const folder = mkdtempSync(join(tmpdir(), 'crosswind-'));
  try {
    const target = join(folder, 'unpacked');
    await unpackTo({ content, target }, job);
    yield* use(target);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Lends an unpacked copy. */
export async function withTemporaryFile<T>(content: Content, use: (path: string) => Promise<T>, job?: Job): Promise<T> {
  const results: T[] = [];
  async function* once(path: string): AsyncGenerator<T> {
    yield await use(path);
  }
  for await (const result of fromTemporaryFile(content, once, job)) results.push(result);
  return results[0];
}
