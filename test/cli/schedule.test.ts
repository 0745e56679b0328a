import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, Connection } from '@temporalio/client';
import type { TrainResult } from '../../core/pipeline/contract/outputs';
import type { Applied } from '../../scripts/schedules/apply';
import type { Listed } from '../../scripts/schedules/listing';
import { crosswind, crosswindJson, startCrosswind } from '../support/cli';
import { scratch } from '../support/folders';
import { describeWithTemporal, startServer, startUp, type TestServer } from '../support/server';
import { flagsOf, processesOf, rewriteFlights, smallData, until } from '../support/training';
import { slowTest } from '../support/slow';

const pipeline = (name: string, cron: string, more = '') =>
  `  ${name}:\n    flights: flights\n    weather: weather\n    schedule: "${cron}"\n${more}`;

/** A folder with a temporal.yaml, from which to run `schedule`. */
function project(...flags: string[]) {
  const cwd = scratch();
  return {
    cwd,
    write: (...pipelines: string[]) => writeFileSync(join(cwd, 'temporal.yaml'), `pipelines:\n${pipelines.join('')}`),
    run: (...args: string[]) => crosswind(['schedule', ...args, ...flags], { cwd }),
    json: <Value = Applied>(...args: string[]) => crosswindJson<Value>(['schedule', ...flags, ...args], { cwd }),
  };
}

const changesOf = ({ changes }: Applied) => changes.map(({ name, change }) => `${name} ${change}`);

