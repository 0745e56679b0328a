import { cpSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { resolveOptions } from '../../core/pipeline/options/resolve';
import { grant, isGranted } from '../../core/engine/runs/grants';
import { resolveCodeGraph } from '../../core/engine/pipelines/resolve-run';
import { openWorkspace } from '../../core/engine/workspace/open';
import { startTraining } from '../../workers/training';
import { crosswindJson } from '../support/cli';
import { scratch } from '../support/folders';
import { describeWithTemporal, startUp } from '../support/server';
import { flagsOf, smallData } from '../support/training';

const REFUSED = /outside the worker's input roots.*--input-roots/;

describe("a workflow's input", () => {
  const [outside, named] = [scratch({ 'a.csv': 'hush' }), scratch({ 'a.csv': '' })];
  const folder = scratch({
    'data/a.csv': '',
    'linked/a.csv': '',
    '.env': 'KEY=hush',
    'temporal.yaml': '',
    '.crosswind/demo/a.csv': '',
  });
  symlinkSync(join(outside, 'a.csv'), join(folder, 'linked/b.csv'));
  symlinkSync('.env', join(folder, 'alias.csv'));
  const delay = { flights: named, weather: 's3://ops/weather', btsUrl: 'http://127.0.0.1:1/bts', keep: 5 };
  const worker = {
    folder,
    pipelines: () => ({ delay, held: { ...delay, promotion: 'manual' } }),
    untrusted: { workspace: join(folder, '.crosswind') },
  };

  test.each<object>([
    { flights: 'data' },
    { flights: 'data/*.csv' },
    { flights: '.crosswind/demo' },
    { stations: join(named, 'a.csv') },
    { weather: 's3://ops/weather/2024' },
    { download: '2024', btsUrl: 'http://127.0.0.1:1/bts/older' },
    { promotion: 'manual', promotionTolerance: 0, minTestRows: 5000, keep: 9 },
  ])('may be %j', (input) => expect(resolveOptions(input, worker)).resolves.toMatchObject({ name: 'delay' }));

  test.each<object>([
    { flights: join(outside, 'a.csv') },
    { flights: join(outside, 'absent.csv') },
    { mapping: '../*/a.csv' },
    { flights: 'linked' },
    { stations: '.env' },
    { stations: '.e*' },
    { stations: 'alias.csv' },
    { mapping: 'temporal.yaml' },
    { weather: 's3://ops/weather-private' },
    { download: '2024', iemUrl: 'http://127.0.0.1:1/other' },
    { name: 'another', flights: outside },
  ])('may not name %j', (input) => expect(resolveOptions(input, worker)).rejects.toThrow(REFUSED));

  test.each<object>([
    { promotion: 'always' },
    { name: 'held', promotion: 'auto' },
    { promotionTolerance: 1 },
    { minTestRows: 0 },
    { keep: 1 },
    { maxSize: '1MB' },
  ])('may not loosen %j', (input) => expect(resolveOptions(input, worker)).rejects.toThrow("can't loosen"));

  test('loosens nothing by unsetting it', async () => {
    const options = await resolveOptions({ name: 'held', promotion: null, keep: null }, worker);
    expect([options.promotion, options.keep]).toEqual(['manual', undefined]);
  });

  test.each([{ inputs: [outside] }, { forEach: `${outside}/*` }, { publish: outside }])(
    'may not hold a graph with %j',
    async (keys) => {
      const request = { graph: [{ step: 'a', ...keys }], workflowType: 'runGraph' };
      const resolving = resolveCodeGraph(request, { ...worker, definitions: [] }, async () => ({}) as never);
      await expect(resolving).rejects.toThrow(REFUSED);
      const withRoots = (roots: string[]) => {
        const host = { ...worker, untrusted: { ...worker.untrusted, roots }, definitions: [] };
        return resolveCodeGraph(request, host, async () => ({}) as never);
      };
      await expect(withRoots([named])).rejects.toThrow(REFUSED);
      await expect(withRoots([outside])).resolves.toMatchObject({ name: 'runGraph' });
    },
  );

  test("is vouched for only as it was given, and in that workflow or that schedule's runs", async () => {
    const { store } = await openWorkspace(scratch());
    await grant(store, 'nightly', { keep: 1, test: undefined });
    expect(await isGranted(store, 'nightly-2026-01-01T03:30:00Z', { keep: 1 })).toBe(true);
    expect(await isGranted(store, 'nightly', { keep: 2 })).toBe(false);
    expect(await isGranted(store, 'another', { keep: 1 })).toBe(false);
  });
});

describeWithTemporal()('under up', () => {
  test('a client is confined, and train is not', async () => {
    const data = smallData({ to: '2012-01', flights: 100 });
    const cwd = scratch({ 'temporal.yaml': 'pipelines:\n  delay:\n    flights: flights\n    promotion: manual\n' });
    cpSync(data.flights, join(cwd, 'flights'), { recursive: true });
    const secret = join(scratch(), 'secret.txt');
    writeFileSync(secret, 'hush\nhush\n');
    const up = await startUp([], { cwd });
    const client = new Client({ connection: Connection.lazy({ address: up.address }) });
    const run = async (input: object) => (await startTraining(client, input)).result();
    try {
      await expect(run({ flights: secret })).rejects.toThrow(REFUSED);
      await expect(run({ promotion: 'always', keep: 1 })).rejects.toThrow("can't loosen promotion to always");
      const flags = flagsOf({ ...data, promotion: 'always', until: 'prepareWeather' });
      expect(await crosswindJson(['train', ...flags], { cwd })).toMatchObject({ steps: [{ step: 'prepareWeather' }] });
      expect(readdirSync(join(cwd, '.crosswind'), { recursive: true }).join()).not.toMatch(/grants\/\w/);
    } finally {
      await client.connection.close();
      await up.stop();
    }
  });
});
