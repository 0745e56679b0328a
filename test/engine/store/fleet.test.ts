import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { simulate } from '../../../core/flights/simulation/simulate';
import type { TrainResult } from '../../../core/pipeline/contract/outputs';
import { type BucketServer, describeWithS3, startS3, useEnv } from '../../support/buckets';
import { crosswind, crosswindJson, startCrosswind } from '../../support/cli';
import { scratch } from '../../support/folders';
import { countsOf, project } from '../../support/projects';
import { describeWithTemporal, startServer, type TestServer } from '../../support/server';
import { startProxy } from './proxy';
import { slowTest } from '../../support/slow';

const MONTHS = { from: '2012-01', to: '2012-04' };
const WITHOUT_SDKS = { NODE_OPTIONS: `--require ${JSON.stringify(join(__dirname, 'no-cloud-sdk.cjs'))}` };

describeWithS3()('a fleet', () => describeWithTemporal()('on S3', fleetTests));

function fleetTests() {
  let s3: BucketServer;
  let temporal: TestServer;
  let data: string;
  let alone: TrainResult;
  let onDisk: string[];
  let inBucket: string[];
  const home = scratch();

  /** A machine of its own, as far as folders go. */
  const machine = (port?: number) => ({
    env: { ...s3.env({ port }), TMPDIR: scratch(), HOME: scratch(), XDG_CACHE_HOME: scratch() },
  });
  const reach = (workspace: string) => [
    '--workspace',
    workspace,
    '--address',
    temporal.address,
    '--task-queue',
    workspace.slice(-8),
  ];

  async function startWorker(workspace: string, port?: number) {
    const flags = ['--threads', '1', '--cache-size', '1MiB', '--input-roots', data];
    const worker = startCrosswind(['worker', ...reach(workspace), ...flags], machine(port));
    await worker.waitFor(/\bready\b/);
    return worker;
  }

  async function historyOfAll() {
    const events = [];
    for await (const { workflowId, runId } of temporal.client.workflow.list()) {
      events.push(...(await temporal.client.workflow.getHandle(workflowId, runId).fetchHistory()).events!);
    }
    return events;
  }

  function expectSameAsAlone({ rows, fit, metrics, model }: TrainResult) {
    expect({ rows, rank: fit!.rank, version: model!.version }).toEqual({
      rows: alone.rows,
      rank: alone.fit!.rank,
      version: 1,
    });
    expect(Math.abs(fit!.deviance / alone.fit!.deviance - 1)).toBeLessThan(1e-9);
    expect(metrics!.auc).toBeCloseTo(alone.metrics!.auc, 9);
  }

  beforeAll(async () => {
    const folder = scratch();
    const paths = simulate(folder, { ...MONTHS, flights: 1500 });
    onDisk = (['flights', 'weather', 'stations'] as const).flatMap((option) => [`--${option}`, paths[option]]);
    [s3, temporal, alone] = await Promise.all([
      startS3(),
      startServer(),
      crosswindJson<TrainResult>(['train', ...onDisk], { cwd: home, env: WITHOUT_SDKS }),
    ]);
    useEnv(s3.env());
    data = s3.newUrl();
    inBucket = onDisk.map((text) => text.replace(folder, data));
    for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
      const path = join(entry.parentPath, entry.name);
      if (entry.isFile()) await s3.put(path.replace(folder, data), readFileSync(path));
    }
  });
  afterAll(() => Promise.all([s3.stop(), temporal.stop()]));

  test('needs an SDK, which the run on one machine did without', async () => {
    const { error } = await crosswind(['models', 'list', '--workspace', data], {
      env: { ...machine().env, ...WITHOUT_SDKS },
    });
    expect(error).toContain('@aws-sdk/client-s3 was loaded');
  });

  describe('in a calm run', () => {
    let workspace: string;
    let result: TrainResult;
    let pids: number[];
    let logs: string;
    let outside: Awaited<ReturnType<typeof crosswind>>;
    const command = <Value>(...args: string[]) => crosswindJson<Value>([...args, '--workspace', workspace], machine());

    beforeAll(async () => {
      workspace = s3.newUrl();
      const workers = await Promise.all([startWorker(workspace), startWorker(workspace)]);
      const train = await crosswind(['train', '--json', ...reach(workspace), ...inBucket], machine());
      if (train.status !== 0) throw new Error(train.stderr);
      outside = await crosswind(['train', ...reach(workspace), ...onDisk], machine());
      const ended = await Promise.all(workers.map((worker) => worker.stop()));
      result = JSON.parse(train.stdout) as TrainResult;
      pids = workers.map(({ child }) => child.pid!);
      logs = [train, ...ended].map(({ stdout, stderr }) => stdout + stderr).join('\n');
    });

    test("gives one machine's result", () => expectSameAsAlone(result));

    test('spreads the months over both workers', async () => {
      const events = await historyOfAll();
      const workedOnJoins = events.flatMap((event, at) => {
        const started = event.activityTaskStartedEventAttributes;
        const scheduled = started && events[at - Number(event.eventId) + Number(started.scheduledEventId)];
        return scheduled?.activityTaskScheduledEventAttributes?.activityType?.name?.startsWith('join')
          ? [parseInt(started!.identity!)]
          : [];
      });
      expect(new Set(workedOnJoins)).toEqual(new Set(pids));
    });

    test('refuses inputs outside the roots', () => {
      expect(outside).toMatchObject({ status: 2, error: expect.stringContaining("outside the worker's input roots") });
    });

    test('leaves the secret in no history, log or stored file', async () => {
      const { store } = await openWorkspace(workspace, { cacheDir: scratch() });
      const plain = (value: unknown): unknown =>
        ArrayBuffer.isView(value)
          ? Buffer.from(value as Uint8Array).toString()
          : value && typeof value === 'object'
            ? Object.values(value).map(plain)
            : value;
      const history = JSON.stringify(plain(await historyOfAll()));
      expect(history).toContain(data);
      const objects = await store.list('');
      expect(objects.map(({ key }) => store.locate(key))).toEqual(
        expect.arrayContaining([result.files.model, result.files.report]),
      );
      const stored = await Promise.all(
        objects.map(async ({ key }) => Buffer.from((await store.read(key))!.bytes).toString()),
      );
      expect([history, logs, ...stored].filter((text) => text.includes(s3.secret))).toEqual([]);
    });

    test('serves score and export as a folder does', async () => {
      const out = scratch();
      const text = (name: string) => readFileSync(join(out, name), 'utf8');
      await Promise.all([
        command('score', '--model', 'delay', ...inBucket, '--out', join(out, 'bucket.csv')),
        crosswindJson(['score', '--model', 'delay', ...onDisk, '--out', join(out, 'folder.csv')], { cwd: home }),
        command('export', '--model', result.files.model!, '--out', join(out, 'model.sql')),
      ]);
      expect(text('bucket.csv').trimEnd().split('\n')).toHaveLength(1 + alone.rows!.flights!);
      expect(text('bucket.csv')).toBe(text('folder.csv'));
      expect(text('model.sql')).toContain('ArrDel15_Pred');
    });

    test('serves inspect, models and gc', async () => {
      expect(JSON.stringify(await command('inspect', result.files.binary!))).toContain(`"rows":${alone.rows!.flights}`);
      const opened = await openWorkspace(workspace, { cacheDir: scratch() });
      const before = await opened.listResults();
      await command('gc', '--max-size', '1KiB');
      expect((await opened.listResults()).length).toBeLessThan(before.length);
      expect(JSON.stringify(await command('models', 'list'))).toContain('"version":1');
    });
  });

  slowTest('finishes when a worker is killed halfway through publishing', async () => {
    const workspace = s3.newUrl();
    const proxy = await startProxy(s3.port);
    const [doomed, survivor] = await Promise.all([startWorker(workspace, proxy.port), startWorker(workspace)]);
    proxy.fault = ({ method, url }) => {
      if (method !== 'PUT' || !/results\/join.*manifest/.test(url)) return undefined;
      doomed.child.kill('SIGKILL');
      return 'drop';
    };
    try {
      expectSameAsAlone(await crosswindJson<TrainResult>(['train', ...reach(workspace), ...inBucket], machine()));
      expect(doomed.child.signalCode).toBe('SIGKILL');
      expect(await survivor.stop()).toMatchObject({ status: 0 });
    } finally {
      proxy.stop();
    }
  });

  test('runs a graph file over objects in a bucket, and publishes to a prefix', async () => {
    const [workspace, out] = [s3.newUrl(), s3.newUrl()];
    const flags = reach(workspace);
    const { cwd, add } = project(machine(), flags);
    const graph = `params: { name: a }
steps:
  count: { for-each: '${data}/flights/*', run: wc -l <"$ITEM" >"$OUT/n", session: s }
  sum: { needs: count, params: name, run: cat "$IN"/count/*/n | wc -l >"$OUT/$PARAM_NAME", publish: '${out}' }`;
    const counting = add('counting', graph);
    const worker = startCrosswind(['worker', ...flags, '--input-roots', scratch()], { ...machine(), cwd });
    expect(countsOf(await counting.run())).toEqual(['count 0/4', 'sum 0/1']);
    expect(countsOf(await counting.run('--param', 'name=b', '--force', 'count'))).toEqual(['count 0/4', 'sum 0/1']);
    await worker.stop();
    const { unconfined, inputs } = await openWorkspace(workspace, { cacheDir: scratch() });
    const objects = await (await unconfined.prefix(out)).list(new AbortController().signal);
    expect(objects.map(({ name }) => name)).toEqual(['_SUCCESS', 'b']);
    const [file] = await inputs.list(out, 'out');
    expect(await inputs.withFile(file, async (path) => Number(readFileSync(path, 'utf8')))).toBe(4);
  });
}
