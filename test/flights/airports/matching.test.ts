import { flightsCsv, iem, joinFiles, lines, qclcd, stationList } from '../tables/support';

const DAY = '2013-07-15';
const at = `${DAY} 0830`;
const leaving = (...airports: string[]) => flightsCsv(...airports.map((from) => ({ at, from, to: airports[0] })));
const column = (run: Awaited<ReturnType<typeof joinFiles>>, name: string) => run.rows().map((row) => row[name]);
const CORD = 'AIRPORT_ID,AIRPORT,DISPLAY_AIRPORT_NAME,LATITUDE,LONGITUDE';

describe('zones', () => {
  test('Phoenix and Indiana keep no summer time when the files have ids alone', async () => {
    const run = await joinFiles({
      'flights/a.csv': flightsCsv(
        ...['11292', '14107'].map((from) => ({ at: '2005-07-15 0830', from, to: from })),
        ...['2005', '2006'].map((year) => ({ at: `${year}-07-15 0830`, from: '12339', to: '11292' })),
      ),
      'weather/2005.txt': qclcd('2005-07-15', { '03017': 1, 23183: 2, 93819: 3 }),
      'weather/2006.txt': qclcd('2006-07-15', { '03017': 1, 93819: 3 }),
      'stations.csv': lines('AirportID,WBAN,TimeZone', '11292,3017,-7', '14107,23183,-7', '12339,93819,-5'),
    });
    expect(column(run, 'DryBulbCelsiusOrigin')).toEqual([6, 7, 7, 6]);
    expect(run.warnings).toEqual([]);
  });

  test('flights from an airport of no known zone get no weather at either end, and a warning', async () => {
    const run = await joinFiles({
      'flights/a.csv': flightsCsv(
        { at, from: '19999', to: '14107', arrives: '1100' },
        { at, from: '14107', to: '19999' },
      ),
      'weather/a.txt': qclcd(DAY, { 23183: 2 }),
      'stations.csv': lines('AirportID,WBAN,TimeZone', '14107,23183,-7'),
    });
    expect(column(run, 'WindSpeedDest')).toEqual([null, null]);
    expect(column(run, 'WindSpeedOrigin')).toEqual([null, 2]);
    expect(run.warnings[0]).toMatch(/No time zone is known for 1 airport.*19999/);
  });

  test("a station's offset comes from the airport's zone where nothing else gives it", async () => {
    const run = await joinFiles({
      'flights/a.csv': leaving('ORD'),
      'weather/a.txt': qclcd(DAY, { 94846: 1 }),
      'stations.csv': lines('Code,WBAN', 'ORD,94846'),
    });
    expect(column(run, 'DryBulbCelsiusOrigin')).toEqual([6]);
  });
});

