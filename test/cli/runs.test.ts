import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { crosswind, crosswindJson } from '../support/cli';
import { ROOT, scratch } from '../support/folders';

// What three real runs of a small graph file left, in the history's format 1.
const workspace = ['--workspace', join(ROOT, 'test/fixtures/history-1')];
const env = { CROSSWIND_TEMPORAL_BIN: '/no/server/is/needed' };
const runs = (...args: string[]) => crosswind(['runs', ...args, ...workspace], { env });
const json = <Value>(...args: string[]) => crosswindJson<Value>(['runs', ...args, ...workspace], { env });

test.concurrent('list is newest first, with the cause of a failure', async () => {
  const listed = await json<Record<string, string>[]>('list');
  expect(listed.map(({ workflowId, pipeline, status }) => [workflowId, pipeline, status])).toEqual([
    ['sales-3', 'sale', 'failed'],
    ['sales-2', 'sales', 'failed'],
    ['sales-1', 'sales', 'completed'],
  ]);
  expect(Object.keys(listed[1])).toEqual(['workflowId', 'pipeline', 'status', 'outcome', 'startedAt', 'finishedAt']);
  expect(listed[1].outcome).toMatch(/^total failed.*no rows for mars/);
  const { stdout, stderr } = await runs('list', 'sales', '--limit', '1');
  expect(stdout).toMatch(/^Run .*\nsales-2 +sales .* failed +total failed.*\n$/);
  expect(stderr).toContain('the last 1 of 2');
});

test.concurrent('list chooses by status and by date', async () => {
  const ids = async (...args: string[]) =>
    (await json<{ workflowId: string }[]>('list', ...args)).map(({ workflowId }) => workflowId);
  const day = (await json<{ startedAt: string }[]>('list'))[0].startedAt.slice(0, 10);
  expect(await ids('--status', 'completed,waiting')).toEqual(['sales-1']);
  expect(await ids('sales', '--status', 'failed', '--date', day)).toEqual(['sales-2']);
  expect([await ids('--until', '2001-01'), await ids('--since', '2999-01-01 18:00')]).toEqual([[], []]);
});

test.concurrent(
  "show gives a run's steps, and parts, but no file that is gone, and takes a pipeline for its latest run",
  async () => {
    const { stdout } = await runs('show', 'sales-1');
    expect(stdout).toMatch(/clean +done +2 +0 .* feb\.csv, jan\.csv\n/);
    expect(stdout).not.toContain('results');
    expect(await json('show', 'sales')).toMatchObject({
      workflowId: 'sales-2',
      steps: [
        { step: 'clean', state: 'done', parts: 2, cached: 2 },
        { step: 'total', state: 'failed' },
      ],
      notices: [{ event: 'failed' }],
    });
  },
);

test.concurrent('logs gives what each part printed', async () => {
  expect((await runs('logs', 'sales-1', 'clean')).stdout).toBe(
    '==> clean (feb.csv) <==\ncleaning feb.csv\n==> clean (jan.csv) <==\ncleaning jan.csv\n',
  );
  expect(await json('logs', 'sales-2')).toMatchObject([{ step: 'total', text: 'no rows for mars\n' }]);
});

test.concurrent.each([
  [['show', 'sales-9'], 'There is no run sales-9'],
  [['logs', 'sales-1', 'claen'], 'Did you mean clean?'],
  [['list', '--since', '2026-02-30'], "--since can't be"],
  [['list', '--status', 'faild'], 'Did you mean failed?'],
  [['approve', 'sales-1'], 'The run sales-1 has ended'],
  [['list', '--limit', '0'], "--limit can't be"],
])('runs %j is the mistake: %s', async (args, message) => {
  expect(await runs(...args)).toMatchObject({ status: 2, error: expect.stringContaining(message) });
});

test.concurrent('with no workspace the list is empty, and none is made', async () => {
  const cwd = scratch();
  expect(await crosswindJson(['runs', 'list'], { cwd })).toEqual([]);
  expect(existsSync(join(cwd, '.crosswind'))).toBe(false);
});
