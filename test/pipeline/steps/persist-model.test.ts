import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from '../../../core/flights/simulation/simulate';
import { scratch } from '../../support/folders';
import { invertOutcomes, nightly } from './nightly';

test('night after night, with the real steps', async () => {
  const folder = scratch();
  const files = simulate(folder, { from: '2012-01', to: '2012-04' });
  const formula = 'ArrDel15 ~ Carrier + CRSDepTime + VisibilityOrigin';
  const { workspace, night } = await nightly({ ...files, test: 'last:1m', formula, promotionTolerance: 0.02 });

  const first = await night();
  expect(first).toMatchObject({
    model: { name: 'delay', version: 1, promoted: true },
    unchanged: false,
    warnings: [],
  });
  expect(first.files.model).toBe(join(workspace.location, 'models/delay/v1/model.json'));
  const { madeBy } = JSON.parse(readFileSync(first.files.model, 'utf8'));
  expect(madeBy).toMatchObject({ workflowId: 'night-1', settings: { test: '2012-04-01..2012-04-30', lead: 0 } });
  const flightFiles = (madeBy.files as { path: string }[])
    .map(({ path }) => path)
    .filter((path) => path.startsWith(files.flights));
  expect(flightFiles).toHaveLength(4);
  expect(readFileSync(first.files.sample, 'utf8').trimEnd().split('\n')).toHaveLength(1001);
  expect(readFileSync(first.files.report, 'utf8')).toContain('It is the first version.');

  renameSync(flightFiles[0], join(files.flights, 'renamed.csv'));
  expect(await night({ exchange: 'csv', partitions: 3, test: '2012-04' })).toEqual({
    ...first,
    unchanged: true,
    evaluation: expect.anything(),
  });
  renameSync(join(files.flights, 'renamed.csv'), flightFiles[0]);

  simulate(folder, { from: '2012-05' });
  const second = await night();
  expect(second).toMatchObject({ model: { version: 2, promoted: true }, warnings: [] });
  expect(readFileSync(second.files.report, 'utf8')).toContain('Added month: 2012-05.');

  for (const path of [flightFiles[0], flightFiles[2]]) invertOutcomes(path);
  const third = await night({ keep: 1 });
  expect(third.model).toMatchObject({ version: 3, promoted: false });
  expect(third.warnings).toEqual([
    expect.stringContaining('late share of 2012-01, 2012-03 is'),
    expect.stringContaining('delay@3 is not promoted'),
  ]);
});

test('a station map counts as data when it lies among the flights', async () => {
  const { flights, weather, stations } = simulate(scratch(), { from: '2012-01', to: '2012-01' });
  const map = join(flights, 'map.csv');
  renameSync(stations, map);
  const { night } = await nightly({ flights, weather, formula: 'ArrDel15 ~ CRSDepTime + VisibilityOrigin' });
  expect((await night()).model.version).toBe(1);

  const [header, ...lines] = readFileSync(map, 'utf8').trimEnd().split(/\r?\n/);
  const column = header.split(',').findIndex((name) => name.includes('WBAN'));
  const rows = lines.map((line) => line.split(','));
  [rows[0][column], rows[1][column]] = [rows[1][column], rows[0][column]];
  writeFileSync(map, [header, ...rows.map((row) => row.join(','))].join('\n'));
  expect((await night()).model.version).toBe(2);
});
