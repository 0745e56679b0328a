import { JOINED_COLUMNS } from '../../../core/flights/features/columns';
import { QCLCD, flightsCsv, iem, joinFiles, lines, qclcd, type Flight } from './support';

const MAP = lines('Code,WBAN,TimeZone', 'JFK,94789,-5', 'GUM,41415,10', 'PPG,61705,-11');
const fromJfk = (at: string, more: Partial<Flight> = {}): Flight => ({ at, from: 'JFK', to: 'JFK', ...more });
/** Which of `qclcd`'s reports a row got, as day and hour. */
const report = (row: Record<string, unknown>, end: string) => [
  row[`RelativeHumidity${end}`],
  row[`DryBulbCelsius${end}`],
];

describe('the cutoff', () => {
  const marks = { 94789: 1, 41415: 2, 61705: 3 };
  const files = {
    'flights/a.csv': flightsCsv(
      { at: '2013-02-01 0010', from: 'GUM', to: 'PPG' },
      { at: '2013-02-28 2400', from: 'PPG', to: 'GUM' },
    ),
    'weather/01.txt': qclcd('2013-01-28..2013-01-31', marks),
    'weather/02.txt': qclcd('2013-02', marks),
    'weather/03.txt': qclcd('2013-03-01..2013-03-02', marks),
    'stations.csv': MAP,
  };

  test('reaches into both neighbouring months for the furthest zones', async () => {
    const rows = (await joinFiles(files)).rows();
    expect(rows.map((row) => [report(row, 'Origin'), report(row, 'Dest')])).toEqual([
      [
        [31, 23],
        [31, 2],
      ],
      [
        [28, 23],
        [1, 20],
      ],
    ]);
  });

  test('moves back by the lead', async () => {
    const [row] = (await joinFiles(files, { lead: 48 })).rows();
    expect([report(row, 'Origin'), report(row, 'Dest')]).toEqual([
      [29, 23],
      [29, 2],
    ]);
  });
});

test('align legacy warns, and treats a UTC report as the local one of the same instant', async () => {
  const run = await joinFiles(
    { 'flights/a.csv': flightsCsv(fromJfk('2013-01-15 0830')), 'weather/a.csv': iem('2013-01-15', { JFK: 1 }) },
    { align: 'legacy' },
  );
  // 17:53 UTC is 12:53 at the station, which rounds up to 13, and 13 plus -5 is 8.
  expect(run.rows()[0].DryBulbCelsiusOrigin).toBeCloseTo(17);
  expect(run.warnings).toEqual([expect.stringContaining('align: legacy')]);
});

test('without weather every flight stays, in the order of its file and line', async () => {
  const run = await joinFiles({
    'flights/b.csv': flightsCsv(fromJfk('2013-01-01 0500', { arrives: '0003' })),
    'flights/a.csv': flightsCsv(
      fromJfk('2013-02-03 2400', { arrives: '0004' }),
      fromJfk('2013-01-20 0959', { arrives: '0001' }),
      fromJfk('2013-01-02 0001', { arrives: '0002' }),
    ),
  });
  const rows = run.rows();
  expect(rows.map((row) => row.CRSArrTime)).toEqual([1, 2, 3, 4]);
  expect(rows[3]).toMatchObject({
    Year: '2013',
    Month: '2',
    DayofMonth: '3',
    DayOfWeek: '7',
    CRSDepTime: 24,
    VisibilityDest: null,
  });
  expect(run.warnings).toEqual([]);
});

describe('repeats', () => {
  test('a flight comes from the file that has most of its key, or the last on a tie', async () => {
    const flight = (time: string, arrives: string) => fromJfk(`2013-01-15 ${time}`, { arrives });
    const run = await joinFiles({
      'flights/a.csv': flightsCsv(
        flight('0800', '0001'),
        flight('0800', '0002'),
        flight('0900', '0003'),
        flight('1000', '0004'),
      ),
      // Without numbers in one file, those of the other tell no flights apart.
      'flights/b.csv': flightsCsv(flight('0800', '0005'), flight('0900', '0006'), flight('0901', '0007')).replace(
        'FL_NUM',
        'Row',
      ),
    });
    expect(run.rows().map((row) => row.CRSArrTime)).toEqual([1, 2, 4, 6, 7]);
    expect(run.warnings).toEqual([expect.stringMatching(/2 flights.*1 in \S+a\.csv, 1 in \S+b\.csv/)]);
  });

  test('a flight by code repeats the same flight by id', async () => {
    const run = await joinFiles({
      'flights/a.csv': flightsCsv({ at: '2013-01-15 0800', from: '12478 JFK', to: '13930 ORD' }),
      'flights/b.csv': flightsCsv({ at: '2013-01-15 0800', from: 'JFK', to: 'ORD' }),
    });
    expect(run.rows()).toMatchObject([{ OriginAirportID: '12478', DestAirportID: '13930' }]);
  });

  test("a station's minute counts once across files, and as often as one file has it", async () => {
    const at = (time: string, degrees: number) => `94789,20130115,${time},10.00,${degrees},-1.0,50,7,30.01`;
    const run = await joinFiles({
      'flights/a.csv': flightsCsv(fromJfk('2013-01-15 0830')),
      'weather/a.txt': lines(QCLCD, at('0710', 1), at('0710', 2), at('0753', 50)),
      'weather/b.txt': lines(QCLCD, at('0710', 40), at('0753', 9)),
      'stations.csv': MAP,
    });
    expect(run.rows()[0].DryBulbCelsiusOrigin).toBe(4);
    expect(run.warnings).toEqual([expect.stringContaining('2 weather reports')]);
  });
});

