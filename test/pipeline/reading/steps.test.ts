import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { withLocalRun } from '../../../core/engine/runner/local-run';
import { releaseThreads } from '../../../core/engine/threads/pool';
import type { RunContext } from '../../../core/pipeline/contract/outputs';
import type { TrainOptions } from '../../../core/pipeline/options/options';
import { readFlights } from '../../../core/pipeline/reading/read-flights';
import { readWeather } from '../../../core/pipeline/reading/read-weather';
import { zipOf } from '../../flights/sources/support/file-formats';
import { column, lines, rowsOfSource } from '../../flights/sources/support/reading';
import { scratch } from '../../support/folders';
import { describeWith, program } from '../../support/outside';
import { contextFor, runSteps } from '../../support/steps';

const HEADER = 'FL_DATE,CARRIER,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,ARR_DELAY';
const flight = (at = 0) => `2013-01-15,AA,JFK,ORD,0800,1100,${at}`;
const flightsOf = (good: number, bad = 0) =>
  lines(HEADER, ...Array.from({ length: good }, (_, at) => flight(at)), ...Array(bad).fill('=oops'));
const FLIGHTS = flightsOf(3000);
const WEATHER = lines('WBAN,Date,Time,DryBulbCelsius', '94789,20130115,0053,1.0', '00001,20130115,0053,2.0');
const MAP = lines('AirportID,WBAN,TimeZone', '12478,94789,-5');
const LIST = lines('WBAN|CallSign|Latitude|Longitude|TimeZone', '00001|ORD|41.995|-87.9336|-6', '||7.2|168.8|12');

type Files = Record<string, string | Uint8Array>;

/** Reads a folder of flights/, weather/ and stations/, those that there are. */
async function read(files: Files, options: TrainOptions = {}, overrides: Partial<RunContext> = {}) {
  const folder = scratch({
    ...(Object.keys(files).some((name) => name.startsWith('flights/')) || { 'flights/a.csv': flightsOf(1) }),
    ...files,
  });
  const named = ['flights', ...Object.keys(files).map((name) => name.split('/')[0])].map((name) => [
    name,
    join(folder, name),
  ]);
  return {
    folder,
    ...(await runSteps([readFlights, readWeather], { ...Object.fromEntries(named), ...options }, overrides)),
  };
}

const refusal = (pattern: RegExp) => ({ name: 'InputError', message: expect.stringMatching(pattern) });

afterAll(releaseThreads);

describe('archives', () => {
  test("a zip's members are parts of their own, in order of name, without their companions", async () => {
    const zip = await zipOf({
      'z/b.csv': flightsOf(2),
      'a.csv.gz': gzipSync(flightsOf(1)),
      'readme.html': '<html>',
      '__MACOSX/._a': '\0\x05',
    });
    const { outputs, steps, folder } = await read({ 'flights/any name': zip });
    expect(outputs.readFlights.sources).toMatchObject([
      { name: `${folder}/flights/any name!a.csv.gz`, rows: 1 },
      {
        name: `${folder}/flights/any name!z/b.csv`,
        rows: 2,
        pieces: [
          {
            month: '2013-01',
            airports: [
              { code: 'JFK', flights: 2 },
              { code: 'ORD', flights: 2 },
            ],
          },
        ],
      },
    ]);
    expect(steps[0].parts).toBe(2);
  });

  test("NOAA's monthly zip gives its reports and its stations", async () => {
    const zip = await zipOf({
      '201301hourly.txt': WEATHER,
      '201301station.txt': LIST,
      '201301daily.txt': 'what,ever',
      'renamed.txt': lines('Wban,YearMonthDay,Hour,Precipitation'),
    });
    expect((await read({ 'weather/QCLCD201301.zip': zip })).outputs.readWeather).toMatchObject({
      sources: [{ layout: 'QCLCD', clock: 'local standard', pieces: [{ stations: ['94789', '00001'] }] }],
      stations: [{ id: '94789' }, { id: '00001', callSign: 'ORD', latitude: 41.995, longitude: -87.9336, offset: -6 }],
    });
  });

  describeWith('bzip2', program('bzip2'))('bzip2', () => {
    const pack = (text: string) => execFileSync(program('bzip2')!, ['-1'], { input: text });

    test('is read over several blocks and streams', async () => {
      const { outputs, workspace } = await read({
        'flights/a': Buffer.concat([pack(flightsOf(8000)), pack(lines(flight(-1)))]),
      });
      expect(column(await rowsOfSource(workspace, outputs.readFlights.sources[0]), 'ArrDelay')).toEqual([
        ...Array(8000).keys(),
        -1,
      ]);
    });

    test.each([3, 12, 2000])('is refused without its last %d bytes', async (cut) => {
      await expect(read({ 'flights/a.bz2': pack(flightsOf(8000)).subarray(0, -cut) })).rejects.toMatchObject(
        refusal(/a\.bz2: This bzip2 file is cut off/),
      );
    });
  });
});

