import { isoDate } from '../../../core/base/calendar';
import { column, lines, minuteOf, near, readText } from './support/reading';

const FLIGHTS = 'FL_DATE,CARRIER,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME';
const LCD = 'STATION,DATE,HourlyAltimeterSetting';

describe("a flight's date and times", () => {
  test.each([
    ['2019-07-16', '1900-01-01 21:40:00', '1970-01-01T23:15:00Z', undefined],
    ['2019-07-16', '0 days 21:40:00', '2019-07-16 23:15', undefined],
    ['2019-07-16', '2019-07-16 21:40:00-04:00', '2019-07-17T04:15:00Z', undefined],
    ['2019-07-16', '2019-07-16 9:40 PM EDT', '23:15 CDT', undefined],
    ['2019-07-17', '0140', '0415', 'UTC'],
    ['2019-07-16', '1840', '2115', 'America/Los_Angeles'],
    ['2019-07-15 18:30:00', '2140', '2315', undefined],
    ['2019-07-16T04:00:00Z', '2140', '2315', undefined],
    ['2019-07-17T01:40:00Z', '2140', '2315', undefined],
  ])('%s, %s and %s in the zone %s are one flight', async (date, leaves, arrives, zone) => {
    const { rows } = await readText(lines(FLIGHTS, `${date},AA,JFK,ORD,${leaves},${arrives}`), { zone });
    expect(rows.map((row) => [isoDate(row.Day as number), row.CRSDepTime, row.CRSArrTime])).toEqual([
      ['2019-07-16', 2140, 2315],
    ]);
  });

  test('are not moved by a date that repeats the departure', async () => {
    const { rows } = await readText(lines(FLIGHTS, '2019-07-16 18:30,AA,JFK,ORD,1830,2000'));
    expect(isoDate(rows[0].Day as number)).toBe('2019-07-16');
  });

  test('are no whole hours merely because the file begins at midnight', async () => {
    const early = Array.from({ length: 400 }, (_, at) => `2019-07-16,AA,JFK,ORD,${5 + (at % 9)},300`);
    await expect(readText(lines(FLIGHTS, ...early))).rejects.toThrow(/CRS_DEP_TIME .* whole hours/);
    expect((await readText(lines(FLIGHTS, ...early, '2019-07-16,AA,JFK,ORD,840,1015'))).rows).toHaveLength(401);
  });

  test('of zero are worked out, across midnight, or else excused', async () => {
    const flights = ['0,0,10,20,150,-5', '0,0,,,,', '0,130,,,,'].map((times) => `1996-07-16,AA,JFK,ORD,${times}`);
    const { rows, rejects } = await readText(lines(`${FLIGHTS},DEP_TIME,DEP_DELAY,ARR_TIME,ARR_DELAY`, ...flights));
    expect(rows).toMatchObject([
      { CRSDepTime: 2350, CRSArrTime: 155 },
      { CRSDepTime: 0, CRSArrTime: 130 },
    ]);
    expect(rejects).toMatchObject([{ line: 3, excused: true }]);
  });
});

describe("a report's time", () => {
  test.each([
    ['2019-07-16 08:51:00-04:00', undefined],
    ['2019-07-16 07:51 EST', 'Asia/Tokyo'],
    ['2019-07-16 07:51 America/Chicago', undefined],
    ['1563281460', undefined],
    ['2019-07-16 08:51', 'America/New_York'],
    ['2019-07-16 07:51', 'UTC-05:00'],
  ])('%s in the zone %s is one instant', async (time, zone) => {
    const read = await readText(lines(LCD, `74486094789,${time},30.01`), { zone });
    expect(read).toMatchObject({ clock: 'utc', rows: [{ Minute: minuteOf('2019-07-16T12:51') }] });
  });

  test("is its METAR's, through a change of the clocks and of the month", async () => {
    const reports = [
      '2019-10-31 21:51,KJFK 010151Z',
      '2019-11-03 01:51,KJFK 030551Z',
      '2019-11-03 01:51,KJFK 030651Z',
      '2019-11-03 02:51,M',
    ];
    const { rows } = await readText(lines('station,valid,metar', ...reports.map((report) => `JFK,${report}`)));
    expect(column(rows, 'Minute')).toEqual(
      ['01T01', '03T05', '03T06', '03T07'].map((hour) => minuteOf(`2019-11-${hour}:51`)),
    );
  });

  test.each(['00:00:00', '05:00:00Z'])("can't be %s in every report", async (time) => {
    const reports = [15, 15, 15, 16, 16, 16].map((date) => `74486094789,2019-07-${date} ${time},30.01`);
    await expect(readText(lines(LCD, ...reports))).rejects.toThrow(/time of day/);
  });
});

test("an airline's name becomes its code, or else is warned of", async () => {
  const names = ['American Eagle Airlines Inc.', 'Delta Air Lines Inc.', 'Breeze: MX', 'Delta Connection'];
  const read = await readText(lines(FLIGHTS, ...names.map((name) => `2019-07-16,${name},JFK,ORD,840,1015`)));
  expect(column(read.rows, 'Carrier')).toEqual(['MQ', 'DL', 'MX', 'Delta Connection']);
  expect(read).toMatchObject({ warnings: [expect.stringMatching(/unknown: Delta Connection/)] });
});

test('a METAR gives every reading, and its remarks and forecast give none of the weather', async () => {
  const metars = [
    'KJFK 161051Z 23010G20KT 1 1/2SM R04R/2000FT +TSRA FEW005 BKN012CB M01/M03 A2990 RMK AO2 SNE10 P0018 T10061028',
    'EGLL 161151Z VRB05MPS 9999 SCT030 12/ Q1016 RETS TEMPO 2000 SN BKN002',
  ];
  const { rows } = await readText(
    lines('station,valid,metar', ...metars.map((metar, at) => `JFK,2019-07-16 1${at}:51,${metar}`)),
  );
  expect(rows).toMatchObject([
    near({
      Visibility: 1.5,
      DryBulbCelsius: -0.6,
      DewPointCelsius: -2.8,
      WindSpeed: 11.51,
      Gust: 23.02,
      Altimeter: 29.9,
      Rain: 0.18,
      Ceiling: 1200,
      Thunder: 1,
      Snow: 0,
    }),
    near({
      Visibility: 6.21,
      DryBulbCelsius: 12,
      DewPointCelsius: null,
      WindSpeed: 11.18,
      Gust: 0,
      Altimeter: 30,
      Rain: null,
      Ceiling: 12_000,
      Thunder: 0,
      Snow: 0,
    }),
  ]);
});

test("GHCNh's failed checks, false rain and rows of five minutes are left out", async () => {
  const header =
    'STATION|DATE|temperature|temperature_Quality_Code|temperature_Source_Code|precipitation|precipitation_Source_Code|precipitation_5_minute';
  const cells = ['1|S|413|2.54|413|', '2|C|343|52|412|', '3|C|413|||', '|||||0.0', '5|A|343|||0.0'];
  const { rows } = await readText(
    lines(header, ...cells.map((row, at) => `USW00094789|2026-05-01T0${at}:51:00|${row}`)),
  );
  expect(rows).toMatchObject(
    [
      [null, 0.1],
      [2, null],
      [null, 0],
      [5, 0],
    ].map(([DryBulbCelsius, Rain]) => near({ DryBulbCelsius, Rain })),
  );
});
