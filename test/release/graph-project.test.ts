// What a graph file's runs store in release 0.4.0, opened by today's code.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RunHistory } from '../../core/engine/history/run-history';
import { readLedger } from '../../core/engine/publishing/ledger';
import { Approvals } from '../../core/engine/runs/approvals';
import { PartRecords } from '../../core/engine/runs/part-records';
import { RunRecords } from '../../core/engine/runs/records';
import { openWorkspace } from '../../core/engine/workspace/open';
import type { PipelineResult } from '../../workflows';
import { crosswind, crosswindJson } from '../support/cli';
import { ROOT } from '../support/folders';
import { contentsOf } from '../support/projects';
import { describeWithTemporal } from '../support/server';
import { unpacked } from './fixture';
import { recordProject } from './graph-project';

const ARCHIVE = join(ROOT, 'test/fixtures/release-0.4.0/shop.tar.br');
const DAYS = { 'days/2024-01-01/rows.csv': 'tea,1\n', 'days/2024-01-02/rows.csv': 'tea,2\n' };
const PUBLISHED = { ...DAYS, 'notes/kept/text': 'kept.' };

async function project() {
  const cwd = unpacked(ARCHIVE);
  const run = <Value = PipelineResult>(...args: string[]) => crosswindJson<Value>(args, { cwd });
  const { store } = await openWorkspace(join(cwd, '.crosswind'));
  const [approved] = (await new RunHistory(store).list()).sort((a, b) => a.startedAt.localeCompare(b.startedAt));
  return { cwd, run, approved, store, published: () => contentsOf(join(cwd, 'out')) };
}

describeWithTemporal()("a graph file's project of 0.4.0", () => {
  beforeAll(async () => {
    if (process.env.CROSSWIND_RECORD === 'shop') await recordProject(ARCHIVE, '/srv/crosswind-fixture/shop');
  });

  test("has its run's graph and approvals, its parts' records and its ledgers", async () => {
    const { approved, store } = await project();
    const records = new RunRecords(store, approved.id);
    expect((await records.graph()).steps).toMatchObject([
      { step: 'day', isDated: true },
      { publish: 'out/notes' },
      { approve: true },
    ]);
    expect(await new Approvals(records).decisions()).toMatchObject([
      { isApproved: true, by: 'the owner', why: 'It adds up.', parts: ['load'] },
    ]);
    expect(await new PartRecords(store, 'shop', 'load').read('load')).toMatchObject({
      builds: [{ kind: 'effect', run: approved.id }],
      applied: expect.any(String),
      approved: [{ run: approved.id }],
    });
    const { files, retired } = (await readLedger(store, 'shop', 'out/notes', ''))!;
    expect([files, retired].map((each) => Object.keys(each))).toEqual([['kept/text'], ['gone']]);
  });

  test('keeps its archived date through gc, repeats no effect, and still knows what its commands read', async () => {
    const { cwd, run, published } = await project();
    await run('gc');
    rmSync(join(cwd, 'out'), { recursive: true });
    expect((await run('run')).steps.map(({ parts, cached }) => parts - cached)).toEqual([0, 0, 0]);
    expect(published()).toEqual(PUBLISHED);
    expect(readFileSync(join(cwd, 'ledger.csv'), 'utf8')).toBe('tea,1\ntea,2\n');
    writeFileSync(join(cwd, 'footer'), '!');
    await run('run', '--until', 'note');
    expect(published()).toEqual({ ...DAYS, 'notes/kept/text': 'kept!' });
  });

  test('restores what an earlier run published, even after gc', async () => {
    const { run, approved, published } = await project();
    await run('gc');
    await run('runs', 'restore', approved.workflowId);
    expect(published()).toEqual({ ...PUBLISHED, 'notes/gone/text': 'gone.' });
  });

  test.each([
    ['a part record', 'parts/', 2],
    ['a ledger', 'published/', 3],
  ])('is left alone by gc if %s is of a later release', async (_, prefix, format) => {
    const { cwd, store } = await project();
    const { key } = (await store.list(prefix)).find((object) => /\/[0-9a-f]{32}\.json$/.test(object.key))!;
    await store.write(key, Buffer.from(JSON.stringify({ format })));
    expect((await crosswind(['gc'], { cwd })).error).toMatch(new RegExp(`${key}.*format ${format}`));
  });
});
