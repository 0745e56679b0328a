import { readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Lookups } from '../../../core/flights/airports/lookups';
import { IemClient } from '../../../core/flights/download/iem-client';
import { RETRY_POLICY } from '../../../core/flights/download/retry';
import { recentWeather } from '../../../core/flights/download/recent-weather';
import { downloadToFolder } from '../../../core/pipeline/downloading/to-folder';
import { parseOptions, type TrainOptions } from '../../../core/pipeline/options/options';
import { delaySteps } from '../../../core/pipeline/steps/all';
import { crosswind } from '../../support/cli';
import { scratch } from '../../support/folders';
import { runSteps } from '../../support/steps';
import { IEM_FAULTS, startIem, type IemFault, type TestIem } from './iem-server';
import { publishMonths } from './published';
import { startSite } from './site-server';

const HOUR = 3_600_000;
const NOW = Date.UTC(2024, 5, 15, 12, 10);
const HASTY = { tries: 3, gapMs: 1, stallMs: 1000 };

const coded = (...codes: string[]) => codes.map((code) => ({ code }));

let iem: TestIem;
beforeEach(async () => void ((iem = await startIem()).now = NOW));
afterEach(() => iem.close());

function fetchInto(folder: string, download: string, more: TrainOptions = {}) {
  return downloadToFolder(folder, {
    options: parseOptions({ download, airports: 'JFK,HNL', iemUrl: iem.url, ...more }),
    now: iem.now!,
    policy: HASTY,
    resources: { threads: 1, memoryBytes: 2 ** 30 },
    signal: new AbortController().signal,
  });
}

function filesIn(folder: string) {
  const weather = join(folder, 'weather');
  return Object.fromEntries(readdirSync(weather).map((name) => [name, readFileSync(join(weather, name), 'utf8')]));
}

async function freshCopy(download: string, more?: TrainOptions) {
  const folder = scratch();
  await fetchInto(folder, download, more);
  return filesIn(folder);
}

test('each hour asks only for the last few, and leaves earlier months alone', async () => {
  const folder = scratch();
  await fetchInto(folder, 'weather 2024-05-20..');
  expect(Object.fromEntries(iem.log[0].query)).toMatchObject({ station: 'JFK,PHNL', tz: 'UTC', report_type: '3,4' });
  const may = statSync(join(folder, 'weather/IEM_2024-05.csv'));

  iem.log.length = 0;
  iem.now = NOW + HOUR;
  expect(await fetchInto(folder, 'weather 2024-05-20..')).toMatchObject({
    weather: [{ status: 'unchanged' }, { status: 'downloaded' }],
    warnings: [],
  });
  expect(Math.min(...iem.log.map(({ from }) => from))).toBe(NOW - 2 * HOUR);
  expect(statSync(join(folder, 'weather/IEM_2024-05.csv')).mtimeMs).toBe(may.mtimeMs);
  const files = filesIn(folder);
  expect(files['IEM_2024-06.csv'].match(/^JFK,/gm)).toHaveLength(14 * 24 + 13);
  expect(files['stations.csv']).toBe('Code,Station\nHNL,PHNL\nJFK,JFK\n');
  expect(files).toEqual(await freshCopy('weather 2024-05-20..'));
});

test('a further airport is asked for alone, and one that has no station is named once asked', async () => {
  const folder = scratch();
  await fetchInto(folder, 'weather 2024-03-10');
  iem.log.length = 0;
  iem.stations.push('DJT', 'IWA');
  const airports = 'JFK,HNL,PBI,AZA,ZZZ';
  const { warnings } = await fetchInto(folder, 'weather 2024-03-10', { airports });
  expect(iem.log.map(({ stations }) => stations)).toEqual([['DJT', 'IWA', 'PBI', 'ZZZ']]);
  expect(warnings).toEqual([expect.stringContaining('No weather was found for ZZZ.')]);
  expect(filesIn(folder)).toEqual(await freshCopy('weather 2024-03-10', { airports }));
});

describe.each(['weather 2024-03-10', 'weather'])('for `%s`', (download) => {
  test.each(Object.keys(IEM_FAULTS) as (keyof typeof IEM_FAULTS)[])(
    'the file is whole though IEM %s',
    async (fault) => {
      const whole = await freshCopy(download);
      iem.faults = [IEM_FAULTS[fault], IEM_FAULTS.cutsAtALine];
      expect(await freshCopy(download)).toEqual(whole);
    },
  );
});

test.each(['overloaded', 'drops', 'cutsInALine', 'cutsAtALine', 'webPage'] as const)(
  'while IEM always %s, what we have stands, and the hours are made up later',
  async (fault) => {
    const folder = scratch();
    await fetchInto(folder, 'weather 2024-06-14..');
    const before = filesIn(folder);
    Object.assign(iem, { now: NOW + 9 * HOUR, always: IEM_FAULTS[fault] });
    const { warnings } = await fetchInto(folder, 'weather 2024-06-14..');
    expect(warnings).toEqual([expect.stringMatching(/Could not download IEM_2024-06.csv .* earlier download stands/)]);
    expect(filesIn(folder)).toEqual(before);
    iem.always = undefined;
    await fetchInto(folder, 'weather 2024-06-14..');
    expect(filesIn(folder)).toEqual(await freshCopy('weather 2024-06-14..'));
  },
);

test.each([3, 6, 12])(
  'the last %d hours of many stations are refused if every answer is cut at a line',
  async (hours) => {
    iem.stations = Array.from({ length: 340 }, (_, at) => `S${100 + at}`);
    const now = NOW / 60_000;
    const ask = () =>
      new IemClient(new URL(iem.url), { ...RETRY_POLICY, ...HASTY }).reports(iem.stations, [now - 60 * hours, now]);
    iem.always = IEM_FAULTS.cutsAtALine;
    expect(await ask()).toMatchObject({ why: 'the answer was cut off' });
    Object.assign(iem, { always: undefined, faults: [IEM_FAULTS.cutsAtALine] });
    expect(await ask()).toHaveProperty('reports.length', 340 * hours);
  },
);

