import iconv from 'iconv-lite';
import { isoDate } from '../../../core/base/calendar';
import { callSignsOf } from '../../../core/flights/airports/call-signs';
import { catalogZone } from '../../../core/flights/airports/catalog';
import { parseMapping, readMapping } from '../../../core/flights/sources/mapping/parse';
import { namerFor } from '../../../core/model/predictor/naming';
import { column, fileOf, lines, minuteOf, readText } from './support/reading';

const COLUMNS = 'origin: from, destination: to, scheduled-departure: std, actual-departure: atd';
const mapped = (keys: string, columns = COLUMNS, kind = 'flights') => ({
  mappings: parseMapping(`version: 1\n${kind}: { ${keys}, columns: { ${columns} } }`, 'mapping.yaml'),
});
const departures = ({ rows }) => rows.map((row) => `${isoDate(row.Day)} ${row.CRSDepTime} ${row.DepDelay}`);
const KNOWN = 'FL_DATE;OP_CARRIER;OP_CARRIER_FL_NUM;ORIGIN;DEST;CRS_DEP_TIME;CRS_ARR_TIME';

describe('a time', () => {
  test.each([
    ['2024-07-16 15:05:00.100000000', '2024-07-16 15:20:00'],
    ['2024-07-16 15:04:59.999999', '2024-07-16 15:20:59'],
    ['2024-07-16 15:05:30', '2024-07-16 15:20:30'],
    ['2024年7月16日 15时05分', '2024年07月16日15:20'],
    ['2024/7/16 下午3:05:00', '2024/7/16 下午 3:20'],
    ['2024. 7. 16. 오후 3:05', '2024.07.16 15:20'],
    ['16/07/2024 15h05', '16/07/2024 15:20 h'],
    ['16.07.2024 15.05', '16.07.2024 15:20 Uhr'],
    ['16/7/2024 3:05 p. m.', '2024-07-16 1520'],
    ['16 de julio de 2024 15:05', 'terça-feira, 16 de julho de 2024 15:20'],
    ['16JUL2024:15:05:00', '16JUL24 1520'],
    ['20240716 150500', '20240716152030'],
    ['Tue Jul 16 15:05:00 CST 2024', '2024-07-16 15:20 CST'],
    ['2024-07-16 09:05 CEST', '2024-07-16 04:20 BRT'],
    ['1721113500.0', '1721114430.5'],
    ['1721113500000.0', '1721114400000000000'],
    ['1.7211135e+09', '1,721,114,400'],
  ])('is read as %s and %s', async (std, atd) => {
    const read = await readText(lines('from;to;std;atd', `PEK;PVG;${std};${atd}`), mapped('zone: local'));
    expect([departures(read), read.rejects]).toEqual([['2024-07-16 1505 15'], []]);
  });

  test.each([
    [['8.40', '15.05', '9.00']],
    [['0.361111111', '0.628472222', '0.375']],
    [['0,361111111', '0,628472222', '0,375']],
    [['08:40+1', '15:05 (+1)', '0900+1']],
    [['0840L', '15:05 LT', '9h00']],
  ])('of day is read as %j', async (times) => {
    const { rows } = await readText(lines(KNOWN, ...times.map((time) => `2024-07-16;IB;1;MAD;LPA;${time};${time}`)));
    expect([column(rows, 'CRSDepTime'), column(rows, 'CRSArrTime')]).toEqual(Array(2).fill([840, 1505, 900]));
  });

  test.each(['16-ago-24', '16 août 2024', '16. August 2024'])('may follow the date %s', async (date) => {
    const { rows } = await readText(lines(KNOWN, `${date};IB;1;MAD;LPA;0840;1030`));
    expect(isoDate(rows[0].Day as number)).toBe('2024-08-16');
  });

  test.each([
    ['TLV,DEL,Mon Jan 15 08:40:00 IST 2024', '2024-01-15 840'],
    ['DEL,TLV,Mon Jan 15 08:40:00 IST 2024', '2024-01-15 840'],
    ['DUB,DEL,2024-07-15 08:40 IST', '2024-07-15 840'],
    ['LHR,DEL,2024-07-15 08:40 IST', '2024-07-15 410'],
    ['HAV,MIA,2024-01-15 08:40 CST', '2024-01-15 840'],
    ['JFK,BOS,2024-07-15 08:40 CDT', '2024-07-15 940'],
    ['ORD,JFK,2024-07-15 08:40 CST', '2024-07-15 940'],
  ])('has the meaning that its abbreviation has at the airports: %s', async (row, departure) => {
    const read = await readText(
      lines('from,to,std,atd', `${row},`, 'MAD,FRA,2024-01-15 08:40 IST,'),
      mapped('zone: local'),
    );
    expect(departures(read)).toEqual([`${departure} null`]);
    expect(JSON.stringify(read.rejects)).toContain('IST names several time zones');
  });

  test("in CST is Chicago's there, and a spreadsheet's rounded epoch is none", async () => {
    const text = lines('from,to,std,atd', 'ORD,PEK,2024-01-16 15:05 CST,', 'ORD,PEK,1.72E+09,');
    const read = await readText(text, mapped('zone: UTC'));
    expect([departures(read), read.rejects.length]).toEqual([['2024-01-16 1505 null'], 1]);
  });
});

