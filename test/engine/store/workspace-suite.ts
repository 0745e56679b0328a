import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { writeJson } from '../../../core/engine/store/json';
import type { Result, Workspace } from '../../../core/engine/store/workspace';
import { findWorkspace, openWorkspace } from '../../../core/engine/workspace/open';
import { assertUsable } from '../../../core/engine/workspace/state';
import { scratch } from '../../support/folders';
import { failure, guard, keyOf, publish, textsOf, writing } from './results';

/** What every workspace must do. */
export function workspaceSuite(newLocation: () => string) {
  const open = (location: string) => openWorkspace(location, { cacheDir: scratch() });
  let workspace: Workspace;
  /** The same workspace on another machine. */
  let other: Workspace;
  beforeEach(async () => {
    workspace = await open(newLocation());
    other = await open(workspace.location);
  });
  const manifestKey = ({ ref }: Result) => `results/${ref.step}/${ref.key}/manifest.json`;
  const fileKey = ({ ref }: Result, name: string) => keyOf(workspace, workspace.locate(ref, name));
  const namesIn = async ({ ref }: Result) => {
    const folder = `${keyOf(workspace, workspace.locate(ref))}/`;
    return (await workspace.store.list(folder)).map(({ key }) => key.slice(folder.length));
  };

  test('is unusable once it is deleted, or another has taken its place', async () => {
    await assertUsable(workspace);
    await other.store.remove('workspace.json');
    await expect(assertUsable(workspace)).rejects.toThrow('moved or deleted');
    await open(workspace.location);
    await expect(assertUsable(workspace)).rejects.toThrow('replaced by another');
  });

  test('has one id for racing creators, and is not created by a reader', async () => {
    const location = newLocation();
    expect(await findWorkspace(location, { cacheDir: scratch() })).toBeUndefined();
    expect(await findWorkspace(location, { cacheDir: scratch() })).toBeUndefined();
    const all = await Promise.all([1, 2, 3, 4].map(() => open(location)));
    const found = await findWorkspace(location, { cacheDir: scratch() });
    expect(new Set(all.map(({ id }) => id))).toEqual(new Set([found!.id]));
    expect(found!.id).not.toBe(workspace.id);
  });

  test('keys results by step, version and settings, in any order of fields', () => {
    const { key } = workspace.refFor('a', 1, { x: 1, y: [2] });
    expect(workspace.refFor('a', 1, { y: [2], x: 1, z: undefined }).key).toBe(key);
    const others = [
      workspace.refFor('b', 1, { x: 1, y: [2] }),
      workspace.refFor('a', 2, { x: 1, y: [2] }),
      workspace.refFor('a', 1, { x: '1', y: [2] }),
    ];
    expect(others.map((ref) => ref.key)).not.toContain(key);
  });

  test('shows a result whole or not at all, in a folder of its files only', async () => {
    const files = { 'a.txt': 'A', empty: '', 'in/b c.txt': 'B', 'manifest.json': 'mine' };
    const ref = workspace.refFor('step', 1, 'k');
    const unseen = { ...guard, assertInSession: async () => expect(await other.find(ref)).toBeUndefined() };
    const result = await workspace.publish(ref, unseen, writing(files, { rows: 3, mean: NaN }));
    expect(result.made).toEqual({ rows: 3, mean: null });
    expect(await other.find(ref)).toEqual(result);
    expect(await textsOf(other, result)).toEqual(files);
    expect(await namesIn(result)).toEqual(Object.keys(files));
  });

  test('digests content and facts, wherever they are kept', async () => {
    const digest = async (key: string, files: Record<string, string>, made: number) =>
      (await publish(workspace, key, files, made)).digest;
    const first = await digest('1', { a: 'A' }, 1);
    expect(await digest('2', { a: 'A' }, 1)).toBe(first);
    expect([
      await digest('3', { a: 'B' }, 1),
      await digest('4', { b: 'A' }, 1),
      await digest('5', { a: 'A' }, 2),
      await digest('6', {}, 1),
    ]).not.toContain(first);
  });

  test('keeps a large file', async () => {
    const content = randomBytes(17 << 20);
    const { files } = await publish(workspace, 'k', { big: content });
    expect(await other.withFiles(files, async ([path]) => content.equals(readFileSync(path)))).toBe(true);
  });

  test("gives racing makers the winner's result, and keeps no other", async () => {
    const results = await Promise.all(
      [workspace, other, workspace, other].map((maker, at) => publish(maker, 'k', { [`${at}.txt`]: `${at}` }, at)),
    );
    for (const result of results) expect(result).toEqual(results[0]);
    expect(await textsOf(other, results[0])).toEqual({ [`${results[0].made}.txt`]: `${results[0].made}` });
    expect((await workspace.store.list('results/')).filter(({ key }) => key.endsWith('.txt'))).toHaveLength(1);
  });

  test('leaves nothing of a build that fails, is cancelled or outlives its session', async () => {
    const ref = workspace.refFor('step', 1, 'k');
    const folders: string[] = [];
    const attempt = (used: typeof guard, after = () => {}) =>
      workspace.publish(ref, used, async (folder) => {
        folders.push(folder);
        await writing({ a: 'A' })(folder);
        after();
      });
    const fail = (message: string) => () => {
      throw new Error(message);
    };
    const cancel = new AbortController();
    await expect(attempt(guard, fail('broke'))).rejects.toThrow('broke');
    await expect(
      attempt({ ...guard, signal: cancel.signal }, () => cancel.abort(new Error('cancelled'))),
    ).rejects.toThrow('cancelled');
    await expect(attempt({ ...guard, assertInSession: fail('too late') })).rejects.toThrow('too late');
    await expect(
      attempt(guard, fail('IO Error: Could not write file "x": No space left on device')),
    ).rejects.toMatchObject(failure('MachineError', /disk is full/));
    expect(await workspace.store.list('results/')).toEqual([]);
    expect(folders.map(existsSync)).toEqual([false, false, false, false]);
  });

  test.each<[string, (result: Result) => Promise<unknown>]>([
    ['a changed file', (result) => workspace.store.write(fileKey(result, 'a'), Buffer.from('X'))],
    ['a deleted file', (result) => workspace.store.remove(fileKey(result, 'a'))],
    ['a deleted manifest', (result) => workspace.store.remove(manifestKey(result))],
    ['a cut manifest', (result) => workspace.store.write(manifestKey(result), Buffer.from('{"form'))],
    [
      'an edited manifest',
      async (result) => {
        const text = Buffer.from((await workspace.store.read(manifestKey(result)))!.bytes).toString();
        await workspace.store.write(manifestKey(result), Buffer.from(text.replace('"made":7', '"made":8')));
      },
    ],
  ])('rebuilds a result with %s', async (_, damage) => {
    const files = { a: 'A', b: 'B' };
    const first = await publish(workspace, 'k', files, 7);
    await damage(first);
    expect(await workspace.find(first.ref)).toBeUndefined();
    const [again, alongside] = await Promise.all([workspace, other].map((maker) => publish(maker, 'k', files, 7)));
    expect(alongside).toEqual(again);
    expect(await other.find(first.ref)).toEqual(again);
    expect(await textsOf(await open(workspace.location), first)).toEqual(files);
  });

  test('neither lends nor gathers a file that was damaged after it was found', async () => {
    const result = await publish(workspace, 'k', { a: 'A' });
    await workspace.store.write(fileKey(result, 'a'), Buffer.from('X'));
    const lost = { ...failure('MachineError', /damaged/), code: 'RESULT_LOST' };
    await expect(other.gather('all', { a: result.files[0] }, guard)).rejects.toMatchObject(lost);
    await expect(textsOf(other, result)).rejects.toMatchObject(lost);
  });

  test("gathers results' files into one that outlives them", async () => {
    const [a, b] = [await publish(workspace, 'a', { 'x y+%': 'A' }), await publish(workspace, 'b', { x: 'B' })];
    const files = { 'one.txt': a.files[0], 'sub/two.txt': b.files[0], 'about.json': '{}' };
    const gathered = await other.gather('all', files, guard);
    const closed = { ...guard, assertInSession: () => Promise.reject(new Error('published again')) };
    expect(await workspace.gather('all', files, closed)).toEqual(gathered);
    for (const stored of await workspace.listResults())
      if (stored.ref.step === 'step') await workspace.removeResult(stored);
    expect(await workspace.find(gathered.ref)).toEqual(gathered);
    expect(await textsOf(other, gathered)).toEqual({ 'one.txt': 'A', 'sub/two.txt': 'B', 'about.json': '{}' });
    expect(await namesIn(gathered)).toEqual(['about.json', 'one.txt', 'sub/two.txt']);
  });

  test('lists results with their size and age, and removes only the one that was listed', async () => {
    const result = await publish(workspace, 'k', { a: 'A'.repeat(50_000) });
    const [stored, ...rest] = await other.listResults();
    expect([stored, rest]).toEqual([
      { ref: result.ref, bytes: expect.closeTo(50_500, -3), modified: expect.closeTo(Date.now(), -6), orphan: false },
      [],
    ]);
    await other.removeResult(stored);
    expect(await workspace.store.list('results/')).toEqual([]);
    const anew = await publish(workspace, 'k', { a: 'A' });
    await other.removeResult(stored);
    expect(await workspace.find(result.ref)).toEqual(anew);
  });

  test("refuses another workspace's references", async () => {
    const { ref, files } = await publish(await open(newLocation()), 'k', { a: 'A' });
    const refusal = failure('InputError', /task-queue/);
    await expect(workspace.find(ref)).rejects.toMatchObject(refusal);
    await expect(workspace.publish(ref, guard, writing({}))).rejects.toMatchObject(refusal);
    await expect(workspace.withFiles(files, async () => {})).rejects.toMatchObject(refusal);
    await expect(workspace.gather('all', { a: files[0] }, guard)).rejects.toMatchObject(refusal);
  });

  test('refuses what a newer version wrote', async () => {
    const result = await publish(workspace, 'k', {});
    await writeJson(workspace.store, manifestKey(result), { format: 2 });
    await expect(workspace.find(result.ref)).rejects.toMatchObject(failure('InputError', /manifest.json: A newer/));
    await writeJson(workspace.store, 'workspace.json', { format: 2 });
    await expect(open(workspace.location)).rejects.toMatchObject(failure('InputError', /workspace.json: A newer/));
  });

  test('lends an empty folder and takes it back', async () => {
    const folder = await workspace.withScratch(async (lent) => {
      expect(readdirSync(lent)).toEqual([]);
      await writing({ a: 'A' })(lent);
      return lent;
    });
    expect(existsSync(folder)).toBe(false);
  });
}