describeWithTemporal()('schedules', () => {
  slowTest('a good month is promoted, and a night of inverted outcomes is not', async () => {
    const { cwd, write, json } = project();
    const { flights } = smallData({ to: '2012-07', flights: 4000 }, cwd);
    const more =
      '    stations: wban-to-airport-id-tz.csv\n    test: last:1m\n    formula: ArrDel15 ~ Carrier + CRSDepTime + WindSpeedOrigin\n';
    // Half a day away, so that only our triggers fire it.
    write(pipeline('delay', `0 ${(new Date().getUTCHours() + 12) % 24} * * *`, more));
    expect((await json('apply')).warnings).toEqual([expect.stringContaining('nothing fires without `crosswind up`')]);
    expect(processesOf(cwd)).toEqual([]);

    const up = await startUp([], { cwd });
    const client = new Client({ connection: await Connection.connect({ address: up.address }) });
    const schedule = client.schedule.getHandle('crosswind-delay');
    let nights = 0;
    async function night() {
      await json('trigger');
      const { action } = await until(async () => (await schedule.describe()).info.recentActions[nights]);
      nights++;
      const { workflowId, firstExecutionRunId } = action.workflow;
      return (await client.workflow.getHandle(workflowId, firstExecutionRunId).result()) as TrainResult;
    }

    expect((await night()).model).toMatchObject({ version: 1, promoted: true });
    expect(await night()).toMatchObject({ unchanged: true, model: { version: 1 } });

    smallData({ from: '2012-08', to: '2012-08', flights: 4000 }, cwd);
    expect((await night()).model).toMatchObject({ version: 2, promoted: true });

    rewriteFlights(
      flights,
      (name) => /20120[246]/.test(name),
      (late) => !late,
    );
    const bad = await night();
    expect(bad.model).toMatchObject({ version: 3, promoted: false });
    for (const month of ['2012-02', '2012-04', '2012-06']) expect(bad.warnings.join('\n')).toContain(month);
    expect(await crosswindJson(['models', 'show', 'delay'], { cwd })).toMatchObject({ version: 2 });
    expect(await json<Listed[]>('list')).toMatchObject([{ name: 'delay', lastRun: { status: 'completed' } }]);

    await client.connection.close();
    await up.stop();
  });

  /** A graph whose every run adds its parameter to the file `ran`, and then lasts until there is no file `hold`. */
  function counting(cron: string) {
    const { cwd, write, json } = project();
    const run = 'echo "$PARAM_REGION" >> ran; while test -e hold; do sleep 0.1; done';
    const graph = { params: { region: 'eu' }, steps: { a: { run, params: ['region'], cache: false } } };
    writeFileSync(join(cwd, 'g.yaml'), JSON.stringify(graph));
    writeFileSync(join(cwd, 'ran'), '');
    write(`  p:\n    graph: g.yaml\n    schedule: "${cron}"\n    param-region: us\n`);
    return { cwd, json, ran: () => readFileSync(join(cwd, 'ran'), 'utf8').split('\n').filter(Boolean) };
  }

  test("times that come during a run make one run after it, with the pipeline's parameters", async () => {
    const { cwd, json, ran } = counting('@every 1s');
    writeFileSync(join(cwd, 'hold'), '');
    const up = await startUp([], { cwd });
    const client = new Client({ connection: await Connection.connect({ address: up.address }) });
    await json('apply');
    const schedule = client.schedule.getHandle('crosswind-p');
    await until(async () => (await schedule.describe()).info.numActionsSkippedOverlap > 0);
    // With no more times to come, only one that has waited can start.
    await schedule.update((now) => ({ ...now, spec: {} }));
    rmSync(join(cwd, 'hold'));
    await until(() => ran().length === 2);
    expect((await schedule.describe()).raw.info?.bufferSize?.toString()).toBe('0');
    expect(ran()).toEqual(['us', 'us']);

    await crosswindJson(['run', '--param', 'region=asia'], { cwd });
    expect(ran().at(-1)).toBe('asia');
    await client.connection.close();
    await up.stop();
  });

  slowTest('an outage of three periods is followed by one run', async () => {
    const PERIOD_MS = 10_000;
    const { cwd, json } = counting('@every 10s');
    await json('apply');
    const back = Math.ceil(Date.now() / PERIOD_MS + 2) * PERIOD_MS;
    await sleep(back - Date.now());
    const up = await startUp([], { cwd });
    const client = new Client({ connection: await Connection.connect({ address: up.address }) });
    const taken = async () =>
      (await client.schedule.getHandle('crosswind-p').describe()).info.recentActions.map(({ scheduledAt }) =>
        Number(scheduledAt),
      );
    await until(async () => (await taken()).some((time) => time > back));
    expect((await taken()).filter((time) => time <= back && time >= back - 2 * PERIOD_MS)).toEqual([back]);
    await client.connection.close();
    await up.stop();
  });

  describe('on a named server', () => {
    let server: TestServer;
    beforeAll(async () => void (server = await startServer()));
    afterAll(() => server.stop());
    const onQueue = (queue: string) => project('--address', server.address, '--task-queue', queue);

    test("apply matches the file, keeps a pause and touches nobody else's", async () => {
      const action = { type: 'startWorkflow', workflowType: 'theirs', taskQueue: 'q' } as const;
      await server.client.schedule.create({ scheduleId: 'crosswind-theirs@q', spec: {}, action });
      const [mine, otherQueue, otherWorkspace] = [onQueue('q'), onQueue('r'), onQueue('q')];
      mine.write(pipeline('a', '30 3 1 1 *'), pipeline('b', '0 4 1 1 *'));
      otherQueue.write(pipeline('a', '0 5 1 1 *'));
      otherWorkspace.write(pipeline('c', '0 6 1 1 *'));
      const [first] = await Promise.all([mine, otherQueue, otherWorkspace].map(({ json }) => json('apply')));
      expect(changesOf(first)).toEqual(['a created', 'b created']);
      expect(first.warnings).toEqual([expect.stringContaining('No worker is polling task queue q')]);
      expect(changesOf(await mine.json('apply'))).toEqual(['a unchanged', 'b unchanged']);

      expect(await mine.run('delete')).toMatchObject({ status: 2, error: expect.stringContaining('several') });
      expect(changesOf(await mine.json('pause'))).toEqual(['a paused', 'b paused']);
      mine.write(pipeline('a', '30 2 * * *', '    time-zone: America/New_York\n'));
      const second = await mine.json('apply');
      expect(changesOf(second)).toEqual(['a updated', 'b removed']);
      expect((await mine.run('apply')).stdout).toMatch(
        /^a: unchanged\n {2}At 02:30 \(America\/New_York\)\n {2}Paused, or else next: (\w{3} [\d-]{10} 0[23]:30(, |\n)){3}$/,
      );
      expect(await mine.json<Listed[]>('list')).toMatchObject([
        { name: 'a', schedule: '30 2 * * *', timeZone: 'America/New_York', paused: true },
        { name: 'c', paused: false },
      ]);

      await mine.json('resume', 'a');
      expect(await server.client.schedule.getHandle('crosswind-a@q').describe()).toMatchObject({
        state: { paused: false },
        policies: { overlap: 'BUFFER_ONE', catchupWindow: 24 * 3_600_000 },
      });
      otherWorkspace.write(pipeline('a', '0 6 1 1 *'));
      expect(await otherWorkspace.run('apply')).toMatchObject({
        status: 2,
        error: expect.stringContaining('--task-queue'),
      });
      await mine.json('delete');
      expect(await mine.run('delete')).toMatchObject({ status: 2, error: expect.stringContaining('Name one of c.') });
      const ids = [];
      for await (const { scheduleId } of server.client.schedule.list()) ids.push(scheduleId);
      expect(ids.sort()).toEqual(['crosswind-a@r', 'crosswind-c@q', 'crosswind-theirs@q']);
    });

    test('a schedule that a change of task queue left behind is pointed out', async () => {
      const { write, json } = project('--address', server.address);
      write(pipeline('a', '0 5 1 1 *'));
      await json('apply', '--task-queue', 'old');
      const { warnings } = await json('apply', '--task-queue', 'new');
      expect(warnings[0]).toContain('`crosswind schedule delete a --task-queue old`');
    });

    test('a wrong cron line is pointed at', async () => {
      const { write, run } = onQueue('wrong');
      write(pipeline('a', '61 3 * * *'));
      expect(await run('apply')).toMatchObject({
        status: 2,
        error: expect.stringMatching(/line 5: schedule can't be "61 3/),
      });
    });

    test('one schedule that is refused leaves all as they were', async () => {
      const action = { type: 'startWorkflow', workflowType: 'theirs', taskQueue: 'whole' } as const;
      await server.client.schedule.create({ scheduleId: 'crosswind-theirs@whole', spec: {}, action });
      const { write, run, json } = onQueue('whole');
      write(pipeline('a', '0 1 1 1 *', '    time-zone: America/Havana\n'), pipeline('old', '0 2 1 1 *'));
      await json('apply');
      const before = await json<Listed[]>('list');
      // The last zone passes our check, and only the server refuses it.
      for (const wrong of [
        pipeline('z', '0 25 * * *'),
        pipeline('theirs', '@daily'),
        pipeline('z', '@daily', '    time-zone: PST\n'),
      ]) {
        write(pipeline('a', '0 3 1 1 *'), pipeline('new', '0 4 1 1 *'), wrong);
        expect(await run('apply')).toMatchObject({ status: 2, error: expect.stringContaining('line 13') });
        expect(await json('list')).toEqual(before);
      }
    });

    test('a schedule fires by itself; train is only a client, and says when no worker is polling', async () => {
      const { cwd, write, json } = onQueue('clock');
      const data = smallData({ to: '2012-01', flights: 300 }, cwd);
      const where = flagsOf({ address: server.address, 'task-queue': 'clock' });
      const train = startCrosswind(['train', ...where, ...flagsOf(data), '--until', 'prepareWeather']);
      await train.waitFor(/No worker is polling task queue clock/);

      const worker = startCrosswind(['worker', ...where, '--threads', '1'], { cwd });
      expect(await train.ended).toMatchObject({
        status: 0,
        stdout: expect.stringContaining('Stopped after prepareWeather'),
      });
      write(pipeline('often', '@every 2s', '    stations: wban-to-airport-id-tz.csv\n    until: prepareWeather\n'));
      await json('apply');
      const handle = server.client.schedule.getHandle('crosswind-often@clock');
      const { action } = await until(async () => (await handle.describe()).info.recentActions[0]);
      await handle.delete();
      const result = await server.client.workflow.getHandle(action.workflow.workflowId).result();
      expect(result.steps).toMatchObject([{ step: 'prepareWeather' }]);
      expect(await worker.stop('SIGTERM')).toMatchObject({ status: 0 });
    });

    test('a namespace that is not there is named', async () => {
      const { status, error } = await onQueue('q').run('list', '--namespace', 'nowhere');
      expect({ status, error }).toEqual({ status: 2, error: expect.stringContaining('has no namespace nowhere') });
    });
  });
});
