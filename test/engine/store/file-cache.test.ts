import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { FileCache, type Wanted } from '../../../core/engine/bucket/file-cache';
import { digestOfFile } from '../../../core/engine/store/digest';
import { scratch } from '../../support/folders';

let folder: string;
let fetched: string;
beforeEach(() => (([folder, fetched] = [scratch(), '']), undefined));

/** A file of 100 bytes. */
async function wanted(name: string, checkable = true): Promise<Wanted> {
  const content = name.repeat(100);
  const fetch = async (path: string) => {
    fetched += name;
    writeFileSync(path, content);
  };
  return { name, checkable, fetch, ...(await digestOfFile(join(scratch({ f: content }), 'f'))) };
}

async function useInTurn(cache: FileCache, names: string) {
  for (const name of names) {
    await cache.lend([await wanted(name)], async ([path]) => expect(readFileSync(path, 'utf8')).toBe(name.repeat(100)));
    // File times move in ticks.
    await sleep(20);
  }
}

test('evicts what was used least recently', async () => {
  await useInTurn(new FileCache(folder, 250), 'abacab');
  expect(fetched).toBe('abcb');
  expect(readdirSync(join(folder, 'files'))).toHaveLength(2);
});

test("keeps what another process's cache has lent out, and shrinks afterwards", async () => {
  const files = [await wanted('a'), await wanted('b'), await wanted('a')];
  await new FileCache(folder, 150).lend(files, async (paths) => {
    await useInTurn(new FileCache(folder, 150), 'cdab');
    expect(paths.map((path) => readFileSync(path, 'utf8')[0])).toEqual(['a', 'b', 'a']);
  });
  expect([...fetched].sort().join('')).toBe('abcd');
  expect(readdirSync(join(folder, 'files'))).toHaveLength(1);
});

test.each([true, false])('fetches again a copy that was damaged (content checkable: %s)', async (checkable) => {
  const [cache, file] = [new FileCache(folder, 1000), await wanted('a', checkable)];
  await cache.lend([file], async ([path]) => writeFileSync(path, 'x'.repeat(100)));
  for (const name of 'aa')
    expect(await cache.lend([file], async ([path]) => readFileSync(path, 'utf8'))).toBe(name.repeat(100));
  expect(fetched).toBe('aa');
});

test('keeps nothing of a fetch that fails', async () => {
  const [cache, file] = [new FileCache(folder, 1000), await wanted('a', false)];
  const fetch = (path: string) => file.fetch(path).then(() => Promise.reject(new Error('broke off')));
  await expect(cache.lend([{ ...file, fetch }], async () => {})).rejects.toThrow('broke off');
  expect([...readdirSync(join(folder, 'files')), ...readdirSync(join(folder, 'scratch'))]).toEqual([]);
});
