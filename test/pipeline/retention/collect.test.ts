import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { collectGarbage, type Request } from '../../../core/engine/gc/collect';
import { RunRecords } from '../../../core/engine/runs/records';
import { digestOfJson } from '../../../core/engine/store/digest';
import { writeJson } from '../../../core/engine/store/json';
import type { Result } from '../../../core/engine/store/workspace';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { promote, rollBack } from '../../../core/model/registry/champion';
import { readLedger } from '../../../core/model/registry/ledger';
import { register } from '../../../core/model/registry/register';
import { resolveModel } from '../../../core/model/registry/resolve';
import { collectAfterRun } from '../../../core/pipeline/retention/after-run';
import { delayRetention } from '../../../core/pipeline/retention/retention';
import { IN_SESSION, candidate, type Sketch } from '../../model/registry/candidates';
import { scratch } from '../../support/folders';
import { contextFor } from '../../support/steps';

const KB = 1000;
const CHECKPOINT = `checkpoints/${digestOfJson('fit')}/pass`;
const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000);

async function setUp() {
  const workspace = await openWorkspace(scratch());
  const { store } = workspace;
  const labels = new Map<string, string>();
  const age = (result: Result, label: string, days: number) => {
    utimesSync(join(dirname(workspace.locate(result.ref)), 'manifest.json'), daysAgo(days), daysAgo(days));
    labels.set(result.ref.key, label);
    return result;
  };
  return {
    workspace,
    store,
    age,
    async result(step: string, label: string, { bytes = KB, days = 30 } = {}) {
      const build = async (folder: string) => writeFileSync(join(folder, 'data'), Buffer.alloc(bytes, label));
      return age(await workspace.publish(workspace.refFor(step, 1, label), IN_SESSION, build), label, days);
    },
    async run(
      id: string,
      days: number,
      state: 'whole' | 'cut short' | 'failed' | 'running',
      used: Result[],
      name = 'delay',
    ) {
      const at = daysAgo(days).toISOString();
      const end = state === 'running' ? {} : { endedAt: at, completed: state !== 'failed' };
      if (state === 'running') await store.write(`sessions/open/${id}`, new Uint8Array());
      await writeJson(store, `runs/${id}/run.json`, {
        format: 1,
        workflowId: id,
        runId: id,
        name,
        startedAt: at,
        ...end,
      });
      await writeJson(store, `runs/${id}/${state === 'whole' ? 'persistModel' : 'fit'}.output.json`, {
        deep: [{ used }],
      });
    },
    async versions(...sketches: Sketch[]) {
      for (const sketch of sketches) await register(store, candidate(sketch), IN_SESSION);
    },
    gc: (request: Partial<Request> = {}) =>
      collectGarbage(workspace, { guard: IN_SESSION, retentions: [delayRetention], ...request }),
    left: async () => (await workspace.listResults()).map(({ ref }) => labels.get(ref.key)).sort(),
    numbers: async (name = 'delay') => (await readLedger(store, name))!.versions.map(({ version }) => version),
    folder: (path: string) => readdirSync(join(workspace.location, path)),
  };
}

const nights = (count: number, name = 'delay'): Sketch[] =>
  Array.from({ length: count }, (_, night) => ({ name, data: `${night}` }));

test("it keeps each pipeline's latest cache and every version, and a dry run says the same and removes nothing", async () => {
  const { store, result, run, versions, gc, left, numbers, folder } = await setUp();
  await run('old', 9, 'whole', [await result('fit', 'stale'), await result('joinOrigin', 'shared')]);
  await run('last', 5, 'whole', [await result('fit', 'current'), await result('joinOrigin', 'shared')]);
  await run('until', 4, 'cut short', [await result('joinOrigin', 'cut short')]);
  await run('broken', 3, 'failed', [await result('joinOrigin', 'half done')]);
  await run('others', 20, 'whole', [await result('fit', "other's")], 'other');
  await result('fit', 'unclaimed', { days: 0 });
  await store.write(CHECKPOINT, Buffer.from('{}'));
  await versions(...nights(4));

  const before = await store.list('');
  const dry = await gc({ dryRun: true });
  expect(await store.list('')).toEqual(before);
  expect(await gc()).toEqual({ ...dry, dryRun: false, removed: expect.arrayContaining(dry.removed) });

  expect(await left()).toEqual(['current', 'cut short', 'half done', "other's", 'shared']);
  expect(folder('runs')).toEqual(['broken', 'last', 'others', 'until']);
  expect(await store.list('checkpoints/')).toEqual([]);
  expect(await numbers()).toEqual([1, 2, 3, 4]);
  expect((await gc()).removed).toEqual([]);
});

