import { join } from 'node:path';
import { builtFile } from '../../core/base/paths';
import { resolveOptions } from '../../core/pipeline/options/resolve';
import * as crosswind from '../../index';
import { quotaCores, resourcesOf } from '../../workers/resources';
import { workflowCode } from '../../workers/workflow-code';
import * as workflows from '../../workflows';
import { scratch } from '../support/folders';

const { CrosswindPlugin, simpleStep } = crosswind;
const GIB = 2 ** 30;

test('the package exports just these', () => {
  expect(Object.keys(crosswind).sort()).toEqual([
    'CrosswindPlugin',
    'InputError',
    'MachineError',
    'defineStep',
    'followTraining',
    'openPredictor',
    'simpleStep',
    'startTraining',
  ]);
  expect(Object.keys(workflows).sort()).toEqual([
    'crosswindGate',
    'crosswindHelp',
    'crosswindNotices',
    'crosswindParts',
    'crosswindRun',
    'crosswindSession',
    'defineGraph',
    'delayGraph',
    'runGraph',
    'runPipeline',
    'sliceGraph',
    'trainDelayModel',
  ]);
});

describe('the plugin', () => {
  const own = async () => 'own';
  const configure = (activities: object, ...names: string[]) => {
    const steps = names.map((name) => simpleStep(name, own));
    const host = { taskQueue: 'host', workflowsPath: 'own.js', activities };
    return new CrosswindPlugin({ workspace: scratch(), steps }).configureWorker(host);
  };

  test("adds an activity for each step, and keeps the host's activities and workflows", async () => {
    const options = await configure({ own }, 'publish');
    const steps = [...workflows.delayGraph.map(({ step }) => step), 'publish'];
    expect(Object.keys(options.activities!)).toEqual(expect.arrayContaining(steps));
    expect(options).toMatchObject({ workflowsPath: 'own.js', activities: { own } });
    expect(options.workflowBundle).toBeUndefined();
  });

  test('gives a worker with no workflows the prebuilt bundle, or its source if another SDK version is installed', async () => {
    const options = await new CrosswindPlugin({ workspace: scratch() }).configureWorker({ taskQueue: 'bare' });
    expect(options.workflowBundle).toEqual({ codePath: builtFile('workflow-bundle.js') });
    expect(workflowCode('1.28.99')).toEqual({ workflowsPath: builtFile('workflows/index.js') });
  });

  test('without the delay steps, leaves their names to the host', async () => {
    const plugin = (...names) =>
      new CrosswindPlugin({
        workspace: scratch(),
        delaySteps: false,
        steps: names.map((name) => simpleStep(name, own)),
      });
    const withActivity = await plugin().configureWorker({ taskQueue: 'host', activities: { fit: own } });
    expect(Object.keys(withActivity.activities!).filter((name) => !name.startsWith('crosswind'))).toEqual(['fit']);
    expect(withActivity.activities).toMatchObject({ fit: own });
    const withStep = await plugin('fit').configureWorker({ taskQueue: 'host' });
    expect(withStep.activities).toHaveProperty('fit');
  });

  test.each<[object, string[], string]>([
    [{ fit: own, split: own }, [], 'split, fit'],
    [{ crosswindOpenRun: own }, [], 'crosswindOpenRun'],
    [{ publish: own }, ['publish'], 'publish'],
    [{}, ['evaluate'], 'evaluate'],
    [{}, ['twin', 'twin'], 'twin'],
  ])('refuses a clash of names (%#)', async (activities, steps, named) => {
    await expect(configure(activities, ...steps)).rejects.toThrow(`is named ${named}.`);
  });
});

describe("a run's options", () => {
  const nightly = { flights: '/data/flights', weather: '/data/weather', test: '2012' };
  const resolve = (input: unknown, pipelines: object = { nightly }) =>
    resolveOptions(input, { pipelines: () => pipelines as never, folder: '/worker' });

  test("are the input over the worker's pipeline, with paths from the worker's folder", async () => {
    expect(await resolve({})).toMatchObject({ name: 'nightly', ...nightly });
    const options = await resolve({ name: 'nightly', flights: 'new/*.csv', test: null });
    expect(options).toMatchObject({ flights: join('/worker', 'new/*.csv'), weather: '/data/weather' });
    expect(options.test).toBeUndefined();
  });

  test("take nothing from another name's pipeline", async () => {
    expect((await resolve({ name: 'constructor', flights: '/flights' })).weather).toBeUndefined();
    await expect(resolve({ name: 'constructor' })).rejects.toThrow('There is no pipeline constructor.');
    expect(await resolve({}, { nightly, delay: { test: '2020' } })).toMatchObject({ name: 'delay', test: '2020' });
  });

  test.each<[unknown, string]>([
    [{}, 'has the pipelines nightly, weekly'],
    [{ workspace: '/etc' }, 'There is no option workspace'],
    ['2012', 'Give one object'],
    [{ name: 'weekly', formula: 'ArrDel15 ~ Carier' }, 'Carier'],
  ])('are refused if they are %j', async (input, message) => {
    const refusal = { name: 'InputError', message: expect.stringContaining(message) };
    await expect(resolve(input, { nightly, weekly: nightly })).rejects.toMatchObject(refusal);
  });
});

describe("a worker's resources", () => {
  test.each([
    [{}, 8, 64, 8, 4],
    [{}, 1, 64, 1, 1],
    [{}, 16, 2, 4, 1],
    [{ threads: 3 }, 8, 64, 3, 1.5],
    [{ memory: '512MiB' }, 8, 64, 2, 0.5],
    [{ threads: 4, memory: GIB / 8 }, 8, 64, 1, 0.125],
  ])('with %j, %d cores and %d GiB are %d threads and %d GiB', (options, cores, memory, threads, share) => {
    // Commands may have the whole machine, unless the worker was given less.
    const commandBytes = ('memory' in options ? share : memory) * GIB;
    expect(resourcesOf(options, { cores, memoryBytes: memory * GIB })).toEqual({
      threads,
      memoryBytes: share * GIB,
      commandBytes,
    });
  });

  test.each([{ threads: 0 }, { threads: 1.5 }, { memory: 'lots' }, { memory: 0 }])('cannot be %j', (options) => {
    expect(() => resourcesOf(options)).toThrow(`${Object.keys(options)} can't be`);
  });

  test.each<[Record<string, string>, number]>([
    [{}, Infinity],
    [{ 'sys/fs/cgroup/cpu.max': 'max 100000\n' }, Infinity],
    [{ 'sys/fs/cgroup/cpu.max': '150000 100000\n' }, 2],
    [{ 'proc/self/cgroup': '0::/pod/box\n', 'sys/fs/cgroup/pod/cpu.max': '300000 100000\n' }, 3],
    [{ 'sys/fs/cgroup/cpu/cpu.cfs_quota_us': '50000\n', 'sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000\n' }, 1],
    [{ 'sys/fs/cgroup/cpu/cpu.cfs_quota_us': '-1\n', 'sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000\n' }, Infinity],
  ])("respect a container's quota in %j", (files, cores) => {
    expect(quotaCores(scratch(files))).toBe(cores);
  });
});
