import { column, lines, minuteOf, near, readText } from './support/reading';

describe('QCLCD', () => {
  const read = (names: string, ...rows: string[]) =>
    readText(lines(`WBAN,Date,Time,${names}`, ...rows.map((row) => `3017,20130115,53,${row}`)));

  test('has no reading where it has M, a space, or something impossible', async () => {
    const { rows, doubts } = await read(
      'DryBulbCelsius,RelativeHumidity,WindSpeed,Visibility,Altimeter',
      'M, ,M, ,M',
      '60.1,101,-1,100.5,24.9',
      '-90,100, 0,100,33',
    );
    const readings = rows.map((row) => [
      row.DryBulbCelsius,
      row.RelativeHumidity,
      row.WindSpeed,
      row.Visibility,
      row.Altimeter,
    ]);
    expect(readings).toEqual([Array(5).fill(null), Array(5).fill(null), [-90, 100, 0, 100, 33]]);
    expect(doubts).toEqual([]);
  });

  test('has no gust or rain where it has a space, and T for a trace', async () => {
    const { rows } = await read('ValueForWindCharacter,HourlyPrecip', ' , ', '25,  T', 'M,M');
    expect(rows).toMatchObject([{ Gust: 0, Rain: 0 }, near({ Gust: 25, Rain: 0.001 }, 6), { Gust: null, Rain: null }]);
  });

  test('has the lowest broken, overcast or hidden layer for its ceiling', async () => {
    const { rows } = await read(
      'SkyCondition',
      'FEW005 SCT010 BKN020 OVC030',
      'VV002',
      'OVC250',
      'SCT010',
      'CLR',
      'BKN',
      'M',
    );
    expect(column(rows, 'Ceiling')).toEqual([2000, 200, 12_000, 12_000, 12_000, null, null]);
  });

  test('has snow only where it falls', async () => {
    const { rows } = await read('WeatherType', '-SN BR', 'BLSN', '+TSSN', 'VCTS', ' ');
    expect(rows.map(({ Snow, Thunder }) => [Snow, Thunder])).toEqual([
      [1, 0],
      [0, 0],
      [1, 1],
      [0, 1],
      [0, 0],
    ]);
  });

  test('keeps a report of which one reading makes no sense, and says so', async () => {
    const { rows, doubts } = await read('DryBulbCelsius,WindSpeed', '5.0,breezy');
    expect(rows).toMatchObject([
      { Station: '03017', Minute: minuteOf('2013-01-15T00:53'), DryBulbCelsius: 5, WindSpeed: null },
    ]);
    expect(doubts).toEqual([{ line: 2, reason: `WindSpeed can't be "breezy"` }]);
  });

  test('gives only the wanted stations, wherever the WBAN stands and however it is written', async () => {
    for (const text of [
      lines('WBAN,Date,Time', '3017,20130115,1', '94789,20130115,2', '"94789",20130115,3'),
      lines('Date,Time,WBAN', '20130115,1,03017', '20130115,2,94789'),
    ]) {
      expect(await readText(text, { only: ['03017', 'JFK'] })).toMatchObject({
        rows: [{ Station: '03017' }],
        rejects: [],
      });
    }
  });

  test('needs its station and its time', async () => {
    await expect(readText(lines('WBAN,Date,DryBulbCelsius', '3017,20130115,5'))).rejects.toThrow(
      'data.csv: It has no column for the time (Time).',
    );
  });
});

describe('LCD', () => {
  const read = (station: string, names: string, ...rows: string[]) =>
    readText(
      lines(
        `STATION,DATE,HourlyDryBulbTemperature,${names}`,
        ...rows.map((row) => `${station},2020-01-01T00:52:00,41,${row}`),
      ),
    );

  test('is told by its altimeter and not by its station id, even far down the file', async () => {
    const american = await read('USW00013874', 'HourlyAltimeterSetting', ...Array(500).fill(''), '30.03');
    const metric = await read('72219013874', 'HourlyAltimeterSetting', '1013.2');
    expect([american.rows[0].DryBulbCelsius, metric.rows[0].DryBulbCelsius]).toEqual([5, 41]);
  });

  test('is refused where nothing tells its units', async () => {
    await expect(read('USW00013874', 'HourlyWindSpeed', '5')).rejects.toThrow('metric or American units');
  });

  test('rejects lines in the other units', async () => {
    const { rows, rejects } = await read('USW00013874', 'HourlyAltimeterSetting', '30.03', '30.01', '1013.2');
    expect([rows.length, rejects[0].line]).toEqual([2, 4]);
  });

  test('has no altimeter where it has nines, which are no sign of other units', async () => {
    const { rows } = await read('72219013874', 'HourlyAltimeterSetting', '999.9', '999.9', '30.00');
    expect(rows).toMatchObject([null, null, 30].map((Altimeter) => ({ Altimeter, DryBulbCelsius: 5 })));
  });

  test('has a space or a hyphen before the height of a cloud', async () => {
    const { rows } = await read('72219013874', 'HourlySkyConditions', 'FEW:02 5 BKN:07 35', 'FEW:02-5 BKN:07-35');
    expect(column(rows, 'Ceiling')).toEqual([3500, 3500]);
  });

  test('has variable and suspect values, and summaries that are no reports', async () => {
    const { rows, rejects, doubts } = await read(
      '72219013874',
      'REPORT_TYPE,HourlyVisibility,HourlyPrecipitation',
      'FM-15,1.75V,T',
      'FM-16,2Vs,Ts',
      'SOD  ,,',
      'SOM,,',
    );
    expect(rows).toMatchObject([near({ Visibility: 1.75, Rain: 0.001 }, 6), { Visibility: null, Rain: null }]);
    expect([rejects, doubts]).toEqual([[], []]);
  });
});

