import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { RunStory } from '../../../core/engine/history/entry';
import type { Bounds } from '../../../core/engine/history/prune';
import { RunHistory } from '../../../core/engine/history/run-history';
import { type Ending, storyOf } from '../../../core/engine/history/story';
import { RunRecords } from '../../../core/engine/runs/records';
import { FolderStore } from '../../../core/engine/store/folder-store';
import { scratch } from '../../support/folders';

function setUp(bounds?: Bounds) {
  const folder = scratch();
  const store = new FolderStore(folder);
  const history = new RunHistory(store, bounds);
  let clock = Date.UTC(2024, 0);
  const identity = (id: string) => {
    const startedAt = new Date((clock += 1000)).toISOString();
    return { id, workflowId: id, runId: id, pipeline: id.split('-')[0], startedAt };
  };
  const tell = (id: string, ending: Partial<Ending> = {}) => {
    const run = identity(id);
    return storyOf(store, run, { status: 'completed', outcome: 'Fine.', finishedAt: run.startedAt, ...ending });
  };
  return {
    folder,
    store,
    history,
    identity,
    tell,
    ids: async () => (await history.list()).map(({ id }) => id),
    async run(id: string, { status = 'completed' as Ending['status'], logBytes = 1 } = {}) {
      await store.write(`history/${id}/logs/step/part.log`, new Uint8Array(logBytes));
      await history.end(await tell(id, { status }));
    },
  };
}

test('lists every one of many runs that begin and end at once, and each once', async () => {
  const { history, identity, tell } = setUp();
  const ids = Array.from({ length: 8 }, (_, index) => `a-${index}`);
  expect(await Promise.all(ids.map((id) => history.begin(identity(id))))).not.toContain(false);
  await Promise.all([...ids, ...ids].map(async (id) => history.end(await tell(id))));
  expect(await history.begin(identity('a-0'))).toBe(false);
  expect((await history.list()).map(({ id, status }) => `${id} ${status}`).sort()).toEqual(
    ids.map((id) => `${id} completed`),
  );
});

test("a busy pipeline pushes out its own runs and their logs, but not its last success, another's runs or a live one", async () => {
  const { folder, history, identity, run, ids } = setUp({ runs: 6, bytes: Infinity });
  await history.begin(identity('busy-live'));
  for (const id of ['nightly-1', 'nightly-2', 'busy-0']) await run(id);
  for (let index = 1; index <= 9; index++) await run(`busy-${index}`, { status: 'failed' });
  const kept = ['nightly-1', 'nightly-2', 'busy-0', 'busy-7', 'busy-8', 'busy-9'];
  expect(await ids()).toEqual(['busy-live', ...kept]);
  expect(readdirSync(join(folder, 'history')).sort()).toEqual([...kept, 'index.json'].sort());
});

test('stays within its size, at the cost of the pipeline that prints the most', async () => {
  const { run, ids } = setUp({ runs: 100, bytes: 25_000 });
  for (const index of [1, 2, 3, 4]) {
    await run(`quiet-${index}`);
    await run(`loud-${index}`, { logBytes: 10_000 });
  }
  expect(await ids()).toEqual(['quiet-1', 'quiet-2', 'quiet-3', 'loud-3', 'quiet-4', 'loud-4']);
});

test('stays bounded when every run has a name of its own', async () => {
  const { run, ids } = setUp({ runs: 3, bytes: Infinity });
  await run('good-1');
  for (const name of 'abcd') await run(`${name}-1`, { status: 'failed' });
  expect(await ids()).toEqual(['good-1', 'c-1', 'd-1']);
});

test.each([
  ['lost', (index: string) => rmSync(index)],
  ['cut off', (index: string) => writeFileSync(index, '{"format":1,"ru')],
  ['of the wrong shape', (index: string) => writeFileSync(index, '{"format":1,"runs":[null]}')],
])('an index that is %s is made again', async (_how, spoil) => {
  const { folder, run, ids } = setUp();
  for (const id of ['a-1', 'b-1']) await run(id);
  spoil(join(folder, 'history/index.json'));
  await run('a-2');
  expect(await ids()).toEqual(['a-1', 'b-1', 'a-2']);
});

test("a newer release's index is refused, and left alone", async () => {
  const { store, history, identity } = setUp();
  await store.write('history/index.json', Buffer.from('{"format":2}'));
  await expect(history.begin(identity('a-1'))).rejects.toThrow(/index\.json: A newer Crosswind/);
});

test("a step's notices are kept though the run then fails, each with an id of its own", async () => {
  const { store, tell } = setUp();
  const notices = ['promoted', 'drift', 'drift'].map((event) => ({ event, text: `It is ${event}.` }));
  await new RunRecords(store, 'a-1').saveOutput('step', { output: null, warnings: ['Hm.'], notices });
  const summary = ({ verdict, warnings, notices }: RunStory) => [verdict, ...warnings, ...notices.map(({ id }) => id)];
  const told = ['Hm.', 'a-1-promoted', 'a-1-drift', 'a-1-drift-2'];
  expect(summary(await tell('a-1'))).toEqual(['promoted', ...told]);
  expect(summary(await tell('a-1', { status: 'cancelled' }))).toEqual(['cancelled', ...told]);
  expect(summary(await tell('a-1', { status: 'failed' }))).toEqual(['failed', ...told, 'a-1-failed']);
});

test("a long failure keeps its first words and its command's last", async () => {
  const { outcome, notices } = await setUp().tell('a-1', {
    status: 'failed',
    outcome: `clean failed:\n${'x\n'.repeat(9000)}KeyError`,
  });
  for (const text of [outcome, notices[0].text]) {
    expect(text).toMatch(/^clean failed:[^]{900,2000}KeyError$/);
  }
});
