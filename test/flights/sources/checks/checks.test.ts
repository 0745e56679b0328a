import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { hhmmOf } from '../../../../core/flights/sources/cells/clock';
import { simulate } from '../../../../core/flights/simulation/simulate';
import { ROOT, scratch } from '../../../support/folders';
import { lines } from '../support/reading';
import { described, filesUnder, hoursAfter, saying, warningsIn, warningsOf } from './support';

const range = (count: number) => Array.from({ length: count }, (_, at) => at);

test.each([1, 2, 3])('simulated data gives no finding (seed %i)', async (seed) => {
  const folder = scratch();
  simulate(folder, { from: '2012-03', flights: 600 * seed, airports: 4 * seed, seed });
  expect(warningsIn(await described(filesUnder(folder)))).toEqual([]);
});

test('the input cases give no finding', async () => {
  const cases = join(ROOT, 'test/cases');
  const warnings = [];
  for (const name of readdirSync(cases)) {
    const files = await described(filesUnder(join(cases, name)));
    warnings.push(...warningsIn(files.filter(({ evidence }) => evidence)).map((text) => `${name}/${text}`));
  }
  expect(warnings).toEqual([]);
});

describe('weather', () => {
  /** Chicago is warmest at 21:00 UTC. */
  const reports = (count: number, peak = 21, first = 0) =>
    range(count).map((at) => {
      const degrees = 60 + 9 * Math.cos((Math.PI * (first + at - peak)) / 12) + ((at * 7) % 5);
      return `ORD,${hoursAfter('2024-06-01T00:00', first + at)},${degrees.toFixed(1)},${5 + (at % 9)}`;
    });
  const HEADER = 'station,valid,tmpf,sknt';

  test('local times taken as UTC are found in any order of rows, and weather-zone mends them', async () => {
    const rows = reports(240, 16);
    const files = { 'ord.csv': lines(HEADER, ...rows.map((_, at) => rows[(at * 77) % 240])) };
    expect(await warningsOf(files)).toEqual(saying(/^ord.csv: .* 5 hours before .*set weather-zone to local/));
    expect(await warningsOf(files, { weatherZone: 'local' })).toEqual([]);
  });

  test('only the file with the wrong clock is named', async () => {
    const files = { 'a.csv': lines(HEADER, ...reports(240)), 'b.csv': lines(HEADER, ...reports(240, 2, 240)) };
    expect(await warningsOf(files)).toEqual(saying(/^b.csv: .* 5 hours after/));
  });

  test('a day tells nothing, but daily files together do', async () => {
    const days = (count: number) =>
      Object.fromEntries(range(count).map((day) => [`${day}.csv`, lines(HEADER, ...reports(24, 16, 24 * day))]));
    expect(await warningsOf(days(2))).toEqual([]);
    expect(await warningsOf(days(6))).toHaveLength(6);
  });

  test.each([
    ['station,valid,air_temp_f,sknt', [/value for temperature, while .* not used: air_temp_f\. .*--draft/]],
    ['station,valid,Luft,sknt', [/value for .*temperature.* not used: Luft\./]],
    ['station,valid,tmpf,WindKnots', [/value for wind, .*WindKnots/]],
    ['station,valid,tmpf,drct', []],
    ['station,valid,tmpf,tmpc', []],
  ])('under %s, the warnings of unused columns are %j', async (header, warnings) => {
    expect(await warningsOf({ 'a.csv': lines(header, ...reports(3)) })).toEqual(saying(...warnings));
  });

  test('Fahrenheit under the name of Celsius is mostly impossible, unlike a code for missing', async () => {
    const file = (rows: string[]) => ({ 'a.csv': lines('station,valid,tmpc,sknt', ...rows) });
    expect(await warningsOf(file(reports(48)))).toEqual(saying(/DryBulbCelsius are impossible.*another unit/));
    expect(await warningsOf(file(reports(48).map((row) => row.replace(/\d+\.\d/, '-9999'))))).toEqual([]);
  });

  test('a stray report has its line, counting those that were rejected', async () => {
    const rows = [...reports(30), 'ORD,never,1,1', 'ORD,2042-06-01 00:00,60,5'];
    expect(await warningsOf({ 'a.csv': lines(HEADER, ...rows) })).toEqual(
      saying(/^a.csv: Line 33: This report is dated 2042-06-01, .* of 2024-06\./),
    );
  });
});