test('no limit takes what a running workflow has planned, has just published or is about to look for', async () => {
  const { store, result, run, gc, left } = await setUp();
  await run('yesterday', 1, 'whole', [await result('fit', 'about to look for')]);
  await run('idle', 1, 'whole', [await result('fit', 'idle')], 'other');
  await run('now', 0.01, 'running', [await result('joinOrigin', 'planned')]);
  await result('importBinary', 'just published', { days: 0 });
  await result('download', 'downloaded');
  await store.write(CHECKPOINT, Buffer.from('{}'));

  const { warnings, running } = await gc({ maxBytes: 0 });
  expect(await left()).toEqual(['about to look for', 'downloaded', 'just published', 'planned']);
  expect(await store.list('checkpoints/')).toHaveLength(1);
  expect(running).toEqual(['now']);
  expect(warnings).toEqual([expect.stringMatching(/over the limit of 0 B.*running workflows/)]);
});

test('a run that a full disk kept from recording its end holds nothing back', async () => {
  const { store, result, run, gc, left } = await setUp();
  await run('full', 0.01, 'running', [await result('joinOrigin', 'built')]);
  jest.spyOn(store, 'write').mockRejectedValue(new Error('The disk is full.'));
  await expect(new RunRecords(store, 'full').end(false)).rejects.toThrow('full');
  expect([(await gc()).running, await left()]).toEqual([[], ['built']]);
  await gc({ maxBytes: 0 });
  expect(await left()).toEqual([]);
});

test('a run that plans while gc is at work keeps what it planned', async () => {
  const { store, result, run, gc, left } = await setUp();
  const [wanted] = [await result('fit', 'wanted'), await result('fit', 'unwanted')];
  const list = store.list.bind(store);
  jest.spyOn(store, 'list').mockImplementation(async (prefix) => {
    // gc has made its first reading of the runs by the time that it looks at the models.
    if (prefix === 'models/') await run('late', 0, 'running', [wanted]);
    return list(prefix);
  });
  expect((await gc()).removed).toHaveLength(1);
  expect(await left()).toEqual(['wanted']);
});

test('keep spares the champion and the version that a rollback needs, and no number comes back', async () => {
  const { workspace, store, versions, gc, numbers, folder } = await setUp();
  await versions(...nights(3), { data: 'bad', loss: 2 }, { data: 'worse', loss: 2 }, { data: 'worst', loss: 2 });
  const { removed } = await gc({ keep: 2 });
  expect(removed.map(({ name }) => name)).toEqual(['delay@1', 'delay@4']);
  expect(folder('models/delay')).toEqual(['registry.json', 'v2', 'v3', 'v5', 'v6']);
  await expect(resolveModel(workspace, 'delay@4')).rejects.toThrow('has been removed');
  await rollBack(store, 'delay');
  expect((await resolveModel(workspace, 'delay')).version).toBe(2);
  await versions({ data: 'new' });
  expect(await numbers()).toEqual([2, 3, 5, 6, 7]);
});

test('a version that is promoted while gc is at work stays', async () => {
  const { workspace, store, versions, gc, numbers } = await setUp();
  await versions(...nights(5));
  const assertInSession = async () => void (await promote(store, 'delay', 1));
  await gc({ keep: 1, guard: { ...IN_SESSION, assertInSession } });
  expect(await numbers()).toEqual([1, 4, 5]);
  expect((await resolveModel(workspace, 'delay')).version).toBe(1);
});

test('the next gc finishes the work of one that was killed', async () => {
  const { store, versions, gc, numbers, folder } = await setUp();
  await versions(...nights(4));
  jest.spyOn(store, 'remove').mockRejectedValueOnce(new Error('killed'));
  await expect(gc({ keep: 1 })).rejects.toThrow('killed');
  expect(await numbers()).toEqual([3, 4]);
  await gc();
  expect(folder('models/delay')).toEqual(['registry.json', 'v3', 'v4']);
});

test('versions that a lost ledger listed stay', async () => {
  const { store, versions, gc, folder } = await setUp();
  await versions(...nights(2));
  await store.remove('models/delay/registry.json');
  await versions({ data: 'after' });
  await gc();
  expect(folder('models/delay')).toEqual(['registry.json', 'v1', 'v2', 'v3']);
});

test("a user's own runs and checkpoints stay, in a project's folder that is also the workspace", async () => {
  const { store, gc } = await setUp();
  const theirs = ['checkpoints/epoch-9.pt', 'runs/1/run.json', 'runs/2/events.out', 'runs/notes.txt'];
  const ours = [0, 1].map(() => `runs/${randomUUID()}/fit.output.json`);
  for (const [position, key] of [...theirs, ...ours].entries()) {
    await store.write(key, Buffer.from('{"startedAt": "2020-01-01", "endedAt": "2020-01-02"}'));
    utimesSync(store.locate(key), daysAgo(30 - position), daysAgo(30 - position));
  }
  const { removed } = await gc({ maxBytes: 0 });
  expect(removed.map(({ name }) => name)).toEqual([dirname(ours[0])]);
});