describe('a stated zone', () => {
  const flights = lines('from,to,std,atd', 'LHR,FRA,2024-07-16T08:40:00+00:00,2024-07-16T08:50:00Z');
  const weather = lines('at,t', '2024-07-16T08:00:00Z,20');
  const reports = (keys: string) => mapped(`${keys}, units: { temperature: C }`, 'time: at, temperature: t', 'weather');

  test.each(['local', 'Europe/London'])('%s is never passed over for an offset that contradicts it', async (zone) => {
    const refusal = /offset of UTC, but the zone given .*offsets: ignore/s;
    await expect(readText(flights, mapped(`zone: ${zone}`))).rejects.toThrow(refusal);
    await expect(readText(weather, reports(`zone: ${zone}, station: EGLL`))).rejects.toThrow(refusal);
    expect(departures(await readText(flights, mapped(`zone: ${zone}, offsets: ignore`)))).toEqual([
      '2024-07-16 840 10',
    ]);
    const { rows } = await readText(weather, reports(`zone: ${zone}, station: EGLL, offsets: ignore`));
    expect(rows[0].Minute).toBe(minuteOf('2024-07-16T07:00'));
  });

  test('counts as an option too', async () => {
    const text = lines(KNOWN, '2024-07-16;BA;1;LHR;FRA;2024-07-16T08:40Z;2024-07-16T11:15Z');
    await expect(readText(text, { zone: 'local' })).rejects.toThrow('offsets: ignore');
  });

  test.each([
    ['UTC', '2024-07-16T07:40Z,2024-07-16T07:50Z'],
    ['local', '2024-07-16T08:40+01:00,2024-07-16T08:50+01:00'],
    ['local', '2024-07-16T08:40,2024-07-16T07:50Z'],
  ])('%s goes with %s', async (zone, times) => {
    const { rows } = await readText(lines('from,to,std,atd', `LHR,FRA,${times}`), mapped(`zone: ${zone}`));
    expect(rows).toMatchObject([{ CRSDepTime: 840, DepTime: 850, DepDelay: 10 }]);
  });

  test("or the station says that a report's CST is China's", async () => {
    const { rows } = await readText(lines('at,t', '2024-07-16 08:00 CST,20'), reports('zone: UTC, station: ZBAA'));
    expect(rows[0].Minute).toBe(minuteOf('2024-07-16T00:00'));
  });
});

