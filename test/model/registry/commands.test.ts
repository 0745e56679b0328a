import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { register } from '../../../core/model/registry/register';
import { crosswind, crosswindJson } from '../../support/cli';
import { scratch } from '../../support/folders';
import { IN_SESSION, candidate, monthFacts, type Sketch } from './candidates';

const NIGHTS: Sketch[] = [{ data: 'a' }, { data: 'b', loss: 0.9 }, { data: 'c', loss: 1.5 }];

async function folderWith(sketches: Sketch[]) {
  const cwd = scratch();
  const { store } = await openWorkspace(join(cwd, '.crosswind'));
  for (const sketch of sketches) await register(store, candidate(sketch), IN_SESSION);
  const run = (line: string) => crosswind(line.split(' '), { cwd });
  return { cwd, run, json: (line: string) => crosswindJson(line.split(' '), { cwd }) };
}

test('list and show', async () => {
  const { cwd, run, json } = await folderWith([...NIGHTS, { name: 'other', data: 'a' }]);
  expect((await run('models list')).stdout).toMatch(
    /delay@1 +former champion.*\ndelay@2 +champion.*\ndelay@3 +not promoted.*1\.5000\nother@1 +champion/,
  );
  expect(await json('models list other')).toMatchObject([{ name: 'other', version: 1, champion: true }]);
  expect(await json('models show')).toMatchObject({
    version: 2,
    files: { report: join(cwd, '.crosswind/models/delay/v2/report.html') },
  });
  expect((await run('models show delay 3')).stdout).toMatch(
    /^delay@3\n[^]*CRSDepTime +0\.0500[^]*refused by the promotion rule: Version 3 is less/,
  );
});

test.each([
  ['', [2, 3]],
  [' delay@1', [1, 2]],
  [' delay 3 1', [3, 1]],
  [' delay@1 delay@3', [1, 3]],
])('compare%s', async (words, versions) => {
  const { json } = await folderWith(NIGHTS);
  expect(await json(`models compare${words}`)).toMatchObject({
    versions: versions.map((version) => ({ version })),
    sameTestRows: false,
    rescored: null,
    notes: [expect.stringContaining('not scored again'), expect.stringContaining('recorded when each was made')],
  });
});

test('promote, rollback and their history, on the only model without naming it', async () => {
  const { run, json } = await folderWith(NIGHTS.map((night) => ({ ...night, name: 'jfk' })));
  expect(await json('models promote 3 --reason storms')).toEqual({
    name: 'jfk',
    version: 3,
    previous: 2,
    reason: 'storms',
  });
  expect((await run('models rollback')).stdout).toContain('jfk@2 is now the champion');
  expect(await json('models history')).toMatchObject([
    {},
    {},
    { action: 'refused' },
    { version: 3, by: 'user', reason: 'storms' },
    { version: 2, action: 'rolled back' },
  ]);
});

test('a held version is listed, and the command that its reason gives promotes it', async () => {
  const { run, json } = await folderWith([{ data: 'a', promotion: 'manual' }]);
  expect((await run('models list')).stdout).toMatch(/delay@1 +held for review/);
  expect(await run('models show')).toMatchObject({ status: 2, error: expect.stringContaining('no champion yet') });
  const [{ reason }] = (await json('models list')) as { reason: string }[];
  const elsewhere = await crosswind(reason.split('run: crosswind ')[1].split(' '), { cwd: scratch() });
  expect(elsewhere.stdout).toContain('delay@1 is now the champion.');
  expect(await json('models list')).toMatchObject([{ champion: true, held: false }]);
});

test('the history has the series of the champion, and still an entry for each decision', async () => {
  const months = ['2024-01', '2024-02', '2024-03'].map((month) => monthFacts(month));
  const { run, json } = await folderWith([{ data: 'a' }, { data: 'b', months, championAuc: 0.4 }]);
  expect(await json('models history')).toMatchObject([
    { version: 1, action: 'promoted' },
    { version: 2, action: 'promoted', watch: { version: 1, period: '2024-03-01..2024-03-31', auc: 0.4, drift: true } },
  ]);
  expect((await run('models history')).stdout).toMatch(/delay@1 +2024-03-01..2024-03-31 +1,200 +0.4000 .* drift/);
});

test("one model's damaged ledger is named, and stops no other", async () => {
  const { cwd, run } = await folderWith([...['a', 'b', 'c'].map((data) => ({ data })), { name: 'bad', data: 'a' }]);
  writeFileSync(join(cwd, '.crosswind/models/bad/registry.json'), '{"format": 1}');
  const stderr = expect.stringContaining('bad/registry.json: This file is damaged');
  expect(await run('models list')).toMatchObject({ status: 0, stdout: expect.stringContaining('delay@3'), stderr });
  expect(await run('gc --keep 1')).toMatchObject({ status: 0, stdout: expect.stringContaining('delay@1'), stderr });
  expect(await run('models list bad')).toMatchObject({ status: 2, error: stderr });
});

test('mistakes end with status 2 and a remedy', async () => {
  const { run } = await folderWith([{ data: 'a' }]);
  const mistakes = {
    'models show delay@7': 'There is no delay@7. Its versions are: 1.',
    'models list ../delay': 'Name one of: delay.',
    'models promote delay': 'Give one, such as delay@1.',
    'models rollback': 'no champion before version 1',
    'models compare': 'has only version 1',
    'gc --keep 0': "--keep can't be",
  };
  for (const [line, message] of Object.entries(mistakes)) {
    expect(await run(line)).toMatchObject({ status: 2, error: expect.stringContaining(message) });
  }
});

test('where there is no workspace, none is made', async () => {
  const cwd = scratch();
  expect(await crosswindJson(['models', 'list'], { cwd })).toEqual([]);
  expect(await crosswindJson(['gc'], { cwd })).toMatchObject({ removed: [] });
  expect(await crosswind(['models', 'show'], { cwd })).toMatchObject({
    status: 2,
    error: expect.stringContaining('crosswind train'),
  });
  expect(readdirSync(cwd)).toEqual([]);
});

test('gc', async () => {
  const { cwd, run } = await folderWith(['a', 'b', 'c', 'd'].map((data) => ({ data })));
  const versions = () => readdirSync(join(cwd, '.crosswind/models/delay')).slice(1);
  expect((await run('gc --keep 1 --dry-run')).stdout).toMatch(/^Would remove:\n +2 versions: delay@1, delay@2/);
  expect(versions()).toHaveLength(4);
  expect(await run('gc --keep 1 --max-size 1kB')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('over the limit'),
  });
  expect(versions()).toEqual(['v3', 'v4']);
});