test('a size limit takes the least useful first, and versions only if that meets it', async () => {
  const { result, run, versions, gc, left, numbers } = await setUp();
  const large = (step: string, label = step) => result(step, label, { bytes: 100 * KB });
  await run('retired', 90, 'whole', [await large('fit', 'retired')], 'other');
  await run('last', 1, 'whole', [await large('download'), await large('readFlights'), await large('importBinary')]);
  await versions(...nights(5));

  const shrinkBy = async (bytes: number) => gc({ maxBytes: (await gc({ dryRun: true })).bytesBefore - bytes });
  await shrinkBy(150 * KB);
  expect(await left()).toEqual(['download', 'readFlights']);
  await shrinkBy(1);
  expect(await left()).toEqual(['download']);
  expect((await gc({ maxBytes: 1 })).warnings).toEqual([expect.stringContaining('over the limit')]);
  expect([await left(), await numbers()]).toEqual([[], [1, 2, 3, 4, 5]]);
  expect((await shrinkBy(1)).warnings).toEqual([]);
  expect(await numbers()).toEqual([2, 3, 4, 5]);
});

test('a hard-linked file counts once, and is freed only with its last link', async () => {
  const { workspace, age, result, run, gc, left } = await setUp();
  const part = await result('joinDestination', 'part', { bytes: 1000 * KB });
  const gathered = age(await workspace.gather('exportPartitions', { one: part.files[0] }, IN_SESSION), 'gathered', 2);
  await run('last', 1, 'whole', [part, gathered]);
  const { bytesBefore, bytesAfter } = await gc({ maxBytes: 700 * KB });
  expect(Math.round(bytesBefore / (100 * KB))).toBe(10);
  expect(bytesAfter).toBeLessThan(10 * KB);
  expect(await left()).toEqual([]);
});

test('it keeps what a failed run had downloaded, and clears transfers that were given up long ago', async () => {
  const { workspace, result, run, gc, left } = await setUp();
  await run('broken', 2, 'failed', []);
  await result('download', 'arrived', { days: 1.9 });
  await result('download', 'superseded', { days: 9 });
  const partials = [1, 9].map((days) => {
    const path = join(workspace.localFolder, `downloads/partial/${days}.free-x/bytes.part`);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, 'PK');
    utimesSync(path, daysAgo(days), daysAgo(days));
    return path;
  });
  await gc();
  expect(await left()).toEqual(['arrived']);
  expect(partials.map((path) => existsSync(path))).toEqual([true, false]);
});

test('it removes nothing beside a run record of a newer format', async () => {
  const { store, result, gc, left } = await setUp();
  await result('fit', 'unknown');
  await writeJson(store, 'runs/next/run.json', { format: 2 });
  await expect(gc()).rejects.toThrow('Upgrade');
  expect(await left()).toEqual(['unknown']);
});

test("a host's own step named download is not taken for the delay pipeline's", async () => {
  const { store, result, run, gc, left } = await setUp();
  await run('failed', 1, 'failed', [], 'host');
  await run('now', 0.01, 'running', [], 'host');
  for (const id of ['failed', 'now']) await writeJson(store, `runs/${id}/graph.json`, { format: 2, steps: [] });
  await result('download', 'stale');
  await result('download', 'of the failed run', { days: 0.5 });
  await gc();
  expect(await left()).toEqual([]);
});

describe("at a run's end", () => {
  test("it drops the night before's cache, and prunes only the run's own model", async () => {
    const { workspace, result, run, versions, left, numbers } = await setUp();
    await versions(...nights(4), ...nights(4, 'other'));
    await run('yesterday', 1, 'whole', [await result('fit', 'yesterday')]);
    await run('tonight', 0, 'running', [await result('fit', 'tonight')]);
    const context = await contextFor({ keep: 1 }, { workspace, workflowId: 'tonight' });
    expect(await collectAfterRun(context, [await result('evaluate', 'output')])).toEqual([]);
    expect(await left()).toEqual(['output', 'tonight']);
    expect([await numbers(), await numbers('other')]).toEqual([
      [3, 4],
      [1, 2, 3, 4],
    ]);
  });

  test('a failure is a warning', async () => {
    const context = await contextFor({ maxSize: '1GB' });
    jest.spyOn(context.workspace, 'listResults').mockRejectedValue(new Error('Access denied.'));
    expect(await collectAfterRun(context, {})).toEqual(['Disk space could not be freed after the run: Access denied.']);
  });
});

describe("a graph file's step", () => {
  async function afterAWholeRun(state: 'whole' | 'running') {
    const made = await setUp();
    await made.run('first', 2, 'whole', [await made.result('fit', 'old fit')]);
    await writeJson(made.store, 'runs/first/ship.output.json', await made.result('ship', 'shipped'));
    await made.run('second', 1, state, [await made.result('fit', 'new fit')]);
    for (const id of ['first', 'second'])
      await writeJson(made.store, `runs/${id}/graph.json`, { steps: [{ name: 'ship' }] });
    return made;
  }

  test('keeps its result through a run that went on without it', async () => {
    const { gc, left } = await afterAWholeRun('whole');
    await gc();
    expect(await left()).toContain('shipped');
  });

  test('keeps its result when the run collects before it gets there, whatever the limit', async () => {
    const { gc, left } = await afterAWholeRun('running');
    await gc({ caller: { workflowId: 'second', outputs: [] }, maxBytes: 1 });
    expect(await left()).toEqual(['new fit', 'shipped']);
  });
});
