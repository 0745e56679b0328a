import { randomBytes } from 'node:crypto';
import { readFileSync, utimesSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { digestOfBytes, digestOfFile, digestOfJson } from '../../../core/engine/store/digest';
import { DigestMemo } from '../../../core/engine/store/digest-memo';
import { releaseThreads } from '../../../core/engine/threads/pool';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { scratch } from '../../support/folders';
import { guard, publish } from './results';

jest.mock('../../../core/engine/store/digest', () => {
  const actual = jest.requireActual('../../../core/engine/store/digest');
  return { ...actual, digestOfFile: jest.fn(actual.digestOfFile) };
});
afterEach(() => jest.restoreAllMocks());

async function filesReadBy(work: () => Promise<unknown>) {
  jest.mocked(digestOfFile).mockClear();
  await work();
  return jest.mocked(digestOfFile).mock.calls.length;
}

const settle = () => sleep(50);

test('a digest depends on every block, on their order and on the length', async () => {
  const [a, b] = [randomBytes(1 << 20), randomBytes(1 << 20)];
  const contents = [[], [a], [a, b], [b, a], [a, b, Buffer.of(0)], [a, b, Buffer.of(1)], [a, b]].map((parts) =>
    Buffer.concat(parts),
  );
  const facts = await Promise.all(contents.map((content) => digestOfFile(join(scratch({ f: content }), 'f'))));
  expect(facts.map(({ size }) => size)).toEqual(contents.map(({ length }) => length));
  expect(new Set(facts.map(({ digest }) => digest)).size).toBe(contents.length - 1);
  expect(facts.at(-1)).toEqual(facts[2]);
});

test('a file large enough for a thread has the same digest there', async () => {
  const path = join(scratch({ f: Buffer.alloc(2 ** 26 + 5, 'abc') }), 'f');
  const facts = await digestOfFile(path);
  const readHere = (resources?) =>
    filesReadBy(async () =>
      expect(await new DigestMemo().factsOf('f', path, new AbortController().signal, resources)).toEqual(facts),
    );
  expect([await readHere({ threads: 1, memoryBytes: 0 }), await readHere()]).toEqual([0, 1]);
  await releaseThreads();
});

test('the digest of a value is that of its JSON with sorted fields, as in every stored key', () => {
  const sorting = (_key: string, value: unknown) =>
    typeof value !== 'object' || value === null || Array.isArray(value)
      ? value
      : Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
  const key = fc.oneof(fc.string(), fc.constantFrom('10', '9', '__proto__', 'toJSON', 'é'));
  const values = fc.anything({ key, withDate: true, withSparseArray: true, withTypedArray: true });
  const property = fc.property(values, (value) => {
    expect(digestOfJson(value)).toBe(digestOfBytes(JSON.stringify(value ?? null, sorting)));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('a night with nothing new reads no file, not even of results that were gathered', async () => {
  const [folder, data] = [scratch(), scratch({ 'a.csv': 'A', 'sub/b.csv': 'B' })];
  const night = async () => {
    const workspace = await openWorkspace(folder);
    for (const file of await workspace.inputs.list(data, 'flights')) {
      await workspace.inputs.withFile(file, async () => {});
      const result =
        (await workspace.find(workspace.refFor('step', 1, file.digest))) ??
        (await publish(workspace, file.digest, { a: file.path }));
      await workspace.withFiles((await workspace.gather('all', { a: result.files[0] }, guard)).files, async () => {});
    }
  };
  await settle();
  expect(await filesReadBy(night)).toBe(4);
  expect(await filesReadBy(night)).toBe(0);
});

test('a revised file is noticed with its size and modification time unchanged', async () => {
  const { inputs } = await openWorkspace(scratch());
  const path = join(scratch(), 'a.csv');
  const digestAfterWriting = async (text: string) => {
    writeFileSync(path, text);
    utimesSync(path, 1000, 1000);
    await settle();
    return (await inputs.list(path, 'flights'))[0].digest;
  };
  const first = await digestAfterWriting('old');
  expect(await digestAfterWriting('new')).not.toBe(first);
  expect(await digestAfterWriting('old')).toBe(first);
});

test('a result that is changed in place at once is noticed', async () => {
  const workspace = await openWorkspace(scratch());
  const { ref } = await publish(workspace, 'k', { a: 'A' });
  writeFileSync(workspace.locate(ref, 'a'), 'X');
  expect(await workspace.find(ref)).toBeUndefined();
});

describe('the memo', () => {
  let path: string;
  const look = async () => {
    const memo = new DigestMemo(`${path}.memo`);
    const facts = await memo.factsOf('a', path);
    memo.save();
    return facts;
  };
  beforeEach(() => void (path = join(scratch({ a: 'A' }), 'a')));

  test('does not trust a file that was hashed in the tick of its last change', async () => {
    jest.spyOn(Date, 'now').mockReturnValue(Date.now() - 100);
    expect([await filesReadBy(look), await filesReadBy(look)]).toEqual([1, 1]);
  });

  test('reads a file once more after the machine restarts, and then never', async () => {
    await settle();
    await look();
    await settle();
    jest.spyOn(os, 'uptime').mockReturnValue(0);
    expect([await filesReadBy(look), await filesReadBy(look)]).toEqual([1, 0]);
  });

  test('is ignored when it is damaged', async () => {
    await settle();
    const facts = await look();
    writeFileSync(`${path}.memo`, readFileSync(`${path}.memo`, 'utf8').replace(facts.digest, '0'.repeat(32)));
    expect(await look()).toEqual(facts);
  });
});
