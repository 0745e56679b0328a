import { appendFileSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { RunEntry } from '../../core/engine/history/entry';
import type { Applied } from '../../scripts/schedules/apply';
import { describeWithS3, startS3 } from '../support/buckets';
import { crosswind, crosswindJson, startCrosswind } from '../support/cli';
import { project } from '../support/projects';
import { describeWithTemporal, startServer, type TestServer } from '../support/server';
import { smallData, until } from '../support/training';
import { startWebhook } from '../support/webhook';

const WATCH = { watch: '1s' };
/** Several times what a trigger needs to act. */
const QUIET_MS = 4000;
const COPY = `steps:
  copy:
    for-each: inbox/*.csv
    run: |
      if grep -q bad "$ITEM"; then exit 3; fi
      grep -v '^#' "$ITEM" > "$OUT/rows"
    publish: out
`;

// The tests run side by side, each with a worker of its own.
jest.setTimeout(400_000);

describeWithTemporal()('triggers', () => {
  let server: TestServer;
  let queues = 0;
  beforeAll(async () => void (server = await startServer()));
  afterAll(() => server.stop());

  function site(env: Record<string, string> = {}) {
    const queue = `triggers-${++queues}`;
    const flags = ['--address', server.address, '--task-queue', queue];
    const { cwd, add } = project({ env }, flags);
    const at = { cwd, env };
    const runs = (name: string) => {
      try {
        const index = JSON.parse(readFileSync(join(cwd, '.crosswind/history/index.json'), 'utf8'));
        return (index.runs as RunEntry[]).filter(({ pipeline }) => pipeline === name);
      } catch {
        return [];
      }
    };
    return {
      cwd,
      add,
      runs,
      schedule: (...args: string[]) => crosswind(['schedule', ...args, ...flags], at),
      apply: () => crosswindJson<Applied>(['schedule', 'apply', ...flags], at),
      async worker(...args: string[]) {
        const worker = startCrosswind(['worker', ...flags, ...args], at);
        await worker.waitFor(/\bready\b/);
        return worker;
      },
      /** Waits for that many runs to end, and then for any that shouldn't follow. Resolves to how each ended. */
      async settled(name: string, count: number) {
        await until(() => runs(name).filter(({ finishedAt }) => finishedAt).length >= count);
        await sleep(QUIET_MS);
        return runs(name).map(({ verdict }) => verdict);
      },
      async workflows() {
        let count = 0;
        for await (const { taskQueue } of server.client.workflow.list()) if (taskQueue === queue) count++;
        return count;
      },
    };
  }

  test.concurrent('`watch` takes whole files, a burst at once, and what came during an outage', async () => {
    const { add, apply, worker, settled, runs, workflows, schedule } = site();
    const sales = add('sales', COPY, {}, { watch: '2s' });
    mkdirSync(sales.path('inbox'));
    expect((await schedule('apply')).stdout).toBe(
      'sales: created\n  When its inputs have changed and been still for 2s\n',
    );
    expect((await apply()).changes).toMatchObject([{ change: 'unchanged' }]);
    let working = await worker();
    sales.write('inbox/next.csv.part', 'half');
    expect([await settled('sales', 0), await workflows()]).toEqual([[], 0]);

    for (let line = 0; line < 15; line++) {
      appendFileSync(sales.path('inbox/a.csv'), `${line}\n`);
      sales.write(`inbox/b${line % 2}.csv`, 'b\n');
      await sleep(250);
    }
    expect(runs('sales')).toEqual([]);
    expect(await settled('sales', 1)).toEqual(['completed']);
    expect(sales.read('out/a.csv/rows')).toBe(sales.read('inbox/a.csv'));

    await working.stop('SIGKILL');
    sales.write('inbox/c.csv', 'c\n');
    rmSync(sales.path('inbox/b0.csv'));
    working = await worker();
    const second = await worker();
    expect(await settled('sales', 2)).toHaveLength(2);
    expect([sales.read('out/c.csv/rows'), sales.read('out/b0.csv/rows')]).toEqual(['c\n', '']);
    await Promise.all([working.stop(), second.stop()]);
  });

  test.concurrent('a failure is not repeated, a change during a run follows it, and a pause holds', async () => {
    const { add, apply, worker, settled, schedule } = site();
    const slow = `${COPY}  load:
    needs: [copy]
    inputs: [inbox]
    cache: false
    run: |
      echo loaded >> inbox/log.txt
      cat rate.txt > "$OUT/rate"
      sleep 2
`;
    const sales = add('sales', slow, { 'inbox/a.csv': 'bad\n', 'rate.txt': '1' }, WATCH);
    await apply();
    const working = await worker();
    expect(await settled('sales', 1)).toEqual(['failed']);
    sales.write('inbox/a.csv', 'bad\n');
    expect(await settled('sales', 1)).toEqual(['failed']);

    sales.write('inbox/a.csv', 'good\n');
    await until(() => sales.read('inbox/log.txt'));
    sales.write('inbox/b.csv', 'b\n');
    expect(await settled('sales', 3)).toEqual(['failed', 'completed', 'completed']);
    expect(sales.read('out/b.csv/rows')).toBe('b\n');

    await schedule('pause');
    // A file that it was only seen to read.
    sales.write('rate.txt', '2');
    expect(await settled('sales', 3)).toHaveLength(3);
    await schedule('resume');
    expect(await settled('sales', 4)).toHaveLength(4);
    await working.stop();
  });

  test.concurrent('a step that fails is watched too, and its own log starts nothing', async () => {
    const { add, apply, worker, settled } = site();
    const graph =
      'steps: { check: { inputs: [inbox], run: echo tried >> inbox/log.txt; grep good rules.txt > "$OUT/ok" } }';
    const sales = add('sales', graph, { 'inbox/a.csv': 'a\n', 'rules.txt': 'bad\n' }, WATCH);
    await apply();
    const working = await worker();
    expect(await settled('sales', 1)).toEqual(['failed']);
    sales.write('rules.txt', 'good\n');
    expect(await settled('sales', 2)).toEqual(['failed', 'completed']);
    await working.stop();
  });

  test.concurrent('a step may take its files away, and one of the same name may come while it runs', async () => {
    const { add, apply, worker, settled } = site();
    const graph = `steps:
  take: { for-each: inbox/*.csv, run: cat "$ITEM" >> taken.txt; rm "$ITEM" }
  rest: { needs: [take], run: touch resting; sleep 2 }
`;
    const sales = add('sales', graph, { 'inbox/a.csv': 'first\n' }, WATCH);
    await apply();
    const working = await worker();
    await until(() => existsSync(sales.path('resting')));
    sales.write('inbox/a.csv', 'second\n');
    expect(await settled('sales', 2)).toEqual(['completed', 'completed']);
    expect(sales.read('taken.txt')).toBe('first\nsecond\n');
    await working.stop();
  });

  test.concurrent('`after` follows a success with something new, even one from before an outage', async () => {
    const { cwd, add, apply, worker, settled } = site();
    const first = add('first', COPY, { 'inbox/a.csv': 'a\n' });
    const next = add(
      'next',
      'steps: { sum: { run: cat ../first/out/*/rows > "$OUT/all", publish: out } }',
      {},
      { after: 'first' },
    );
    let working = await worker();
    await first.run();
    expect((await apply()).changes).toMatchObject([
      { name: 'next', words: 'When first has succeeded with something new' },
    ]);
    await first.run();
    first.write('inbox/a.csv', 'bad\n');
    expect((await first.attempt()).status).toBe(1);
    first.write('inbox/a.csv', '# The same rows.\na\n');
    await first.run();
    expect(await settled('next', 0)).toEqual([]);

    first.write('inbox/a.csv', 'new\n');
    await first.run();
    expect(await settled('next', 1)).toEqual(['completed']);
    expect(next.read('out/all')).toBe('new\n');

    // An undoing builds nothing. This command has a server of its own, which knows of no trigger.
    await working.stop('SIGKILL');
    first.write('inbox/a.csv', 'a\n');
    await crosswindJson(['run', 'first'], { cwd });
    working = await worker();
    expect(await settled('next', 2)).toHaveLength(2);
    expect(next.read('out/all')).toBe('a\n');
    await working.stop();

    const config = join(cwd, 'temporal.yaml');
    writeFileSync(config, readFileSync(config, 'utf8').replace(/.*after.*\n/, ''));
    expect((await apply()).changes).toMatchObject([{ name: 'next', change: 'removed' }]);
  });

  test.concurrent("a date's file starts a run, its archiving doesn't, and lateness is told once", async () => {
    const { add, apply, worker, settled } = site();
    const hook = await startWebhook();
    const day = (ago: number) => new Date(Date.now() - ago * 86_400_000).toISOString().slice(0, 10);
    const graph = `dates: { every: day, from: ${day(3)}, to: ${day(2)}, late-after: 1h }
steps:
  clean: { for-each: dates, inputs: ['landing/{date}.csv'], run: cp "landing/$DATE.csv" "$OUT/rows", publish: 'out/{date}' }
`;
    const daily = add('daily', graph, {}, WATCH);
    await apply();
    const working = await worker('--notify-url', hook.url);
    expect(await settled('daily', 1)).toEqual(['completed']);
    daily.write(`landing/${day(2)}.csv`, 'late\n');
    expect(await settled('daily', 2)).toHaveLength(2);
    expect(daily.read(`out/${day(2)}/rows`)).toBe('late\n');
    renameSync(daily.path(`landing/${day(2)}.csv`), daily.path('archived.csv'));
    daily.write(`landing/${day(-1)}.csv`, 'early\n');
    expect(await settled('daily', 2)).toHaveLength(2);
    expect(hook.requests.map(({ notice }) => notice.event)).toEqual(['late']);
    await working.stop();
    hook.close();
  });

  test.concurrent('the delay pipeline waits for its files, and then trains', async () => {
    const { cwd, apply, worker, settled } = site();
    smallData({}, join(cwd, 'made'));
    const lines = [
      'flights: flights',
      'weather: made/weather',
      'stations: made/wban-to-airport-id-tz.csv',
      'until: readFlights',
      'watch: 1s',
    ];
    writeFileSync(join(cwd, 'temporal.yaml'), `pipelines:\n  delay:\n${lines.map((line) => `    ${line}\n`).join('')}`);
    await apply();
    const working = await worker();
    await working.waitFor(/Waiting for an input/);
    renameSync(join(cwd, 'made/flights'), join(cwd, 'flights'));
    expect(await settled('delay', 1)).toEqual(['completed']);
    await working.stop();
  });

  test.concurrent.each([
    [{ after: 'b' }, { after: 'a' }, /temporal.yaml.*without end: a runs after b, and b runs after a/],
    [{ after: 'a' }, {}, /without end: a runs after a/],
    [WATCH, { after: 'a' }, /a watches what b publishes, and b runs after a/],
    [{ after: 'c' }, {}, /no pipeline c to run after/],
    [{ watch: '30' }, {}, /watch can't be "30"/],
  ])('%j with %j is refused', async (a, b, message) => {
    const { add, schedule } = site();
    add('a', "steps: { read: { inputs: ['../b/out/*.csv'], run: 'true' } }", {}, a);
    add('b', "steps: { write: { run: 'true', publish: out } }", {}, b);
    expect(await schedule('apply')).toMatchObject({ status: 2, error: expect.stringMatching(message) });
  });

  describeWithS3()('in a bucket', () => {
    test('an object starts a run, and an empty prefix none', async () => {
      const s3 = await startS3();
      const { add, apply, worker, settled } = site({ ...s3.env(), AWS_EC2_METADATA_DISABLED: 'true' });
      const url = s3.newUrl();
      const sales = add('sales', COPY.replace('inbox', url), {}, WATCH);
      await apply();
      const working = await worker();
      expect(await settled('sales', 0)).toEqual([]);
      expect((await sales.run()).steps).toMatchObject([{ state: 'waiting' }]);
      await s3.put(`${url}/a.csv`, 'a\n');
      expect(await settled('sales', 2)).toEqual(['completed', 'completed']);
      expect(sales.read('out/a.csv/rows')).toBe('a\n');
      await Promise.all([working.stop(), s3.stop()]);
    });
  });
});