test.each(['2024-03-01', '2024-03-09 12'])('past hours are made up if IEM stopped twice at %s', async (time) => {
  const [folder, download] = [scratch(), 'weather 2024-03-10'];
  const stops: IemFault = (response, honest) =>
    response.end(honest.replace(/^\w+,(\d{4}-.*)\n/gm, (line, rest: string) => (rest < time ? line : '')));
  iem.faults = [stops, stops];
  await fetchInto(folder, download);
  await fetchInto(folder, download);
  expect(filesIn(folder)).toEqual(await freshCopy(download));
});

test('past hours that are still empty the next night are not asked for again', async () => {
  const [folder, asked] = [scratch(), [] as boolean[]];
  for (const hours of [0, 24, 48]) {
    Object.assign(iem, { now: NOW + hours * HOUR, log: [] });
    await fetchInto(folder, 'weather 2024-03-10', { airports: 'YYY,ZZZ' });
    asked.push(iem.log.length > 0);
  }
  expect(asked).toEqual([true, true, false]);
});

test('a month that came empty is asked for again', async () => {
  const folder = scratch();
  iem.stations = [];
  await fetchInto(folder, 'weather 2024-03-10..2024-03-25');
  iem.stations = ['JFK'];
  expect((await fetchInto(folder, 'weather 2024-03-10..2024-03-25')).links).toEqual([['JFK', 'JFK']]);
});

test('a pipeline trains on it, and a night with no new flights asks IEM nothing', async () => {
  const bts = await startSite();
  try {
    await publishMonths(bts, '2024-01', '2024-02');
    const options = { download: '2024-01..2024-02', btsUrl: `${bts.url}/bts`, iemUrl: iem.url };
    const { outputs, workspace } = await runSteps([...delaySteps], options);
    expect(outputs.exportPartitions.months.map(({ withWeather }) => withWeather)).toEqual([64 * 31, 64 * 29]);
    // Two months, and the days on either side.
    expect(iem.log).toHaveLength(4);
    iem.log.slice(1).forEach(({ at }, before) => expect(at - iem.log[before].at).toBeGreaterThanOrEqual(1000));
    const again = await runSteps([delaySteps[0]], options, { workspace });
    expect(again.outputs.download).toEqual(outputs.download);
    expect(iem.log).toHaveLength(4);
  } finally {
    bts.close();
  }
});

test("an hourly job gets the weather for tomorrow's flights, and goes on in time when IEM stalls", async () => {
  iem.now = undefined;
  const tomorrow = new Date(Date.now() + 24 * HOUR).toISOString().slice(0, 10);
  const upcoming = `FL_DATE,OP_CARRIER,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME\n${tomorrow},AA,JFK,SJU,0800,1200\n`;
  const cwd = scratch({ 'upcoming.csv': upcoming });
  const args = ['download', 'weather', '--flights', 'upcoming.csv', '--iem-url', iem.url];

  iem.always = IEM_FAULTS.stalls;
  expect(await crosswind([...args, '--within', '2'], { cwd })).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^.*To download: about [^]*the time allowed ran out/),
  });
  expect(await crosswind(['inspect', 'data/weather'], { cwd })).toMatchObject({ status: 0 });

  iem.always = undefined;
  expect(await crosswind(args, { cwd })).toMatchObject({ status: 0 });
  expect(filesIn(join(cwd, 'data'))['stations.csv']).toBe('Code,Station\nJFK,JFK\nSJU,TJSJ\n');
  expect(readdirSync(join(cwd, 'data')).sort()).toEqual(['.download', 'weather']);
});

describe('the last few hours, in memory', () => {
  test('come whole after a cut', async () => {
    iem.faults = [IEM_FAULTS.cutsAtALine];
    const { csv, ...rest } = await recentWeather(coded('JFK', 'SJU', 'ZZZ'), {
      url: iem.url,
      now: NOW,
      withinMs: 60_000,
    });
    const at = '2024-06-15T11:53:00.000Z';
    expect(rest).toEqual({ latest: { JFK: { station: 'JFK', at }, SJU: { station: 'TJSJ', at } } });
    expect(csv.match(/^(JFK|TJSJ),/gm)).toHaveLength(12);
  });

  test.each(['silent', 'stalls', 'overloaded', 'cutsAtALine'] as const)(
    'are none, in time, if IEM %s',
    async (fault) => {
      iem.always = IEM_FAULTS[fault];
      const { csv, latest, problem } = await recentWeather(coded('JFK'), { url: iem.url, now: NOW, withinMs: 300 });
      expect([csv.includes('JFK'), latest, problem]).toEqual([false, {}, expect.stringContaining('Could not get')]);
    },
  );

  test('follow a map that knows an airport only by its id', async () => {
    const lookups = new Lookups({
      map: [
        { id: '1', station: 'KJFK' },
        { id: '2', station: 'KORD' },
      ],
      stations: [],
      places: [],
    });
    const { latest } = await recentWeather([{ id: '1' }, { id: '2', code: 'MDW' }], {
      url: iem.url,
      now: NOW - 24 * HOUR,
      lookups,
    });
    expect(latest).toMatchObject({ 1: { station: 'JFK' }, MDW: { station: 'ORD' } });
  });

  test('are not asked for where no airport could have a station', async () => {
    expect((await recentWeather(coded('<script>', ''), { url: iem.url })).latest).toEqual({});
    expect(iem.log).toEqual([]);
  });
});
