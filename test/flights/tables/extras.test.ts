import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isRecordedLater, knownColumns, refusalOf } from '../../../core/flights/features/carried';
import { JOINED_COLUMNS } from '../../../core/flights/features/columns';
import { joinSettingsFor } from '../../../core/flights/features/recipes';
import { joinAll, joinFiles, lines } from './support';

const PLAN = 'FL_DATE,UNIQUE_CARRIER,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME';
const flights = (header: string, rows: string[], date = '2013-01-15') =>
  lines(`${PLAN},${header}`, ...rows.map((cells) => `${date},AA,JFK,ORD,0800,1000,${cells}`));

describe('another outcome', () => {
  const files = {
    'flights/a.csv': flights('ARR_DELAY,CANCELLED,DIVERTED', ['14,0,0', '59,0,0', '60,0,0', ',1,0', ',0,1', ',,']),
  };

  test.each([
    ['ArrDel60', [0, 0, 1, null, null, null], { withOutcome: 3, late: 1 }],
    ['Cancelled', [0, 0, 0, 1, 0, null], { withOutcome: 5, late: 1 }],
    ['Disrupted', [0, 1, 1, 1, 1, null], { withOutcome: 5, late: 4 }],
  ])('%s is one more column, which the months count', async (outcome, values, facts) => {
    const run = await joinFiles(files, { outcome });
    expect(Object.keys(run.rows()[0])).toEqual([...Object.keys(JOINED_COLUMNS.classic), outcome]);
    expect(run.rows().map((row) => row[outcome])).toEqual(values);
    expect(run.outputs.exportPartitions.months).toMatchObject([facts]);
  });

  test.each([
    ['ArrDel60', 'ARR_DELAY'],
    ['Cancelled', 'CANCELLED'],
    ['Disrupted', 'CANCELLED'],
  ])('%s refuses a file without %s by name', async (outcome, column) => {
    const joining = joinFiles({ ...files, 'flights/b.csv': flights('ARR_DEL15', ['1'], '2013-02-01') }, { outcome });
    await expect(joining).rejects.toThrow(new RegExp(`b\\.csv.*${column}`, 's'));
  });

  test("comes from the formula's left side too, and the default is no setting", () => {
    const settingsOf = (formula: string) => joinSettingsFor({ recipe: 'classic', align: 'utc', formula });
    expect(settingsOf('Cancelled ~ Carrier').outcome).toBe('Cancelled');
    expect(settingsOf('ArrDel15 ~ Carrier')).toStrictEqual({ recipe: 'classic', lead: 0, align: 'utc' });
  });
});

