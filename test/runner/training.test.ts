import { mkdtempSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import type { WorkflowHandle } from '@temporalio/client';
import { simulate } from '../../core/flights/simulation/simulate';
import { startTraining, type TrainResult } from '../../index';
import { scratch } from '../support/folders';
import { describeWithTemporal, startServer, temporal, type TestServer } from '../support/server';
import { childrenOf, detailsOf, eventsOf, FAST_SERVER, type Rig, rigOn } from './rig';
import { slowTest } from '../support/slow';

const flightsIn = (folder: string) =>
  readdirSync(folder).reduce((sum, name) => sum + readFileSync(join(folder, name), 'utf8').split('\n').length - 2, 0);

describeWithTemporal()('trainDelayModel', () => {
  const folder = scratch();
  const data = simulate(folder, { from: '2012-01', to: '2012-02', flights: 600, airports: 3 });
  let server: TestServer;
  let rig: Rig;
  beforeAll(async () => {
    server = await startServer(FAST_SERVER);
    rig = rigOn(server);
    await rig.worker({ folder, pipelines: { small: { ...data, formula: 'ArrDel15 ~ CRSDepTime + WindSpeedOrigin' } } });
  });
  afterAll(() => server.stop());

  const start = (input: object, workflowId?: string) =>
    startTraining(server.client, input, { taskQueue: rig.taskQueue, workflowId });
  const execute = (id: string, ...more: string[]) => {
    const where = ['--address', server.address, '--task-queue', rig.taskQueue, '--workflow-id', id];
    return temporal(['workflow', 'execute', '--type', 'trainDelayModel', '-o', 'json', ...where, ...more]);
  };

  test("started by Temporal's own command with no input, trains the worker's pipeline and tells how it ended", async () => {
    const result: TrainResult = JSON.parse((await execute('stock')).stdout).result;
    expect(result).toMatchObject({ workflowId: 'stock', model: { name: 'small', version: 1, promoted: true } });
    expect(result.rows).toMatchObject({ flights: flightsIn(data.flights), rejected: 0 });
    expect(Object.keys(result.files)).toEqual(expect.arrayContaining(['joined', 'binary', 'predictions', 'model']));
    expect(result.steps.map(({ step }) => step)).toEqual([
      'prepareWeather',
      'joinOrigin',
      'joinDestination',
      'exportPartitions',
      'importBinary',
      'split',
      'fit',
      'evaluate',
      'persistModel',
    ]);
    expect(result.reads.map(({ step }) => step)).toEqual(['readFlights', 'readWeather']);
    expect(result.steps[1]).toMatchObject({ session: 'data', parts: 2, cached: 0 });

    const handle = server.client.workflow.getHandle('stock');
    expect(await detailsOf(handle)).toMatch(
      /Trained small@1, with an AUC of 0\.\d{4}[^]*\| joinOrigin \| data \| done \| 2 of 2/,
    );
    expect((await handle.describe()).memo?.outcome).toContain('It is the champion.');
  });

  test.each([
    ['{"tset": "2012"}', 'There is no option tset. Did you mean test?'],
    ['{"flights": "nowhere"}', `${folder}/nowhere`],
    ['{"test": "1999"}', '1999'],
  ])("fails on %s with the same message for Temporal's command as for our client", async (input, message) => {
    const { status, stdout } = await execute(input, '--input', input);
    const { failure } = JSON.parse(stdout).closeEvent.workflowExecutionFailedEventAttributes;
    expect([status, failure.applicationFailureInfo.type]).toEqual([1, 'InputError']);
    expect(failure.message).toContain(message);
    const ours = (await start(JSON.parse(input))).result();
    await expect(ours).rejects.toMatchObject({ name: 'InputError', message: failure.message });
  });

  test('stops after `until`, and a second start of its id follows the same run', async () => {
    const input = { flights: 'flights', until: 'joinOrigin' };
    const both = await Promise.all([start(input, 'twice'), start(input, 'twice')]);
    const [result, again] = await Promise.all(both.map((training) => training.result()));
    expect(again).toEqual(result);
    expect(result.steps.map(({ step }) => step)).toEqual(['prepareWeather', 'joinOrigin']);
    expect(result.model).toBeUndefined();
  });

  test('a long pipeline shares its months among activities, and a night takes one for each step', async () => {
    const months = { from: '2011-01', to: '2012-02', flights: 200, airports: 2, otherStations: 0, weather: false };
    const { flights } = simulate(mkdtempSync(join(folder, 'more-')), months);
    const last = join(flights, readdirSync(flights).sort().at(-1)!);
    async function night() {
      const training = await start({ name: 'year', flights, until: 'exportPartitions' });
      const { steps } = await training.result();
      const [session] = await childrenOf(server.client, training.handle);
      const scheduled = (await eventsOf(session)).map((event) => event.activityTaskScheduledEventAttributes);
      const activities = scheduled.filter((one) => one?.activityType?.name === 'joinDestination').length;
      return { ...steps[2], activities, details: await detailsOf(training.handle) };
    }
    renameSync(last, join(folder, 'last'));
    const first = await night();
    expect(first).toMatchObject({ step: 'joinDestination', parts: 13, cached: 0 });
    expect(first.activities).toBeLessThan(2 + 13);
    renameSync(join(folder, 'last'), last);
    const details = expect.stringContaining('2011-01 to 2012-02 (new: 2012-02): ');
    expect(await night()).toMatchObject({ parts: 14, cached: 13, activities: 1, details });
  });

  slowTest(
    "keeps 303 months well inside Temporal's limits",
    async () => {
      const months = { from: '1987-10', to: '2012-12', flights: 60, airports: 2, otherStations: 0, weather: false };
      const { flights } = simulate(mkdtempSync(join(folder, 'more-')), months);
      const training = await start({ name: 'long', flights, formula: 'ArrDel15 ~ CRSDepTime', test: '2012' });
      const { rows, steps } = await training.result();
      expect(rows?.flights).toBe(flightsIn(flights));
      expect(steps[1]).toMatchObject({ step: 'joinOrigin', parts: 303 });

      const family: WorkflowHandle[] = [training.handle];
      for (const handle of family) {
        family.push(...(await childrenOf(server.client, handle)));
        const events = await eventsOf(handle);
        expect(events.length).toBeLessThan(5000);
        expect(events.filter((event) => event.activityTaskScheduledEventAttributes).length).toBeLessThan(500);
        expect((await handle.describe()).historySize).toBeLessThan(2 * 2 ** 20);
      }
      expect(family.length).toBeGreaterThan(3);
    },
    600_000,
  );
});