describe('flights', () => {
  const ROUTES = [
    { from: 'JFK', to: 'LAX', offsets: [-5, -8], minutes: 370, miles: 2475 },
    { from: 'SEA', to: 'ORD', offsets: [-8, -6], minutes: 245, miles: 1721 },
    { from: 'DEN', to: 'ATL', offsets: [-7, -5], minutes: 175, miles: 1199 },
  ];
  const clock = (minutes: number) => hhmmOf((minutes + 2880) % 1440);
  type Cells = Record<string, string | number | undefined>;

  /** Flights from 06:00 to 22:00, on their own clocks or on one that is so many hours from UTC. */
  function flights(zone?: number, change: (cells: Cells, at: number) => Cells = () => ({}), count = 192) {
    const rows = range(count).map((at) => {
      const { from, to, offsets, minutes, miles } = ROUTES[at % 3];
      const leaves = 360 + 5 * (at % 192) - 60 * offsets[0];
      const arrives = leaves + minutes + 60 * (zone ?? offsets[1]);
      const cells = {
        FL_DATE: '2011-01-15',
        CARRIER: 'AA',
        ORIGIN: from,
        DEST: to,
        CRS_DEP_TIME: clock(leaves + 60 * (zone ?? offsets[0])),
        CRS_ARR_TIME: clock(arrives),
        ARR_TIME: clock(arrives + 7),
        ARR_DELAY: 7,
        CRS_ELAPSED_TIME: minutes,
        DISTANCE: miles,
      };
      return Object.entries({ ...cells, ...change(cells, at) }).filter(([, value]) => value !== undefined);
    });
    return lines(rows[0].map(([name]) => name).join(), ...rows.map((row) => row.map(([, value]) => value).join()));
  }
  const bare = () => ({ CRS_ELAPSED_TIME: undefined, DISTANCE: undefined });
  const byId = ({ ORIGIN, DEST }: Cells) => ({
    ORIGIN: 10_000 + String(ORIGIN).charCodeAt(0),
    DEST: 11_000 + String(DEST).charCodeAt(0),
  });
  const hours = ({ CRS_DEP_TIME }: Cells, at: number) => ({
    CRS_DEP_TIME: at ? Math.floor(+CRS_DEP_TIME! / 100) : 600,
  });
  const halfDay = ({ CRS_DEP_TIME: time }: Cells) => ({
    ...bare(),
    CRS_DEP_TIME: +time! >= 1300 ? +time! - 1200 : time,
  });

  test.each<[string, string, RegExp[]]>([
    ['local times', flights(), []],
    ['local times without durations', flights(undefined, bare), []],
    ['local times by id', flights(undefined, byId), []],
    ['too few to tell', flights(0, undefined, 12), []],
    ['UTC', flights(0), [/^a.csv: Many flights leave between.*set flights-zone to UTC/]],
    ['UTC in a file longer than the sample', flights(0, undefined, 20_000), [/set flights-zone to UTC/]],
    ['one zone', flights(-7), [/no account of the airports' time zones.*flights-zone/]],
    ['one zone without durations', flights(-7, bare), [/no account of/]],
    ['one zone by id', flights(-7, byId), [/no account of/]],
    ['a 12-hour clock', flights(undefined, halfDay), [/lost their AM and PM/]],
    ['whole hours but for one row', flights(undefined, hours), [/probably whole hours/]],
    ['arrivals of zero', flights(undefined, () => ({ CRS_ARR_TIME: 0, ARR_TIME: '' })), [/zeros for unknown/]],
    [
      'durations as hhmm',
      flights(undefined, (it) => ({ CRS_ELAPSED_TIME: clock(+it.CRS_ELAPSED_TIME!) })),
      [/durations/],
    ],
    ['delays in seconds', flights(undefined, () => ({ ARR_DELAY: 420 })), [/The arrival delays are not/]],
    ['tail numbers by another name', flights(undefined, () => ({ Registration: 'N1' })), [/tail-number.*Registration/]],
    ["an airline's name of one word", flights(undefined, () => ({ CARRIER: 'Breeze' })), [/are names.*Breeze/]],
  ])('%s', async (_, text, warnings) => {
    expect(await warningsOf({ 'a.csv': text })).toEqual(saying(...warnings));
  });

  test('flights-zone mends times in UTC', async () => {
    expect(await warningsOf({ 'a.csv': flights(0) }, { flightsZone: 'UTC' })).toEqual([]);
  });

  test.each([
    ['2021-01-15', [/^a.csv: Line 42: This flight is dated 2021-01-15, far from .* of 2011-01\. Its year/]],
    ['2001-01-15', [/Line 42/]],
    ['2012-01-15', [/Line 42/]],
    ['2011-06-15', []],
  ])('a row of %s among those of January 2011', async (FL_DATE, warnings) => {
    const text = flights(undefined, (_, at) => (at === 40 ? { FL_DATE } : {}));
    expect(await warningsOf({ 'a.csv': text })).toEqual(saying(...warnings));
  });

  test('a file of one row can stray, but a sample of another year does not', async () => {
    const later = (count: number) => flights(undefined, () => ({ FL_DATE: '2021-01-15' }), count);
    expect(await warningsOf({ 'a.csv': flights(), 'b.csv': later(1) })).toEqual(saying(/^b.csv: Line 2/));
    expect(await warningsOf({ 'a.csv': flights(), 'b.csv': later(9) })).toEqual([]);
  });
});

test.each([
  ['name,datetime,temp,description', 'JFK,2024-01-01T00:00,3,Clear'],
  ['carrier,name,when,from,to,late by', 'AA,American,2024-01-01T08:00,JFK,ORD,3'],
])('a table with %s is refused, not skipped as a list of codes', async (header, row) => {
  expect(await warningsOf({ 'feed.csv': lines(header, row, row) })).toEqual(saying(/fits no known layout/));
});