describe('carried columns', () => {
  const header = 'FL_NUM,TAIL_NUM,ARR_DELAY,CANCELLED,Seats,Load,Gate,Ticket';
  const files = {
    'flights/a.csv': flights(header, ['0012,N1,-4,0,180,1,7,12345678901', '13,N2,,1,,1,8,1']),
    'flights/b.csv': flights(header.replace('TAIL_NUM', 'Tail_Number'), ['14,N3,20,0,76,-0.5,"B,2",2'], '2013-02-01'),
  };
  const columns = 'FlightDate, FlightNumber,TAIL_NUM,ArrDelay,Cancelled,Seats,load,Gate,Ticket,ORIGIN,CARRIER';

  test.each(['parquet', 'csv'] as const)(
    'keep the names given, and are numbers if every month is (%s)',
    async (exchange) => {
      const rows = (await joinFiles(files, { columns, exchange })).rows();
      const carried = Object.keys(rows[0]).slice(Object.keys(JOINED_COLUMNS.classic).length);
      expect(Object.fromEntries(carried.map((name) => [name, rows.map((row) => row[name])]))).toEqual({
        FlightDate: ['2013-01-15', '2013-01-15', '2013-02-01'],
        FlightNumber: ['12', '13', '14'],
        TAIL_NUM: ['N1', 'N2', 'N3'],
        ArrDelay: [-4, null, 20],
        Cancelled: [0, 1, 0],
        Seats: [180, null, 76],
        load: [1, 1, -0.5],
        Gate: ['7', '8', 'B,2'],
        Ticket: ['12345678901', '1', '2'],
        ORIGIN: ['JFK', 'JFK', 'JFK'],
      });
    },
  );

  test('are text if a model could not tell their whole numbers apart', async () => {
    const given = { 'flights/a.csv': flights('ARR_DELAY,Small,Crew', ['0,16777216,16777216', '0,-16777216,16777217']) };
    expect((await joinFiles(given, { columns: 'Small,Crew' })).rows()).toMatchObject([
      { Small: 16777216, Crew: '16777216' },
      { Small: -16777216, Crew: '16777217' },
    ]);
  });

  test('reach CSV as no formula of a spreadsheet', async () => {
    const given = {
      'flights/a.csv': flights('ARR_DELAY,TAIL_NUM,Note', ['0,N1,fine', '0,=1+1,fine', '0,N1,@SUM(A1)']),
    };
    const { joined } = await joinFiles(given, { columns: 'TailNumber,Note', exchange: 'csv', maxRejected: 1 });
    const text = readFileSync(join(joined, '2013-01.csv'), 'utf8');
    expect(text).toContain('N1,fine');
    expect(text).not.toMatch(/,"?[=@]/);
  });

  test('may be used only if declared known', () => {
    const settings = joinSettingsFor({ recipe: 'live', align: 'utc', columns: 'Seats,Gate,TAXI_OUT', known: 'seats' });
    expect(knownColumns(settings)).toEqual(['Seats']);
    expect(['Seats', 'Gate', 'TAXI_OUT'].map((name) => refusalOf(name, settings)?.problem)).toEqual([
      undefined,
      expect.stringContaining('carried column'),
      expect.stringContaining('known only after'),
    ]);
  });

  test.each([
    [{ columns: 'DEP_DELAY', known: 'DEP_DELAY' }, /recorded only as the flight happens/],
    [{ columns: 'Seats', known: 'Gate' }, /Gate.*doesn't carry/],
    [{ columns: 'Holiday' }, /own features/],
  ])('%j is refused', (given, message) => {
    expect(() => joinSettingsFor({ recipe: 'classic', align: 'utc', ...given })).toThrow(message);
  });

  test.each(['ata_utc', 'Status'])("%s, which a mapping gives as recorded later, can't be known", async (name) => {
    const [feed, mapping] = ['feed.csv', 'mapping.yaml'].map((file) =>
      join(__dirname, '../../fixtures/mapping-1', file),
    );
    const joining = joinAll({ flights: feed, mapping, columns: `km,${name}`, known: `km,${name}` });
    await expect(joining).rejects.toThrow(`${name}, which the mapping gives as`);
  });

  test("what BTS records later is told in any layout's spelling, and nothing else is", () => {
    const later =
      `DEP_TIME DEPARTURE_TIME arr_delay ArrDelayMinutes DEP_DEL15 DepartureDelayGroups DEP_DELAY_GROUP TaxiOut WHEELS_ON
      AirTime ELAPSED_TIME ActualElapsedTime tailnum Tail_Number CancellationCode CANCELLATION_REASON NAS_DELAY AIR_SYSTEM_DELAY
      LateAircraftDelay Div1TailNum DIV_ARR_DELAY FirstDepTime ArrDel60 Disrupted`.split(/\s+/);
    const earlier =
      'CRS_DEP_TIME CRSElapsedTime DEP_TIME_BLK DISTANCE_GROUP FL_NUM Division Tailwind ForecastDelay'.split(' ');
    expect([...later, ...earlier].filter(isRecordedLater)).toEqual(later);
    expect(Object.keys(JOINED_COLUMNS.live).filter(isRecordedLater)).toEqual(['ArrDel15', 'ArrDelay', 'DepDelay']);
  });
});