test('a title, a readme or a joined column that looks like another file misleads nobody', async () => {
  const { outputs } = await read({
    'flights/a.csv': `Flights by carrier, origin, dest, distance\nas of today\n${flightsOf(2).replaceAll(',', ';')}`,
    'flights/b.csv': lines(`${HEADER},tailnum,manufacturer,model`, `${flight()},N1,BOEING,737`),
    'flights/README.txt': lines('The columns are', HEADER, 'and the times are local.'),
    'flights/readme-is-data': flightsOf(3),
    'stations/map': lines('Code,Station,Description', 'JFK,KJFK,Kennedy', 'Code,Station,Description'),
  });
  expect(outputs.readFlights.sources).toMatchObject([2, 1, 3].map((rows) => ({ rows, rejected: 0 })));
  expect(outputs.readWeather.map).toMatchObject([{ code: 'JFK', station: 'JFK' }]);
});

describe('is refused by name:', () => {
  const altered = async () => {
    const zip = await zipOf({ 'a.csv': FLIGHTS }, { compress: false });
    zip.write('UA', zip.lastIndexOf('AA,JFK'));
    return zip;
  };
  const carriers = lines(HEADER, ...Array.from({ length: 2001 }, (_, at) => flight().replace('AA', `C${at}`)));
  const bomb = Buffer.concat([
    gzipSync(flightsOf(1)),
    ...Array(17).fill(gzipSync(`${flight()}${' '.repeat(2 ** 16)}\n`.repeat(256))),
  ]);

  test.each<[string, () => Files[string] | Promise<Files[string]>, RegExp]>([
    ['a cut-off gzip', () => gzipSync(FLIGHTS).subarray(0, -4), /: This gzip file is cut off/],
    ['a cut-off zip', async () => (await zipOf({ 'a.csv': FLIGHTS })).subarray(0, -30), /: This zip file is cut off/],
    ['a zip whose checksum is wrong', altered, /!a\.csv: .* checksum/],
    ['a cut-off Parquet file', () => 'PAR1 and no more', /: This Parquet file is cut off/],
    ['an error page', () => '\n<!DOCTYPE html>\n<html><body>503</body></html>', /: This is an HTML/],
    ['an error page in a zip', () => zipOf({ 'a.csv': '<html>' }), /!a\.csv: This is an HTML/],
    ['a workbook', () => zipOf({ '[Content_Types].xml': '<Types/>' }), /: This is a spreadsheet.* Save it as CSV/],
    ['an xz file', () => Buffer.from('\xfd7zXZ\0', 'latin1'), /: This is xz data/],
    ['an empty file', () => '', /: The file is empty/],
    [
      'a table of something else',
      () => lines('name,age', 'Ann,3'),
      /: This file fits no known layout.* Its columns are name, age\./,
    ],
    ['weather', () => WEATHER, /: This file holds weather \(QCLCD\), but was given as flights/],
    [
      'a joined table',
      () => lines('Year,Month,DayofMonth,Carrier,OriginAirportID,DestAirportID,CRSDepTime,DryBulbCelsiusOrigin'),
      /: .* already joined/,
    ],
    [
      'a file without a scheduled departure',
      () => FLIGHTS.replace('CRS_DEP', 'DEP'),
      /: It has no column for the scheduled departure \(CRS_DEP_TIME\)/,
    ],
    ['a line past the limit', () => 'x'.repeat(2 ** 21), /, line 1: The line is longer/],
    ['columns past the limit', () => lines(HEADER + ',x'.repeat(2000)), /, line 1: It has 2007 columns/],
    ['levels past the limit', () => carriers, /: CARRIER has more than 2000 different values/],
    ['an archive that unpacks past the limit', () => bomb, /: It unpacks to more than 256.0 MiB/],
  ])('%s', async (_, content, message) => {
    const files = { 'flights/a.csv': flightsOf(1), 'flights/wrong': await content() };
    await expect(read(files)).rejects.toMatchObject(refusal(new RegExp(`flights/wrong${message.source}`)));
  });

  test('a folder without flights, and no flights at all', async () => {
    await expect(read({ 'flights/readme.txt': 'Hello' })).rejects.toMatchObject(
      refusal(/flights names no file of flights/),
    );
    await expect(read({ 'flights/a.csv': flightsOf(0) })).rejects.toMatchObject(
      refusal(/a\.csv: There is not one flight/),
    );
    await expect(runSteps([readFlights], {})).rejects.toMatchObject(refusal(/No flights are given/));
  });
});

