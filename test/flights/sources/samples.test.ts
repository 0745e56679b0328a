import { join } from 'node:path';
import { dayOf } from '../../../core/base/calendar';
import { jobHere } from '../../../core/engine/threads/job';
import { describeFile } from '../../../core/flights/sources/inspect/describe';
import { readContent } from '../../../core/flights/sources/read';
import { SHARED_DATA, scratch } from '../../support/folders';
import { describeWithRealData } from '../../support/outside';
import { minuteOf, near, readPath, type Row } from './support/reading';

const sample = (name: string) => join(SHARED_DATA, 'layouts', name);
const fileAt = (name: string) => ({ path: sample(name), name });

function flight(
  date: [number, number, number],
  Carrier: string | null,
  route: string,
  times: (number | null)[],
  ArrDel15: number | null,
): Row {
  const [origin, dest] = route.split('-');
  const airports = /\d/.test(origin) ? { OriginId: origin, DestId: dest } : { OriginCode: origin, DestCode: dest };
  return { Day: dayOf(...date), Carrier, ...airports, CRSDepTime: times[0], CRSArrTime: times[1], ArrDel15 };
}

function report(Station: string, time: string, values: (number | null)[]) {
  const names = [
    'Visibility',
    'DryBulbCelsius',
    'DewPointCelsius',
    'RelativeHumidity',
    'WindSpeed',
    'Altimeter',
    'Ceiling',
  ];
  return near(
    { Station, Minute: minuteOf(time), ...Object.fromEntries(names.map((name, at) => [name, values[at]])) },
    1.7,
  );
}

