import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { releaseThreads } from '../../../core/engine/threads/pool';
import { simulate } from '../../../core/flights/simulation/simulate';
import { readFlights } from '../../../core/pipeline/reading/read-flights';
import { readWeather } from '../../../core/pipeline/reading/read-weather';
import { exportPartitions } from '../../../core/pipeline/steps/export-partitions';
import { importBinary } from '../../../core/pipeline/steps/import-binary';
import { joinDestination } from '../../../core/pipeline/steps/join-destination';
import { joinOrigin } from '../../../core/pipeline/steps/join-origin';
import { prepareWeather } from '../../../core/pipeline/steps/prepare-weather';
import { startAzure } from '../../support/buckets';
import { crosswind, crosswindJson } from '../../support/cli';
import { ROOT, scratch } from '../../support/folders';
import { runSteps } from '../../support/steps';
import { lines } from './support/reading';

const FLIGHTS = lines(
  'FL_DATE;ORIGIN;DEST;CRS_DEP_TIME;CRS_ARR_TIME;ARR_DELAY',
  '15.01.2013;JFK;ORD;800;1100;20,0',
  '16.02.2013;ORD;DEN;900;1100;',
  'Total',
);
const WEATHER = lines('station,valid,tmpf,sknt', 'JFK,2013-01-15 12:51,41.00,10.00');
const cwd = scratch({
  'data/a.csv.gz': gzipSync(FLIGHTS),
  'data/b.txt': WEATHER,
  'data/readme.txt': 'Hello',
  'page.csv': '<html>',
});

afterAll(releaseThreads);

test('says what raw files hold, and what stands in the way of training', async () => {
  expect(await crosswindJson(['inspect', 'data', '--recipe', 'classic'], { cwd })).toMatchObject([
    {
      kind: 'flights',
      savedAs: ['gzip', 'semicolons', 'decimal commas'],
      period: { from: '2013-01-15', to: '2013-02-16' },
      rows: 2,
      rejected: 1,
      airports: ['DEN', 'JFK', 'ORD'],
      withoutStation: ['ORD', 'DEN'],
      missing: { Carrier: 1, ArrDel15: 0.5, CRSDepTime: 0 },
      obstacles: [expect.stringContaining('no column for the carrier')],
    },
    {
      kind: 'weather',
      layout: 'IEM ASOS',
      clock: 'utc',
      units: expect.stringContaining('knots'),
      stations: ['JFK'],
      missing: { Altimeter: 1 },
    },
    { kind: 'companion' },
  ]);
  const { stdout } = await crosswind(['inspect', 'data', '--formula', 'ArrDel15 ~ CRSDepTime'], { cwd });
  expect(stdout).toMatch(
    /b\.txt +IEM ASOS +1 +0 .*ArrDel15 +50\.0%.*line 4.*2013-02 have no weather.*2 airports: ORD, DEN.*Nothing here stands in the way/s,
  );
});

test('says that reports by WBAN serve no airport until a map is added', async () => {
  const cwd = scratch({
    'data/a.csv': FLIGHTS,
    'data/b.txt': lines('WBAN,Date,Time', '94789,20130115,0053'),
    'map.csv': lines('Code,WBAN', 'JFK,94789', 'ORD,94789', 'DEN,94789'),
  });
  const inspect = async (...paths: string[]) =>
    (await crosswind(['inspect', ...paths, '--formula', 'ArrDel15 ~ CRSDepTime'], { cwd })).stdout;
  expect(await inspect('data')).toMatch(/In the way of training:.*any airport: ORD, DEN, JFK/s);
  expect(await inspect('data', 'map.csv')).not.toMatch(/In the way of training|no weather station/);
});

test('describes the other files before it fails for one that it must refuse', async () => {
  const { status, stdout, error } = await crosswind(['inspect', 'page.csv', 'data/b.txt', '--json'], { cwd });
  expect([status, JSON.parse(stdout), error]).toMatchObject([
    2,
    [{ kind: 'refused' }, { rows: 1 }],
    expect.stringMatching(/page\.csv: This is an HTML/),
  ]);
});

test('prints rows as they were understood', async () => {
  const { stdout, stderr } = await crosswind(['inspect', '--rows', 'data'], { cwd });
  expect(stdout.split('\n')).toEqual([
    expect.stringMatching(/^Date,Carrier,.*,Distance$/),
    '2013-01-15,,,,,JFK,,ORD,800,1100,,,,20,1,,,,',
    '2013-02-16,,,,,ORD,,DEN,900,1100,,,,,,,,,',
    '',
    expect.stringMatching(/^Station,Time,Visibility,/),
    'JFK,2013-01-15T12:51Z,,5,,,11.5078,,,,,,',
    '',
  ]);
  expect(stderr).toMatch(/a\.csv\.gz: Unreadable lines: 1\. .* line 4/);
  const json = await crosswind(['inspect', '--rows', '--json', 'data/b.txt', 'page.csv'], { cwd });
  expect([json.status, JSON.parse(json.stdout)]).toMatchObject([
    2,
    [{ Station: 'JFK', DryBulbCelsius: 5, Visibility: null }],
  ]);
});

test('describes a binary data set, and refuses a newer one', async () => {
  const steps = [readFlights, readWeather, prepareWeather, joinOrigin, joinDestination, exportPartitions, importBinary];
  const { outputs, workspace } = await runSteps(
    steps,
    simulate(scratch(), { from: '2012-01', flights: 200, airports: 3 }),
  );
  const { description, folder } = outputs.importBinary;
  const path = workspace.locate(folder);
  expect(await crosswindJson(['inspect', path])).toEqual([{ kind: 'binary', path, ...description }]);
  expect((await crosswind(['inspect', path])).stdout).toMatch(
    /\d+ rows in 1 block.*ArrDel15 +integer .* low 0, high 1.*DayOfWeek +factor .* 7 levels: 1, 2/s,
  );
  const newer = scratch({ 'description.json': JSON.stringify({ ...description, format: 2 }) });
  expect(await crosswind(['inspect', newer])).toMatchObject({
    status: 2,
    error: expect.stringContaining('A newer Crosswind'),
  });
});

test('describes a model by its name, its version or its file', async () => {
  const { workspace } = await runSteps([], {});
  cpSync(join(ROOT, 'test/fixtures/registry-1'), workspace.location, { recursive: true });
  const found = await crosswindJson([
    'inspect',
    'delay@1',
    join(workspace.location, 'models/delay/v3'),
    '--workspace',
    workspace.location,
  ]);
  expect(found).toMatchObject([1, 3].map((version) => ({ kind: 'model', name: 'delay', version })));
  expect((await crosswind(['inspect', 'delay', '--workspace', workspace.location])).stdout).toMatch(
    /^Model delay@\d.*Formula: ArrDel15 ~/s,
  );
  expect(await crosswind(['inspect', 'nothing'])).toMatchObject({
    status: 2,
    error: expect.stringContaining('nothing: There is no such file'),
  });
});

test("reads a bucket's files under their own names", async () => {
  const azure = await startAzure();
  try {
    const url = `${azure.newUrl()}/b.txt`;
    await azure.put(url, WEATHER);
    expect(await crosswindJson(['inspect', url], { env: { ...azure.env(), XDG_CACHE_HOME: scratch() } })).toMatchObject(
      [{ path: url, rows: 1 }],
    );
  } finally {
    await azure.stop();
  }
});