test('a column is needed only if the run uses it, whatever is cached', async () => {
  const files = { 'flights/a.csv': flightsOf(1).replace('CARRIER', 'X') };
  const { workspace } = await read(files, { formula: 'ArrDel15 ~ CRSDepTime' });
  await expect(read(files, { recipe: 'classic' }, { workspace })).rejects.toMatchObject(
    refusal(/a\.csv: It has no column for the carrier/),
  );
});

test('flights to be scored need no outcome', async () => {
  const context = await contextFor({ flights: scratch({ 'a.csv': flightsOf(1).replace('ARR_DELAY', 'X') }) });
  await expect(withLocalRun({ steps: [readFlights], context }, () => {})).rejects.toMatchObject(
    refusal(/no column for the outcome/),
  );
  const options = { ...context.options, outcomes: 'optional' as const };
  const { outputs } = await withLocalRun({ steps: [readFlights], context: { ...context, options } }, (ran) => ran);
  expect(outputs).toMatchObject({
    readFlights: { sources: [{ rows: 1, fields: expect.not.arrayContaining(['ArrDel15']) }] },
  });
});

describe('unreadable lines', () => {
  test('are counted and listed, under the name that the file has now', async () => {
    const { workspace } = await read({ 'flights/old.csv': flightsOf(30, 1) });
    const { summaries, warnings, steps, folder } = await read(
      { 'flights/new, too.csv': flightsOf(30, 1) },
      {},
      { workspace },
    );
    const summary = summaries.readFlights as { rows: object; files: { rejects: string } };
    expect([steps[0].cached, summary.rows]).toEqual([1, { rejected: 1 }]);
    expect(readFileSync(summary.files.rejects, 'utf8')).toBe(
      lines('file,line,reason,text', `"${folder}/flights/new, too.csv",32,"it has 1 field, not 7",'=oops`),
    );
    expect(warnings).toEqual([
      expect.stringMatching(/1 unreadable line of flights.*new, too\.csv, line 32.*rejects\.csv/),
    ]);
  });

  test.each([
    [990, 10, undefined, true],
    [989, 11, undefined, false],
    [989, 11, 0.02, true],
    [20, 5, undefined, true],
    [20, 6, undefined, false],
    [2, 3, undefined, false],
    [990, 1, 0, false],
  ])('%d good and %d bad, with max-rejected %s: accepted is %s', async (good, bad, maxRejected, accepted) => {
    const reading = read({ 'flights/a.csv': flightsOf(good, bad) }, { maxRejected });
    if (accepted) expect((await reading).outputs.readFlights.sources).toMatchObject([{ rows: good, rejected: bad }]);
    else
      await expect(reading).rejects.toMatchObject(
        refusal(new RegExp(`a\\.csv: ${bad} of .* line ${good + 2}.* listed in .*rejects\\.csv`)),
      );
  });

  test('of weather are listed apart', async () => {
    const { summaries } = await read({ 'weather/a': `${WEATHER}94789,yesterday,0053,1.0\n` });
    expect(summaries).toEqual({
      readFlights: { rows: { rejected: 0 } },
      readWeather: { files: { weatherRejects: expect.stringMatching(/rejects\.csv$/) } },
    });
  });
});

