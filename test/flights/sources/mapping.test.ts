import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { DateTime } from 'luxon';
import { jobHere } from '../../../core/engine/threads/job';
import { releaseThreads } from '../../../core/engine/threads/pool';
import { draftFile, draftText } from '../../../core/flights/sources/inspect/draft';
import { parseMapping } from '../../../core/flights/sources/mapping/parse';
import type { TrainOptions } from '../../../core/pipeline/options/options';
import { readFlights } from '../../../core/pipeline/reading/read-flights';
import { readWeather } from '../../../core/pipeline/reading/read-weather';
import { fit } from '../../../core/pipeline/steps/fit';
import { split } from '../../../core/pipeline/steps/split';
import { TABLE_STEPS } from '../../../core/pipeline/steps/table-steps';
import { crosswindJson } from '../../support/cli';
import { ROOT, SHARED_DATA, scratch } from '../../support/folders';
import { describeWithRealData } from '../../support/outside';
import { runSteps } from '../../support/steps';
import { fileOf, lines, minuteOf, near, readPath, readText, rowsOfSource } from './support/reading';

const FEED = lines(
  'flight,airline,from,to,std_utc,sta_utc,ata_utc,status',
  'AA0311,AA,KJFK,KORD,2024-07-17 01:40,2024-07-17 04:15,2024-07-17 04:37,ARR',
  'AA0312,AA,KORD,KJFK,2024-07-17 12:00,2024-07-17 14:15,,CX',
);
const WEATHER =
  'version: 1\nweather:\n  zone: UTC\n  station: JFK\n  columns:\n    time: t\n    wind: w\n  units:\n    wind: knots\n';

/** Reads a file through its own draft, as completed. */
async function drafted(text: string, complete = (draft: string) => draft, name = 'data.csv') {
  const path = fileOf(text, name);
  const draft = draftText(await draftFile({ path, name: path }, jobHere()));
  return readPath(path, { mappings: parseMapping(complete(draft), 'm.yaml') });
}

afterAll(releaseThreads);

test("an airline's feed in UTC gives local times and delays", async () => {
  const complete = (draft: string) =>
    `${draft.replace('# cancelled:\n', 'cancelled: status\n')}  values: { cancelled: cx }`;
  expect((await drafted(FEED, complete)).rows).toMatchObject([
    {
      Day: 19_920,
      FlightNumber: '311',
      OriginCode: 'JFK',
      CRSDepTime: 2140,
      CRSArrTime: 2315,
      ArrTime: 2337,
      ArrDelay: 22,
      ArrDel15: 1,
    },
    { Day: 19_921, CRSDepTime: 700, CRSArrTime: 1015, Cancelled: 1, ArrDel15: null },
  ]);
});

test('a mapping of version 1 is read as it always was', async () => {
  const path = (name: string) => join(ROOT, 'test/fixtures/mapping-1', name);
  const mappings = parseMapping(readFileSync(path('mapping.yaml'), 'utf8'), 'mapping.yaml');
  const [flights, reports] = [
    await readPath(path('feed.csv'), { mappings }),
    await readPath(path('open-meteo.csv'), { mappings }),
  ];
  expect(flights.rows[0]).toMatchObject({ CRSDepTime: 2140, ArrDelay: 22, Distance: 740, Cancelled: 0 });
  expect(reports.rows[0]).toMatchObject(near({ Minute: minuteOf('2024-01-16T12:00'), WindSpeed: 6.34 }));
});

test('whole hours and times without dates are read as the mapping says', async () => {
  const mappings = parseMapping(
    `version: 1
flights:
  zone: local
  columns: { date: 日, origin: 発, destination: 着, scheduled-departure: h, scheduled-arrival: s, actual-arrival: a }
  units: { scheduled-departure: hours }`,
    'm.yaml',
  );
  const { rows } = await readText(
    lines('日,発,着,h,s,a', '2024-07-16,JFK,ORD,21,2350,0010', '2024-07-16,JFK,ORD,22,0005,2358'),
    { mappings },
  );
  expect(rows).toMatchObject([
    { DestCode: 'ORD', CRSDepTime: 2100, ArrDelay: 20 },
    { CRSDepTime: 2200, ArrDelay: -7 },
  ]);
});

