import { appendFileSync, readFileSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from '../../../core/flights/simulation/simulate';
import type { TrainOptions } from '../../../core/pipeline/options/options';
import { scratch } from '../../support/folders';
import { joinAll } from './support';

const SMALL = { flights: 150, airports: 4 };

/** Months from January 2012 on, joined once. `again` gives the parts that each step builds. */
async function warmed(to: string, settings: TrainOptions = {}) {
  const folder = scratch();
  const files = simulate(folder, { ...SMALL, from: '2012-01', to });
  const options = { ...files, ...settings };
  const { workspace } = await joinAll(options);
  const again = async (changes: TrainOptions = {}) => (await joinAll({ ...options, ...changes }, workspace)).built;
  const expectAsCold = async () => {
    const [cached, cold] = [await joinAll(options, workspace), await joinAll(options)].map(({ outputs, warnings }) => [
      outputs.importBinary.digest,
      outputs.exportPartitions.months,
      warnings,
    ]);
    expect(cached).toEqual(cold);
  };
  const fileOf = (kind: 'flights' | 'weather', month: number) =>
    join(files[kind], readdirSync(files[kind]).sort()[month - 1]);
  return { folder, files, again, expectAsCold, fileOf };
}

const edit = (path: string, change: (text: string) => string) =>
  writeFileSync(path, change(readFileSync(path, 'utf8')));
const withoutLastLine = (text: string) => text.replace(/[^\n]*\n$/, '');

test.each(['classic', 'live'] as const)('a ninth month redoes at most two parts of any step (%s)', async (recipe) => {
  const { folder, again, expectAsCold } = await warmed('2012-08', { recipe });
  simulate(folder, { ...SMALL, from: '2012-09' });
  const built = await again();
  expect(Math.min(...built)).toBeGreaterThan(0);
  expect(Math.max(...built)).toBeLessThanOrEqual(2);
  await expectAsCold();
});

describe('with four months', () => {
  let data: Awaited<ReturnType<typeof warmed>>;
  beforeAll(async () => {
    data = await warmed('2012-04');
  });

  test('nothing is redone for a new formula, test period or file name', async () => {
    const path = data.fileOf('flights', 2);
    renameSync(path, path.replace('.csv', '-renamed.csv'));
    expect(await data.again({ formula: 'ArrDel15 ~ Carrier + VisibilityOrigin', test: '2012-02' })).toEqual([
      0, 0, 0, 0, 0,
    ]);
  });

  test('a new exchange redoes no join', async () => {
    expect(await data.again({ exchange: 'csv' })).toEqual([0, 0, 0, 4, 4]);
  });

  test.each([{ lead: 1 }, { align: 'legacy' }] as const)('%j redoes all', async (change) => {
    expect(await data.again(change)).toEqual([4, 4, 4, 4, 4]);
  });

  test('revised flights redo their month, and no weather', async () => {
    edit(data.fileOf('flights', 2), withoutLastLine);
    expect(await data.again()).toEqual([0, 1, 1, 1, 1]);
  });

  test('a report revised in mid-month redoes no join of another month', async () => {
    edit(data.fileOf('weather', 2), (text) => text.replace(/^\d+,20120215,.*\n/gm, ''));
    expect((await data.again()).slice(1)).toEqual([1, 1, 1, 1]);
  });

  test('a new airport in one month, with a line in the map, leaves the others', async () => {
    edit(data.fileOf('flights', 3), (text) => text.replace(/,\d{5},"\w{3}","ZZ"/, ',10165,"ADK","ZZ"'));
    appendFileSync(data.files.stations, '10165,25704,-10\n');
    expect(await data.again()).toEqual([1, 1, 1, 1, 1]);
  });

  test("a change to a station's offset is noticed", async () => {
    edit(data.files.stations, (text) => text.replace(/,-\d\n/, ',-9\n'));
    expect(await data.again()).toEqual([4, 4, 4, 4, 4]);
  });

  test('a removed file drops out', async () => {
    rmSync(data.fileOf('flights', 4));
    rmSync(data.fileOf('weather', 1));
    const [, joins] = await data.again();
    expect(joins).toBe(2);
  });

  test('after all that, the cached result is the cold one', () => data.expectAsCold());
});

test("live redoes a month's neighbours when its flights are revised", async () => {
  const { again, fileOf } = await warmed('2012-04', { recipe: 'live' });
  edit(fileOf('flights', 1), withoutLastLine);
  expect((await again()).slice(0, 2)).toEqual([0, 2]);
});