describe('stations', () => {
  test('are found by code, ICAO code and the FAA codes that differ', async () => {
    const run = await joinFiles({
      'flights/a.csv': leaving('JFK', 'ORD', 'HNL', 'OGG', 'SJU', 'AZA', 'HHH', 'ABE'),
      // PABE is Bethel, not Allentown.
      'weather/a.csv': iem(DAY, { JFK: 1, KORD: 2, PHNL: 3, PHOG: 4, TJSJ: 5, IWA: 6, HXD: 7, PABE: 8 }),
    });
    expect(column(run, 'VisibilityOrigin')).toEqual([1, 2, 3, 4, 5, 6, 7, null]);
  });

  test("outside the 48 states don't take the station whose code ends their ICAO code", async () => {
    const run = await joinFiles({
      // PABE, PAGS and PHTO.
      'flights/a.csv': leaving('JFK', 'BET', 'GST', 'ITO', 'CDV', 'HNL', 'OGG'),
      'weather/a.csv': iem('2013-07-15..2013-07-16', { ABE: 1, AGS: 2, HTO: 3, ACV: 4, PHNL: 5, OGG: 6 }),
      'stations.csv': lines('Code,Station', 'CDV,PACV', 'HNL,HNL', 'OGG,PHOG'),
    });
    expect(column(run, 'VisibilityOrigin')).toEqual([null, null, null, null, null, 5, 6]);
  });

  test('come from the option stations, whatever a map among the weather says of the same airport', async () => {
    const run = await joinFiles({
      'flights/a.csv': leaving('12478 JFK', '13930 ORD'),
      'weather/a.csv': iem(DAY, { JFK: 1, LGA: 3, MDW: 7 }),
      'weather/stations.csv': lines('Code,Station', 'JFK,JFK', 'ORD,MDW'),
      'stations.csv': lines('AirportID,Station', '12478,LGA'),
    });
    expect(column(run, 'VisibilityOrigin')).toEqual([3, 7]);
  });

  test.each<[string, Record<string, string>]>([
    ['a map', { 'stations.csv': lines('AirportID,WBAN,TimeZone', '12478,94789,-5') }],
    ['a position', { 'weather/station.txt': stationList('94789 - 40.6386 -73.7622 -5') }],
  ])('by %s and by code each serve their own days of one month', async (_, tables) => {
    const run = await joinFiles({
      'flights/a.csv': flightsCsv(
        ...['10', '20'].map((day) => ({ at: `2013-07-${day} 0830`, from: '12478 JFK', to: '12478 JFK' })),
      ),
      'weather/a.txt': qclcd('2013-07-01..2013-07-15', { 94789: 1 }),
      'weather/b.csv': iem('2013-07-15..2013-07-31', { JFK: 2 }),
      ...tables,
    });
    expect(column(run, 'VisibilityOrigin')).toEqual([10, 2]);
  });

  test("are found by the station list's call signs, else by the nearest coordinates", async () => {
    const run = await joinFiles({
      'flights/a.csv': leaving('ORD', 'JFK', 'LGA', 'DEN'),
      'weather/a.txt': qclcd(DAY, { 94846: 1, 94789: 2, '00002': 3, '00003': 4 }),
      'weather/201307station.txt': stationList(
        '94846 ORD 41.995 -87.9336 -6',
        '00002 - 40.68 -73.78 -5',
        '94789 - 40.6386 -73.7622 -5',
        '00003 DEN 10 10 1',
      ),
    });
    expect(column(run, 'WindSpeedOrigin')).toEqual([1, 2, null, null]);
    expect(column(run, 'DryBulbCelsiusOrigin')).toEqual([6, 6, null, null]);
  });

  test("are the near one where another has the airport's call sign", async () => {
    const run = await joinFiles({
      'flights/a.csv': leaving('AUS'),
      'weather/a.txt': qclcd(DAY, { 13958: 1, 13904: 2 }),
      'weather/station.txt': stationList('13958 AUS 30.3208 -97.7603 -6', '13904 - 30.1831 -97.68 -6'),
    });
    expect(column(run, 'WindSpeedOrigin')).toEqual([2]);
  });

  test("are found for ids alone through BTS's table", async () => {
    const run = await joinFiles({
      'flights/a.csv': leaving('10423'),
      'flights/T_MASTER_CORD.csv': lines(
        CORD,
        '10423,BSM,Bergstrom,30.194,-97.67',
        '10423,AUS,Bergstrom,30.194,-97.67',
      ),
      'weather/a.csv': iem(DAY, { AUS: 3 }),
    });
    expect(run.rows()).toMatchObject([
      { OriginAirportID: '10423', VisibilityOrigin: 3, DryBulbCelsiusOrigin: expect.closeTo(12) },
    ]);
  });

  test('come from the map for the airports that it lists, and are matched for the rest', async () => {
    const run = await joinFiles({
      'flights/a.csv': leaving('JFK', 'ORD', 'LGA', 'EWR'),
      'weather/a.csv': iem(DAY, { JFK: 1, ORD: 2, LGA: 3, EWR: 4 }),
      'stations.csv': lines('Code,Station', 'JFK,KLGA', 'EWR,TEB'),
    });
    expect(column(run, 'VisibilityOrigin')).toEqual([3, 2, 3, null]);
  });

  test('of a map by WBAN serve the months that have them, and codes serve the others', async () => {
    const run = await joinFiles({
      'flights/a.csv': flightsCsv(
        ...['07-31', '08-01'].map((day) => ({ at: `2013-${day} 0830`, from: '12478 JFK', to: '12478 JFK' })),
      ),
      'weather/a.txt': qclcd('2013-07-31', { 94789: 1 }),
      'weather/b.csv': iem('2013-08-01', { JFK: 2 }),
      'stations.csv': lines('AirportID,WBAN,TimeZone', '12478,94789,-5'),
    });
    expect(column(run, 'VisibilityOrigin')).toEqual([10, 2]);
  });

  test('are averaged where an airport has two at once', async () => {
    const run = await joinFiles({
      'flights/a.csv': leaving('DEN'),
      'weather/a.txt': qclcd(DAY, { 23062: 2 }),
      'weather/b.txt': qclcd(DAY, { '03017': 4 }),
      'stations.csv': lines('Code,WBAN,TimeZone', 'DEN,23062,-7', 'DEN,3017,-7'),
    });
    expect(column(run, 'WindSpeedOrigin')).toEqual([3]);
    expect(run.warnings).toEqual([]);
  });

  test('that are missing are reported by airport, busiest first', async () => {
    const run = await joinFiles({
      'flights/a.csv': leaving('12478 JFK', '10397 ATL', '13930 ORD', '13930 ORD'),
      'weather/a.csv': iem(DAY, { JFK: 1 }),
    });
    expect(run.outputs.exportPartitions.airportsWithoutWeather).toEqual([
      { airport: '13930', flights: 2 },
      { airport: '10397', flights: 1 },
    ]);
    expect(run.warnings).toEqual([
      expect.stringMatching(/37.5% of the dep.*ORD 13930 \(2 flights\), ATL 10397 \(1 flight\).*--stations/),
    ]);
    expect(run.outputs.exportPartitions.months).toMatchObject([
      { flights: 4, withOutcome: 4, late: 2, withWeather: 1 },
    ]);
  });
});