describe('the other recipes', () => {
  test('look back three hours by the clock, not by three reports', async () => {
    const run = await joinFiles(
      {
        'flights/a.csv': flightsCsv(
          ...['0800', '0900', '1000', '1100', '1200'].map((time) => fromJfk(`2013-01-15 ${time}`)),
        ),
        'weather/a.csv': lines(
          'station,valid,tmpf,vsby,p01i,wxcodes',
          'JFK,2013-01-15 12:20,41,1.00,0.18,TSRA',
          'JFK,2013-01-15 12:51,41,3.00,0.25,RA',
          'JFK,2013-01-15 13:51,41,9.00,0.50,RA',
        ),
      },
      { recipe: 'forecast', lead: 0, formula: 'ArrDel15 ~ Rain3hOrigin' },
    );
    const rows = run.rows();
    expect(Object.keys(rows[0])).toEqual(Object.keys(JOINED_COLUMNS.forecast));
    const column = (name: string) => rows.map((row) => row[name]);
    expect(column('RainOrigin')).toEqual([0.25, 0.5, null, null, null]);
    expect(column('Rain3hDest')).toEqual([0.25, 0.75, 0.75, 0.5, null]);
    expect(column('Thunder3hOrigin')).toEqual([1, 1, 1, 0, null]);
    expect(column('Visibility3hOrigin')).toEqual([1, 1, 1, 9, null]);
    expect(run.outputs.exportPartitions.months[0].withWeather).toBe(2);
  });

  test("work out the planned time from the two airports' clocks", async () => {
    const flights = flightsCsv(
      { at: '2013-07-15 2200', from: 'LAX', to: 'JFK', arrives: '0630' },
      { at: '2013-07-15 0800', from: 'DEN', to: 'PHX', arrives: '0850' },
      { at: '2013-07-15 0700', from: 'GUM', to: 'HNL', arrives: '1815' },
    );
    const run = await joinFiles({ 'flights/a.csv': flights }, { recipe: 'forecast' });
    expect(run.rows().map((row) => row.PlannedMinutes)).toEqual([330, 110, 435]);
  });

  test("follow an aircraft across the month's end, if something names such a column", async () => {
    const header = 'FL_DATE,UNIQUE_CARRIER,TAIL_NUM,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,DEP_DELAY,ARR_DELAY';
    const files = {
      'flights/a.csv': lines(header, '2013-01-31,AA,N1,BOS,JFK,2100,2200,45,45'),
      'flights/b.csv': lines(header, '2013-02-01,AA,N1,JFK,ORD,0130,0300,0,0'),
    };
    for (const asked of [{ columns: 'Turnaround' }, { where: 'LegsBefore > 0' }]) {
      const run = await joinFiles(files, { recipe: 'live', ...asked });
      expect(run.rows()[1]).toMatchObject({ Turnaround: 210, AircraftDelay: 45 });
    }
    expect((await joinFiles(files, { recipe: 'live' })).rows()[1]).not.toHaveProperty('Turnaround');
  });

  test("know a flight's record from three weeks before, and do without a month that is absent", async () => {
    const header = 'FL_DATE,UNIQUE_CARRIER,FL_NUM,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,DEP_DELAY,ARR_DELAY';
    const on = (date: string) =>
      lines(header, `${date},AA,1,BOS,JFK,0600,0700,0,0`, `${date},AA,2,JFK,BOS,1200,1300,30,30`);
    const dates = ['2013-01-11', '2013-02-01', '2013-04-01'];
    const run = await joinFiles(Object.fromEntries(dates.map((date) => [`flights/${date}.csv`, on(date)])), {
      recipe: 'live',
    });
    const shares = run.rows().flatMap((row) => (row.CRSDepTime === 12 ? row.FlightLateShare : []));
    expect(shares).toEqual([0.2, (1 + 4 * 0.2) / 5, 0.2].map((share) => expect.closeTo(share)));
  });

  test('take no actual times from a file whose flights all gave way to a bare schedule', async () => {
    const schedule = 'FL_DATE,UNIQUE_CARRIER,TAIL_NUM,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,ARR_DEL15';
    const legs = ['2013-01-15,AA,N1,BOS,JFK,0600,0700,0', '2013-01-15,AA,N1,JFK,ORD,1200,1400,0'];
    const bare = { 'flights/b.csv': lines(schedule, ...legs) };
    const full = { 'flights/a.csv': lines(`${schedule},DEP_DELAY,ARR_DELAY`, ...legs.map((leg) => `${leg},0,0`)) };
    const both = await joinFiles({ ...full, ...bare }, { recipe: 'live' });
    expect(both.rows()).toEqual((await joinFiles(bare, { recipe: 'live' })).rows());
  });
});