describe('flight numbers', () => {
  const read = async (...pairs: string[]) =>
    (await readText(lines(KNOWN, ...pairs.map((pair) => `2024-07-16;${pair};GRU;MAO;0840;1130`)))).rows;

  test('keep their letters, and lose their airline', async () => {
    const rows = await read(
      'GLO;Z202',
      'GLO;0202',
      'G3;G31202',
      'IB;012a',
      'BA;BAW 12K',
      'TAM;101',
      'TAM;102',
      'TAM;1',
    );
    expect(column(rows, 'FlightNumber')).toEqual(['Z202', '202', '1202', '12A', '12K', '101', '102', '1']);
    expect(column(await read('GLO;Z202', 'GLO;Z203'), 'FlightNumber')).toEqual(['Z202', 'Z203']);
  });

  test.each(['flight-number: no', 'carrier: no, flight-number: no'])('give the carrier with %s', async (columns) => {
    const text = lines(
      'no,from,to,std,atd',
      ...['CA1234', '3U8888', 'G5 012'].map((no) => `${no},PEK,PVG,2024-07-16 08:40,`),
    );
    const { rows } = await readText(text, mapped('zone: local', `${columns}, ${COLUMNS}`));
    expect(rows.map((row) => `${row.Carrier} ${row.FlightNumber}`)).toEqual(['CA 1234', '3U 8888', 'G5 12']);
  });
});

describe('airports', () => {
  test.each([
    ['URC', 'Asia/Shanghai'],
    ['KHG', 'Asia/Shanghai'],
    ['BAR', 'Asia/Shanghai'],
    ['SAG', 'Asia/Kolkata'],
    ['SCR', 'Europe/Stockholm'],
    ['BSZ', 'Asia/Bishkek'],
    ['LPA', 'Atlantic/Canary'],
    ['LPSO', 'Europe/Lisbon'],
    ['SBBU', undefined],
  ])("%s's timetables are in %s", (code, zone) => {
    expect(catalogZone(code)?.zone).toBe(zone);
  });

  test('are read by ICAO code or after a name, and NAN is Nadi', async () => {
    const { rows } = await readText(
      lines(
        KNOWN,
        ...['LEMD', 'kjfk', 'Madrid (MAD)', 'NAN', 'nan'].map((code) => `2024-07-16;IB;1;${code};LPA;0840;1030`),
      ),
    );
    expect(column(rows, 'OriginCode')).toEqual(['MAD', 'JFK', 'MAD', 'NAN']);
  });

  test("abroad don't get an American namesake's station first", () => {
    expect(callSignsOf('BEL')).toEqual([['SBBE'], ['BEL']]);
  });

  test('keep their level in a model that was trained on ICAO codes', () => {
    expect(namerFor(new Set(['KJFK', 'KORD']))({ name: 'JFK', code: 'JFK', flights: 1 })).toBe('KJFK');
  });
});

test('flights without a schedule are left out, even where the file begins with them', async () => {
  const rows = [...Array(300).fill('GRU,MAO,null,2024-07-16 10:00'), 'GRU,MAO,2024-07-16 08:40,2024-07-16 08:50'];
  const read = await readText(lines('from,to,std,atd', ...rows), mapped('zone: local'));
  expect([departures(read), read.rejects.filter(({ excused }) => excused).length]).toEqual([
    ['2024-07-16 840 10'],
    300,
  ]);
});

describe('another encoding', () => {
  const text = lines('出発|到着|予定時刻|実際時刻', 'HND|ポ (CTS)|2024/7/16 8:40|2024/7/16 8:50');
  const columns = 'origin: 出発, destination: 到着, scheduled-departure: 予定時刻, actual-departure: 実際時刻';

  test.each([
    ['shift_jis', 'shift_jis'],
    ['gb18030', 'gb18030'],
    ['shift_jis', 'utf-8'],
    ['shift_jis', 'utf-16'],
  ])('that a mapping names as %s reads a file in %s', async (named, real) => {
    const read = await readText(iconv.encode(text, real), mapped(`zone: local, encoding: ${named}`, columns));
    expect(departures(read)).toEqual(['2024-07-16 840 10']);
  });

  test('may be that of the mapping itself', async () => {
    const yaml = `version: 1\nflights: { zone: local, encoding: gbk, columns: { ${columns} } }`;
    const [mapping] = await readMapping(fileOf(iconv.encode(yaml, 'gbk')), 'mapping.yaml');
    expect(mapping.columns.origin).toBe('出発');
  });

  test('is suggested where it is not named, and checked where it is', async () => {
    await expect(readText(iconv.encode(text, 'gbk'), mapped('zone: local', columns))).rejects.toThrow(
      '`encoding: gbk`',
    );
    expect(() => mapped('zone: local, encoding: klingon')).toThrow('encoding can\'t be "klingon"');
  });
});