test.each([
  ['year,month,day,hour,temp,temp_source,rhum,prcp,wspd,pres,coco', '2024,7,16,12,21.5,metar,80,2.54,16.09,1012,25'],
  [
    'time,temp,dwpt,rhum,prcp,snow,wdir,wspd,wpgt,pres,tsun,coco',
    '2024-07-16 12:00:00,21.5,18,80,2.54,0,9,16.09,,1012,,25.0',
  ],
  ['', '2024-07-16,12,21.5,18,80,2.54,0,9,16.09,,1012,,25'],
])("Meteostat's %j needs only its station", async (header, row) => {
  await expect(drafted(lines(header, row))).rejects.toThrow(/m\.yaml, line \d+: station has no value/);
  const { rows } = await drafted(
    lines(header, row),
    (draft) => draft.replace(/station: # FILL.*/, 'station: file-name'),
    'KJFK-2024.csv',
  );
  const readings = near({
    DryBulbCelsius: 21.5,
    RelativeHumidity: 80,
    Rain: 0.1,
    WindSpeed: 10,
    Altimeter: null,
    Thunder: 1,
    Snow: 0,
  });
  expect(rows).toMatchObject([{ Station: 'JFK', Minute: minuteOf('2024-07-16T12:00'), ...readings }]);
});

test("Open-Meteo's draft is complete, and its offset holds in winter too", async () => {
  const read = await drafted(
    lines(
      'location_id,latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation',
      '0,40.65,-73.79,3.0,-14400,America/New_York,GMT-4',
      '1,42.35,-71.01,6.0,-14400,America/New_York,GMT-4',
      '',
      'location_id,time,temperature_2m (°F),wind_speed_10m (kn),visibility (m),weather_code (wmo code)',
      '0,2024-01-16T08:00,32,10,1609.344,73',
      '1,2024-01-16T08:00,50,0,NaN,3',
    ),
  );
  expect(read).toMatchObject({
    rejects: [],
    rows: [
      near({ Minute: minuteOf('2024-01-16T12:00'), DryBulbCelsius: 0, WindSpeed: 11.51, Visibility: 1, Snow: 1 }),
      { Snow: 0 },
    ],
    stations: [{ latitude: 40.65 }, { latitude: 42.35 }],
  });
});

test.each([
  ['wind: w', 'wnid: w', /line 7: There is no key wnid here. Did you mean wind\?/],
  ['knots', 'knotz', /line 9: knotz is no unit of wind. Did you mean knots\?/],
  ['    wind: knots\n', '', /line 7: wind has no unit/],
  ['UTC', 'America/Chicgo', /line 3: .* Did you mean America\/Chicago\?/],
  ['  zone: UTC\n', '', /line 2: .* has no zone/],
  ['time: t', 'hour: t', /line 5: .* lacks a column/],
  ['wind: w', 'wind: ww', /line 7: .*data\.csv has no column ww. Did you mean w\?/],
  ['  station: JFK\n', '', /line 2: Nothing says which station/],
  ['  zone', '\tzone', /line 3: This is not valid YAML/],
  ['version: 1', 'version: 2\nnews: 1', /has version 2/],
  ['version: 1\n', '', /no known version/],
])('%j as %j is a mistake', async (right, wrong, message) => {
  const read = async () =>
    readText(lines('t,w', '2024-07-16 12:51,3'), { mappings: parseMapping(WEATHER.replace(right, wrong), 'm.yaml') });
  await expect(read()).rejects.toThrow(message);
});

test('a refusal says which columns there are, and that a header is missing only if it is', async () => {
  await expect(readText(lines('Our flights', FEED))).rejects.toThrow(
    /Its columns are flight, airline, from, (?!.*header).*--draft/,
  );
  await expect(readText(FEED.replace(/.*\n/, ''))).rejects.toThrow(/It has no header/);
});

test("a file's zone is in its key, and a mapping's comes before the option's", async () => {
  const text = lines('station,valid,tmpf', 'JFK,2024-07-16 08:51,70');
  const entries = '\n- { files: b.csv, zone: America/Chicago }\n- { files: c.csv, zone: UTC }';
  const folder = scratch({ 'a.csv': text, 'b.csv': text, 'm.yaml': `version: 1\nweather: ${entries}` });
  const { workspace } = await runSteps([readWeather], { weather: folder });
  const { outputs, warnings } = await runSteps(
    [readWeather],
    { weather: folder, weatherZone: 'local', mapping: join(folder, 'm.yaml') },
    { workspace },
  );
  const rows = await Promise.all(outputs.readWeather.sources.map((source) => rowsOfSource(workspace, source)));
  expect(rows.flat().map((row) => row.Minute)).toEqual(
    ['12:51', '13:51'].map((time) => minuteOf(`2024-07-16T${time}`)),
  );
  expect(warnings).toEqual([expect.stringMatching(/m\.yaml, line 4: This mapping fits no file/)]);
  await expect(runSteps([readFlights], { flights: folder, flightsZone: 'Mars' })).rejects.toThrow(
    /flightsZone can't be "Mars"/,
  );
});

describeWithRealData()('the real week', () => {
  const path = (name: string) => join(SHARED_DATA, 'week-2024', name);
  function recordsIn(name: string) {
    const bytes = readFileSync(path(name));
    const text = (name.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString().replaceAll('"', '');
    const [header, ...rows] = text
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split(','));
    return rows.map((row) => Object.fromEntries(header.map((column, at) => [column, row[at].trim()])));
  }
  const scaled = (text: string, factor: number, added = 0) =>
    /^-?[\d.]+$/.test(text) ? Number(text) * factor + added : '';
  const wall = (date: string, hhmm: string) =>
    Date.parse(date) + 60_000 * (60 * Math.floor(Number(hhmm) / 100) + (Number(hhmm) % 100));
  const written = (time: number) => new Date(time).toISOString().slice(0, 16);

  function feed() {
    const zones = recordsIn('zones.csv').map(
      ({ Code, Zone }) => [Code, DateTime.fromISO('2024-09-04', { zone: Zone }).offset] as const,
    );
    const offsets = new Map(zones);
    const rows = recordsIn('flights/airOT202409.csv.gz').map((row) => {
      const inUtc = (hhmm: string, code: string) => written(wall(row.FL_DATE, hhmm) - 60_000 * offsets.get(code)!);
      const status = Number(row.CANCELLED) ? 'CX' : Number(row.DIVERTED) ? 'DV' : 'OK';
      const times = [inUtc(row.CRS_DEP_TIME, row.ORIGIN), inUtc(row.CRS_ARR_TIME, row.DEST).slice(-5)];
      return [
        row.UNIQUE_CARRIER,
        row.ORIGIN,
        row.ORIGIN_AIRPORT_ID,
        row.DEST,
        row.DEST_AIRPORT_ID,
        ...times,
        scaled(row.ARR_DELAY_NEW, 60),
        status,
      ].join(';');
    });
    return `operator;from;from_id;to;to_id;STD;STA;delay_s;state\n${rows.join('\n')}`;
  }

  function reports() {
    const offsets = new Map(
      recordsIn('wban-to-airport-id-tz.csv').map((row) => [Number(row.WBAN), Number(row.TimeZone)]),
    );
    const all = readdirSync(path('weather')).flatMap((name) => recordsIn(`weather/${name}`));
    const rows = all
      .filter((row) => offsets.has(Number(row.WBAN)))
      .map((row) => {
        const inTokyo =
          wall(row.Date.replace(/(\d\d)(\d\d)$/, '-$1-$2'), row.Time) +
          3_600_000 * (9 - offsets.get(Number(row.WBAN))!);
        const degrees = [row.DryBulbCelsius, row.DewPointCelsius].map((text) => scaled(text, 1.8, 32));
        const others = [
          scaled(row.RelativeHumidity, 1),
          scaled(row.WindSpeed, 0.44704),
          scaled(row.Visibility, 1.609344),
          scaled(row.Altimeter, 33.8639),
        ];
        return [row.WBAN, written(inTokyo), ...degrees, ...others].join();
      });
    return `site,observed,temp_f,dewpoint_f,rh,wind (m/s),vis,qnh_hpa\n${rows.join('\n')}`;
  }

  test('gives the same model with other names, units and zones', async () => {
    const cwd = scratch({ feed: feed(), reports: reports() });
    const { mapping } = await crosswindJson(['inspect', '--draft', 'feed', 'reports'], { cwd });
    const completed = (mapping as string)
      .replace('zone: #', 'zone: UTC #')
      .replace('zone: #', 'zone: Asia/Tokyo #')
      .replace('visibility: #', 'visibility: km #')
      .replace('# cancelled:\n', 'cancelled: state\n')
      .replace('# diverted:\n', 'diverted: state\n')
      .replace(/# values:.*/, 'values: { cancelled: [CX], diverted: [DV] }');
    writeFileSync(join(cwd, 'mapping.yaml'), completed);
    const modelOf = async (options: TrainOptions) => {
      const { outputs, workspace } = await runSteps([...TABLE_STEPS, split, fit], {
        recipe: 'classic',
        stations: path('wban-to-airport-id-tz.csv'),
        ...options,
      });
      const text = await workspace.withFiles([outputs.fit.model], async ([file]) => readFileSync(file, 'utf8'));
      return { table: outputs.importBinary.digest, model: JSON.parse(text) };
    };
    const expected = await modelOf({ flights: path('flights'), weather: path('weather') });
    expect(
      await modelOf({ flights: join(cwd, 'feed'), weather: join(cwd, 'reports'), mapping: join(cwd, 'mapping.yaml') }),
    ).toEqual(expected);
  });
});