describe('ISD', () => {
  const read = (name: string, ...groups: string[]) =>
    readText(
      lines(
        `STATION,DATE,VIS,${name}`,
        ...groups.map((group) => `74486094789,2013-01-15T12:51:00,"999999,9,9,9","${group}"`),
      ),
    );

  test('drops a value whose quality is 2, 3, 6 or 7', async () => {
    const { rows } = await read('TMP', ...[...'01234567A'].map((quality) => `-0050,${quality}`), '+9999,9');
    expect(column(rows, 'DryBulbCelsius')).toEqual([-5, -5, null, null, -5, -5, null, null, -5, null]);
    expect(rows[0].Visibility).toBeNull();
  });

  test('has calm as no wind', async () => {
    expect(column((await read('WND', '999,9,C,9999,9', '999,9,9,9999,9')).rows, 'WindSpeed')).toEqual([0, null]);
  });

  test("has an hour's rain only", async () => {
    const { rows } = await read('AA1', '01,0254,9,5', '01,0000,2,5', '06,0254,9,5', '01,9999,9,9', '');
    expect(column(rows, 'Rain')).toEqual([1, expect.closeTo(0.001, 6), null, null, 0]);
  });
});

describe('ISD-Lite', () => {
  const text = lines('2017 01 01 05    72 -9999 10149   200     0     8    -1 -9999');

  test('has its station in its name, and -1 for a trace', async () => {
    const { rows } = await readText(text, {}, 'copy of 744860-94789-2017');
    expect(rows).toMatchObject([
      near(
        {
          Station: '94789',
          Minute: minuteOf('2017-01-01T05:00'),
          DryBulbCelsius: 7.2,
          RelativeHumidity: null,
          WindSpeed: 0,
          Rain: 0.001,
        },
        5,
      ),
    ]);
  });

  test('is refused under a name that has none', async () => {
    await expect(readText(text, {}, 'jfk.txt')).rejects.toThrow(
      'jfk.txt: An ISD-Lite file has its station only in its name',
    );
  });
});

test("somebody's own table of temperatures is not taken for GHCNh", async () => {
  await expect(readText(lines('station,date,temperature', 'JFK,2024-01-01 10:00,41'))).rejects.toThrow(
    'fits no known layout',
  );
});

test("GHCNh's columns for month and day tell which comes first in its dates", async () => {
  const header = 'STATION,DATE,Year,Month,Day,Hour,Minute,dew_point_temperature';
  const { rows } = await readText(lines(header, 'USW00094789,02/01/2025 0:51,2025,1,2,0,51,5.6'));
  expect(column(rows, 'Minute')).toEqual([minuteOf('2025-01-02T00:51')]);
});

test('reports whose dates have lost their times are refused', async () => {
  await expect(readText(lines('station,valid,tmpf', 'JFK,2025-01-02,41', 'JFK,2025-01-02,43'))).rejects.toThrow(
    'valid has dates such as 2025-01-02, without the time of day',
  );
});

describe('IEM', () => {
  test('has M for no gust, and for rain that was not measured', async () => {
    const reports = ['M,M', 'M,0.00', 'M,T'].map((readings) => `JFK,2025-01-02 00:51,${readings}`);
    const { rows } = await readText(lines('station,valid,gust,p01i', ...reports));
    expect(rows).toMatchObject([null, 0, 0.001].map((Rain) => near({ Gust: 0, Rain }, 6)));
  });

  const download = (zone: string, ...times: string[]) =>
    lines(`#DEBUG: Time Zone     -> ${zone}`, 'station,valid,tmpf', ...times.map((time) => `JFK,${time},41`));

  test('in local time becomes UTC, also when the clocks go back', async () => {
    const { rows } = await readText(
      download(
        'America/New_York',
        '2013-07-01 08:51',
        '2013-11-03 00:51',
        '2013-11-03 01:51',
        '2013-11-03 01:10',
        '2013-11-03 01:51',
        '2013-11-03 02:51',
      ),
    );
    expect(column(rows, 'Minute')).toEqual(
      ['07-01T12:51', '11-03T04:51', '11-03T05:51', '11-03T06:10', '11-03T06:51', '11-03T07:51'].map((time) =>
        minuteOf(`2013-${time}`),
      ),
    );
  });

  test('is refused in a zone that is unknown, or that changes', async () => {
    await expect(readText(download('Mars/Olympus', '2013-07-01 08:51'))).rejects.toThrow(
      '"Mars/Olympus", which is unknown',
    );
    const [utc, chicago] = ['Etc/UTC', 'America/Chicago'].map((zone) => download(zone, '2013-07-01 08:51'));
    expect((await readText(utc + utc)).rows).toHaveLength(2);
    await expect(readText(utc + chicago)).rejects.toThrow('line 4: The time zone changes here');
  });
});