describeWithRealData()('real downloads', () => {
  test.each<[string, string, number, Row, RegExp?]>([
    ['airontime.csv', 'AirOnTimeCSV', 1, flight([2012, 1, 1], 'AA', '12478-12892', [900, 1225], 0), undefined],
    ['anyflights-2020.csv', 'nycflights13', 299, flight([2020, 1, 1], 'UA', 'SFO-AUS', [2359, 532], 0), undefined],
    [
      'data-expo-2008-no-header.csv',
      'Data Expo 2009',
      300,
      flight([2008, 1, 3], 'WN', 'IAD-TPA', [1955, 2225], 0),
      undefined,
    ],
    ['excel-semicolons-2024.csv', 'BTS form', 299, flight([2024, 4, 18], 'MQ', 'DFW-RAP', [1018, 1149], 0), undefined],
    ['kaggle-2015.csv', 'Kaggle 2015', 10_000, flight([2015, 1, 2], 'B6', 'JFK-SYR', [952, 1103], 0), undefined],
    [
      'marketing-carrier-lower-case.csv',
      'BTS form',
      299,
      flight([2019, 3, 8], 'AA', '12889-11298', [2358, 434], 0),
      undefined,
    ],
    ['prezipped-2020.csv', 'BTS prezipped', 199, flight([2020, 12, 1], '9E', 'CVG-BOS', [730, 939], 1), undefined],
    ['transtats-2015.csv', 'AirOnTimeCSV', 299, flight([2015, 1, 1], 'AA', 'JFK-LAX', [900, 1230], 0), undefined],
    [
      'transtats-2012-ids-only.csv',
      'BTS form',
      299,
      flight([2012, 1, 1], null, '15370-12266', [845, null], 0),
      /the carrier .* the scheduled arrival/,
    ],
    [
      'transtats-2021-no-outcome.csv',
      'BTS form',
      299,
      flight([2021, 2, 1], 'AA', 'OMA-PHX', [606, null], null),
      /the scheduled arrival .* the outcome/,
    ],
    [
      'transtats-2024-no-carrier.csv',
      'AirOnTimeCSV',
      299,
      flight([2024, 1, 1], null, 'ABE-ORD', [626, 805], 0),
      /the carrier \(\w+\)\./,
    ],
  ])('%s is %s', async (name, layout, count, first, obstacle) => {
    const { rows, ...read } = await readPath(sample(`flights/${name}`));
    expect({ ...read, count: rows.length, first: rows[0] }).toMatchObject({ layout, count, first, rejects: [] });
    const [{ facts }] = await describeFile(
      { file: fileAt(`flights/${name}`), needs: ['carrier', 'arrival', 'outcome'], maxRejected: 0 },
      jobHere(),
    );
    expect(facts).toMatchObject({ obstacles: obstacle ? [expect.stringMatching(obstacle)] : [] });
  });

  test("Kaggle's October has ids, and its other months codes", async () => {
    const { rows } = await readPath(sample('flights/kaggle-2015.csv'));
    const inOctober = ({ Day }: Row) => Number(Day) >= dayOf(2015, 10, 1) && Number(Day) < dayOf(2015, 11, 1);
    expect(rows.find(inOctober)).toMatchObject({ OriginId: '11697', OriginCode: null, DestId: '12889' });
    expect(rows.filter((row) => inOctober(row) !== (row.OriginCode === null))).toEqual([]);
  });

  test.each([
    [
      'qclcd-201201hourly.txt',
      'QCLCD',
      80,
      0,
      report('03011', '2012-01-01T00:15', [10, -5, -23, 24, 5, 30.43, 12_000]),
    ],
    [
      'qclcd-austin-2011-no-header.txt',
      'QCLCD',
      10_337,
      0,
      report('13904', '2011-01-01T00:53', [10, 10.6, -9.4, 24, 15, 29.95, 4500]),
    ],
    [
      'lcd-v1-atlanta.csv',
      'LCD v1',
      1945,
      0,
      report('13874', '2020-01-01T00:52', [10, 4.44, -1.67, 65, 9, 30.03, 12_000]),
    ],
    [
      'lcd-v2-lincoln.csv',
      'LCD v2',
      1940,
      -1,
      report('14939', '2023-02-26T13:36', [7, 11.1, 3.3, 59, 13.87, 29.68, 2998.69]),
    ],
    [
      'isd-global-hourly.csv',
      'ISD',
      20,
      0,
      report('78724099999', '2001-01-01T00:00', [7, 30, 19, 51.76, 19.46, 29.88, 12_000]),
    ],
    [
      '744860-94789-2017.gz',
      'ISD-Lite',
      8759,
      0,
      report('94789', '2017-01-01T00:00', [null, 7.2, -2.2, 51.27, 31.09, null, null]),
    ],
    ['ghcnh-jfk.psv', 'GHCNh', 49, 2, report('94789', '2025-01-01T01:51', [10, 10.6, 6.7, 77, 19.69, 29.6, 4501.31])],
    ['iem-jfk.csv', 'IEM ASOS', 37, 2, report('JFK', '2025-01-01T01:51', [10, 10.56, 6.67, 76.85, 19.56, 29.6, 4500])],
  ])('%s is %s', async (name, layout, count, at, row) => {
    const { rows, ...read } = await readPath(sample(`weather/${name}`));
    expect({ ...read, count: rows.length, row: rows.at(at) }).toMatchObject({
      layout,
      count,
      row,
      rejects: [],
      doubts: [],
    });
  });

  test("JFK's day agrees between GHCNh and IEM, within rounding", async () => {
    const [ghcnh, iem] = [
      await readPath(sample('weather/ghcnh-jfk.psv')),
      await readPath(sample('weather/iem-jfk.csv')),
    ];
    expect([ghcnh.stations, iem.stations]).toEqual([
      [{ id: '94789', callSign: 'KJFK', latitude: 40.6392, longitude: -73.7639 }],
      [{ id: 'JFK', callSign: 'JFK' }],
    ]);
    const pairs = iem.rows.flatMap((row) =>
      ghcnh.rows.filter(({ Minute }) => Minute === row.Minute).map((other) => [row, other]),
    );
    expect(pairs.length).toBeGreaterThan(30);
    const tolerances = {
      DryBulbCelsius: 0.31,
      DewPointCelsius: 0.31,
      RelativeHumidity: 1.5,
      WindSpeed: 0.2,
      Gust: 0.2,
      Visibility: 0.07,
      Altimeter: 0.011,
      Ceiling: 2,
      Thunder: 0,
    };
    const apart = pairs.flatMap(([one, other]) =>
      Object.entries(tolerances)
        .filter(
          ([name, most]) =>
            (one[name] === null) !== (other[name] === null) || Math.abs(Number(one[name]) - Number(other[name])) > most,
        )
        .map(([name]) => [one.Minute, name, one[name], other[name]]),
    );
    expect(apart).toEqual([]);
  });

  test.each([
    ['wban_airport_timezone.csv', 'map', 305, { id: '10685', station: '54831', offset: -6 }],
    [
      '201505station.txt',
      'stations',
      2546,
      { id: '00100', callSign: 'M89', latitude: 34.09972, longitude: -93.06583, offset: -6 },
    ],
    [
      'T_MASTER_CORD.csv',
      'places',
      6801,
      { id: '10001', code: '01A', latitude: 58.10944444, longitude: -152.90666667 },
    ],
  ] as const)('%s gives its %s', async (name, table, count, first) => {
    const { lookups } = await readContent(
      { content: fileAt(`lookups/${name}`), folder: scratch(), maxRejected: 0 },
      jobHere(),
    );
    expect([lookups[table]!.length, lookups[table]![0]]).toEqual([count, first]);
  });
});