describe('stations', () => {
  const stationsRead = async (files: Files, overrides = {}) => {
    const { outputs, workspace } = await read({ 'weather/a': WEATHER, ...files }, {}, overrides);
    return { workspace, stations: outputs.readWeather.sources[0].pieces[0].stations };
  };

  test('outside the map are dropped only while nothing else could match them', async () => {
    const { workspace, stations } = await stationsRead({ 'stations/map': MAP });
    expect(stations).toEqual(['94789']);
    const others: Files[] = [
      {},
      { 'stations/map': MAP, 'weather/list': LIST },
      { 'stations/map': `${MAP}13930,1,-6\n` },
    ];
    for (const files of others) expect((await stationsRead(files, { workspace })).stations).toEqual(['94789', '00001']);
  });

  test('maps are read as people write them, wherever they are', async () => {
    const { outputs } = await read({
      'stations/map': '\uFEFFMy airports\r\n code ;STATION;zone\r\nphx;KPHX;america/phoenix\r\n;;\r\nDEN;3017;\r\n',
      'weather/a': WEATHER,
      'weather/more': MAP,
      'flights/a.csv': flightsOf(1),
      'flights/places': lines(
        'AIRPORT_ID,AIRPORT,LATITUDE,LONGITUDE',
        '11292,DEN,39.77,-104.88',
        '11292,DEN,39.86,-104.67',
      ),
    });
    expect(outputs.readWeather.map).toEqual([
      { code: 'PHX', station: 'PHX', zone: 'America/Phoenix', explicit: true },
      { code: 'DEN', station: '03017', explicit: true },
      { id: '12478', station: '94789', offset: -5 },
    ]);
    expect(outputs.readFlights.places).toEqual([{ id: '11292', code: 'DEN', latitude: 39.86, longitude: -104.67 }]);
  });

  test.each(['13930,94846,Central', '13930,94846,-60', 'Chicago,94846,-6', '13930,94846'])(
    'a map with the line %s is refused',
    async (line) => {
      await expect(read({ 'stations/map': `${MAP}${line}\n` })).rejects.toMatchObject(
        refusal(/map, line 3: This line of the station map/),
      );
    },
  );
});

test('one folder may hold everything, if both options name it', async () => {
  const folder = scratch({ a: flightsOf(1), b: WEATHER, c: MAP });
  const { outputs } = await runSteps([readFlights, readWeather], {
    flights: folder,
    weather: folder,
    stations: join(folder, 'c'),
  });
  expect(outputs).toMatchObject({
    readFlights: { sources: [{ rows: 1 }] },
    readWeather: { sources: [{ rows: 1 }], map: [{ id: '12478' }] },
  });
});

test('two ISD-Lite files with the same bytes are two stations', async () => {
  const text = lines('2017 01 01 05    72   -22 10149   200     0     8    -1 -9999');
  const { outputs } = await read({ 'weather/744860-94789-2017': text, 'weather/725300-94846-2017': text });
  expect(outputs.readWeather.sources.map(({ pieces }) => pieces[0].stations)).toEqual([['94846'], ['94789']]);
});

test("downloaded files are read beside the user's own", async () => {
  const context = await contextFor({ flights: scratch({ 'a.csv': flightsOf(1) }), download: '2013' });
  const { files } = await context.workspace.publish(
    context.workspace.refFor('download', 1, 'x'),
    context,
    async (folder) => {
      writeFileSync(join(folder, 'b.csv'), flightsOf(2));
      writeFileSync(join(folder, 'c.txt'), WEATHER);
      return null;
    },
  );
  const { outputs } = await runSteps([readFlights, readWeather], context.options, context, {
    download: { flights: [files[0]], weather: [files[1]] },
  });
  expect(outputs.readFlights.sources.map(({ rows }) => rows).sort()).toEqual([1, 2]);
  expect(outputs.readWeather.sources).toMatchObject([{ name: expect.stringMatching(/c\.txt$/), rows: 2 }]);
});

test("a file that grows leaves its earlier months' pieces as they were", async () => {
  const digests = async (text: string) =>
    (await read({ 'flights/2013.csv': text })).outputs.readFlights.sources[0].pieces.map(({ file }) => file.digest);
  const before = await digests(FLIGHTS);
  expect(await digests(FLIGHTS + lines('2013-02-01,UA,DEN,SFO,0900,1000,1'))).toEqual([...before, expect.any(String)]);
});

describe('carried columns', () => {
  const files = {
    'flights/a.csv': lines(`${HEADER},Gate_No`, `${flight()},B12`, `${flight()},NA`),
    'flights/b.csv': flightsOf(1),
  };

  test('are in every piece, and in the key', async () => {
    const { workspace } = await read(files);
    const { outputs } = await read(files, { columns: 'GateNo, FL_DATE' }, { workspace });
    const rows = await Promise.all(outputs.readFlights.sources.map((source) => rowsOfSource(workspace, source)));
    expect([outputs.readFlights.carried, column(rows.flat(), 'GateNo')]).toEqual([['GateNo'], ['B12', null, null]]);
  });

  test('must be in some file', async () => {
    await expect(read(files, { columns: 'gat_no' })).rejects.toMatchObject(refusal(/gat_no.*Did you mean Gate_No\?/));
  });
});
