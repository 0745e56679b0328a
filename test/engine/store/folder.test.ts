import { spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { digestOfBytes } from '../../../core/engine/store/digest';
import { freeLock, takeLock } from '../../../core/engine/store/folder-lock';
import { FolderStore } from '../../../core/engine/store/folder-store';
import { createIdentity } from '../../../core/engine/store/identity';
import { readJson, writeJson } from '../../../core/engine/store/json';
import { ownedName } from '../../../core/engine/store/scratch';
import { findWorkspace, openWorkspace } from '../../../core/engine/workspace/open';
import { startProgram } from '../../support/cli';
import { ROOT, scratch } from '../../support/folders';
import { failure, guard, publish, textsOf } from './results';
import { storeSuite } from './store-suite';
import { workspaceSuite } from './workspace-suite';

const CONTENDER = join(__dirname, 'contender.cjs');
const newFolder = () => join(scratch(), 'workspace');
const contend = (...args: string[]) => startProgram(process.execPath, [CONTENDER, ...args]);
const linesOf = ({ stdout }: { stdout: string }) => stdout.trim().split('\n');

describe('the store', () => storeSuite(newFolder));
describe('the workspace', () => workspaceSuite(newFolder));

describe('a folder', () => {
  test('is not made by a reader', async () => {
    const folder = newFolder();
    await findWorkspace(folder);
    expect(existsSync(folder)).toBe(false);
  });

  test("is ignored by git when new, and otherwise keeps the user's files as they are", async () => {
    expect(readFileSync(join((await openWorkspace(newFolder())).location, '.gitignore'), 'utf8')).toBe('*\n');
    const folder = scratch({ 'scratch/notes/a.txt': 'mine', 'results/2012/best/a.txt': 'mine' });
    utimesSync(join(folder, 'scratch/notes'), 0, 0);
    const workspace = await openWorkspace(folder);
    expect(await workspace.listResults()).toEqual([]);
    expect([existsSync(join(folder, '.gitignore')), existsSync(join(folder, 'scratch/notes/a.txt'))]).toEqual([
      false,
      true,
    ]);
  });

  test('is refused where a file is in the way, or the workspace file is of another program', async () => {
    const folder = scratch({ file: '', 'workspace.json': '{"projects":{}}' });
    await expect(openWorkspace(join(folder, 'file'))).rejects.toMatchObject(failure('InputError', /--workspace/));
    await expect(openWorkspace(folder)).rejects.toMatchObject(failure('InputError', /not the file of a Crosswind/));
  });

  test('fails a write through a broken link, and does not try for ever', async () => {
    const folder = scratch();
    symlinkSync(join(folder, 'unmounted/disk'), join(folder, 'models'));
    await expect(writeJson(new FolderStore(folder), 'models/delay/registry.json', {})).rejects.toThrow(/models/);
  });

  test('is not made on storage that ignores conditions', async () => {
    const store = new FolderStore(newFolder());
    const write = store.write.bind(store);
    store.write = (key, bytes) => write(key, bytes);
    await expect(createIdentity(store)).rejects.toMatchObject(failure('InputError', /ignores conditional writes/));
    expect(await store.list('')).toEqual([]);
  });

  test('in format 1 still opens', async () => {
    const folder = scratch();
    cpSync(join(ROOT, 'test/fixtures/workspace-1'), folder, { recursive: true });
    const workspace = (await findWorkspace(folder))!;
    const result = (await workspace.find(workspace.refFor('count', 1, { month: '2012-01' })))!;
    expect(result.made).toEqual({ rows: 2 });
    expect(await textsOf(workspace, result)).toEqual({ 'rows.txt': 'one\ntwo\n' });
  });

  test('gathers by hard links, and counts their space once', async () => {
    const workspace = await openWorkspace(newFolder());
    const result = await publish(workspace, 'k', { a: 'A'.repeat(100_000) });
    const gathered = await workspace.gather('all', { b: result.files[0] }, guard);
    expect(statSync(workspace.locate(gathered.ref, 'b')).ino).toBe(statSync(workspace.locate(result.ref, 'a')).ino);
    expect((await workspace.listResults()).reduce((sum, { bytes }) => sum + bytes, 0)).toBeLessThan(102_000);
  });

  test('needs no cloud SDK', () => {
    const script = `require('./dist/core/engine/workspace/open').openWorkspace(process.argv[1]).then(async ({ inputs }) => {
      await inputs.list('package.json', 'flights');
      console.log(Object.keys(require.cache).join('\\n'));
    })`;
    const { stdout } = spawnSync(process.execPath, ['-e', script, newFolder()], { cwd: ROOT, encoding: 'utf8' });
    expect(stdout).toContain('local-inputs');
    expect(stdout).not.toMatch(/@aws-sdk|@smithy|@azure/);
  });
});

describe('processes that share a folder', () => {
  test('lose no update', async () => {
    const { store, location } = await openWorkspace(newFolder());
    await writeJson(store, 'count', 0);
    const ended = await Promise.all([1, 2, 3].map(() => contend(location, 'count', '40').ended));
    expect(new Set(ended.flatMap(linesOf)).size).toBe(120);
    expect(await readJson(store, 'count')).toBe(120);
  });

  test('agree on the workspace and on every result', async () => {
    const folder = newFolder();
    const [first, ...others] = await Promise.all([1, 2, 3].map(() => contend(folder, 'publish', '30').ended));
    expect(linesOf(first)).toHaveLength(30);
    for (const other of others) expect(other).toEqual(first);
  });

  test('may be killed at any instant', async () => {
    const { store, location } = await openWorkspace(newFolder());
    await writeJson(store, 'count', 0);
    const counts: string[] = [];
    for (const delay of [0, 3, 7, 13, 29]) {
      const running = ['count', 'count', 'publish'].map((job) => contend(location, job));
      await Promise.all(running.map((contender) => contender.waitFor(/\d\n/)));
      await sleep(delay);
      const ended = await Promise.all(running.map((contender) => contender.stop('SIGKILL')));
      counts.push(...ended.slice(0, 2).flatMap(linesOf));
    }
    expect(new Set(counts).size).toBe(counts.length);
    const workspace = await openWorkspace(location);
    expect(readdirSync(join(location, 'scratch'))).toEqual([]);
    expect(await writeJson(store, 'count', 0, { tag: (await store.read('count'))!.tag })).toBe(true);
    const stored = await workspace.listResults();
    expect(stored.length).toBeGreaterThan(0);
    for (const { ref } of stored) {
      const result = (await workspace.find(ref))!;
      expect(await textsOf(workspace, result)).toEqual({ a: String(result.made), b: String(result.made) });
    }
  });

  test('get past a holder that hangs, which then has nothing to commit', async () => {
    const { store, location } = await openWorkspace(newFolder());
    const [holder, lock] = [ownedName(), join(location, 'locks', digestOfBytes('k'))];
    await takeLock(scratch({ [holder]: '"stale"' }), lock);
    await writeJson(store, 'k', 'fresh', 'absent');
    expect(() => renameSync(join(lock, holder), store.locate('k'))).toThrow('ENOENT');
    await freeLock(lock, holder);
    expect(await readJson(store, 'k')).toBe('fresh');
  });

  test("sweep another machine's scratch folder only once it has long been silent", async () => {
    const workspace = await openWorkspace(newFolder());
    const [silent, busy] = ['00000000-1-000000000000', '00000000-1-111111111111'].map((name) =>
      join(workspace.location, 'scratch', name),
    );
    for (const folder of [silent, busy]) mkdirSync(folder);
    utimesSync(silent, 0, 0);
    await workspace.withScratch(async (mine) => {
      writeFileSync(join(mine, 'a'), '');
      await openWorkspace(workspace.location);
      expect([silent, busy, mine].map(existsSync)).toEqual([false, true, true]);
    });
  });
});

// The mount is private to the one shell, and goes with it.
const onSmallDisk = (script: string, ...args: string[]) =>
  spawnSync('unshare', ['-Urm', 'sh', '-c', `mount -t tmpfs -o size=1m tmpfs "$0" && ${script}`, scratch(), ...args], {
    encoding: 'utf8',
  });
const mayMount = onSmallDisk('true').status === 0;
if (!mayMount) process.stderr.write('Skipping the test of a full disk: this user may not mount one.\n');

(mayMount ? test : test.skip)('a full disk is a clear error that leaves room for the next try', () => {
  const run = onSmallDisk('"$1" "$2" "$0/workspace" fill 2', process.execPath, CONTENDER);
  expect(linesOf(run)).toEqual([expect.stringMatching(/^MachineError: The disk is full.*workspace/), 'published']);
});