describe('ids and codes', () => {
  const inMonth = (month: string, from: string) => flightsCsv({ at: `${month}-15 0830`, from, to: from });
  const kaggle = lines(
    'YEAR,MONTH,DAY,AIRLINE,ORIGIN_AIRPORT,DESTINATION_AIRPORT,SCHEDULED_DEPARTURE,SCHEDULED_ARRIVAL,ARRIVAL_DELAY',
    '2015,9,15,AA,JFK,JFK,0830,1200,5',
    '2015,10,15,AA,12478,12478,0830,1200,5',
  );

  test('a code that moved means the airport that had it nearest in time', async () => {
    const run = await joinFiles({
      'flights/a.csv': inMonth('1998-01', '16440 AUS'),
      'flights/b.csv': inMonth('1998-06', 'AUS'),
      'flights/c.csv': inMonth('2003-01', 'AUS'),
      'flights/d.csv': inMonth('2004-01', '10423 AUS'),
    });
    expect(column(run, 'OriginAirportID')).toEqual(['16440', '16440', '10423', '10423']);
  });

  test.each<[string, Record<string, string>]>([
    ['the map', { 'stations.csv': lines('AirportID,Code,WBAN,TimeZone', '12478,JFK,94789,-5') }],
    [
      "BTS's table",
      {
        'flights/T_MASTER_CORD.csv': lines(CORD, '12478,JFK,Kennedy,40.64,-73.78'),
        'stations.csv': lines('AirportID,WBAN,TimeZone', '12478,94789,-5'),
      },
    ],
    [
      'a call sign',
      {
        'weather/201509station.txt': stationList('94789 JFK 40.6386 -73.7622 -5'),
        'stations.csv': lines('AirportID,WBAN,TimeZone', '12478,94789,-5'),
      },
    ],
  ])("Kaggle's October is linked with its other months by %s", async (_, tables) => {
    const weather = {
      'weather/a.txt': qclcd('2015-09-15', { 94789: 1 }),
      'weather/b.txt': qclcd('2015-10-15', { 94789: 1 }),
    };
    const run = await joinFiles({ 'flights/flights.csv': kaggle, ...weather, ...tables });
    const row = { OriginAirportID: '12478', DestAirportID: '12478', DryBulbCelsiusOrigin: 6 };
    expect(run.rows()).toMatchObject([row, row]);
    expect(run.warnings).toEqual([]);
  });

  test('with no link, the two names stay apart and a warning says so', async () => {
    const run = await joinFiles({ 'flights/flights.csv': kaggle });
    expect(column(run, 'OriginAirportID')).toEqual(['JFK', '12478']);
    expect(run.warnings).toEqual([expect.stringMatching(/one airport may count as two.*T_MASTER_CORD/)]);
  });

  test('a map by id serves flights by code, which keep their codes', async () => {
    const run = await joinFiles({
      'flights/a.csv': leaving('JFK'),
      'weather/T_MASTER_CORD.csv': lines(CORD, '12478,JFK,Kennedy,40.64,-73.78'),
      'weather/a.txt': qclcd(DAY, { 94789: 4 }),
      'stations.csv': lines('AirportID,WBAN,TimeZone', '12478,94789,-5'),
    });
    expect(run.rows()).toMatchObject([{ OriginAirportID: 'JFK', WindSpeedOrigin: 4 }]);
  });
});
