import fc from 'fast-check';
import { pad, sheetOf, type Sheet } from './file-formats';
import { AIRPORTS, FIRST_DAY } from './flights';

export type Airport = (typeof AIRPORTS)[number];

/** Values are whole numbers in ISD's units, the coarsest, so that every layout can hold them exactly. */
const report = fc.record({
  tenthsCelsius: fc.integer({ min: -300, max: 450 }),
  dewDeficit: fc.integer({ min: 0, max: 200 }),
  tenthsMetresASecond: fc.option(fc.integer({ min: 0, max: 300 })),
  metres: fc.integer({ min: 0, max: 16_093 }),
  tenthsHectopascals: fc.integer({ min: 9700, max: 10_500 }),
  tenthsMillimetres: fc.integer({ min: 0, max: 200 }),
  hundredFeet: fc.option(fc.integer({ min: 1, max: 200 })),
  thunder: fc.boolean(),
});
type Given = typeof report extends fc.Arbitrary<infer Value> ? Value : never;

function inOurUnits(given: Given, minute: number) {
  const [celsius, dewPoint] = [given.tenthsCelsius / 10, (given.tenthsCelsius - given.dewDeficit) / 10];
  const vapour = (degrees: number) => Math.exp((17.625 * degrees) / (243.04 + degrees));
  return {
    given,
    minute,
    record: {
      DryBulbCelsius: celsius,
      DewPointCelsius: dewPoint,
      RelativeHumidity: (100 * vapour(dewPoint)) / vapour(celsius),
      WindSpeed: given.tenthsMetresASecond === null ? null : given.tenthsMetresASecond * 0.223694,
      Rain: given.tenthsMillimetres / 254,
      Visibility: given.metres * 0.000621371,
      Altimeter: given.tenthsHectopascals * 0.002953,
      Thunder: Number(given.thunder),
      Ceiling: Math.min(12_000, 100 * (given.hundredFeet ?? 120)),
    },
  };
}
export type Report = ReturnType<typeof inOurUnits>;

/** Reports on the hour, UTC, from the start of the flights' first day. */
export const reportsFor = (hours: number) =>
  fc
    .array(report, { minLength: hours, maxLength: hours })
    .map((all) => all.map((given, hour) => inOurUnits(given, FIRST_DAY * 1440 + 60 * hour)));

const iso = (minute: number) => new Date(minute * 60_000).toISOString().slice(0, 19);
const local = ({ minute }: Report, { offset }: Airport) => iso(minute + 60 * offset);
const text = (value: number | null, missing = '', factor = 1) =>
  value === null ? missing : (value * factor).toFixed(4);
const fahrenheit = (celsius: number) => text(celsius * 1.8 + 32);
const signed = (tenths: number) => (tenths < 0 ? '-' : '+') + pad(Math.abs(tenths), 4);
const ceilingMetres = ({ given }: Report) =>
  given.hundredFeet === null ? 22_000 : Math.round(given.hundredFeet * 30.48);
const timeParts = ({ minute }: Report) => iso(minute).split(/\D/);

type Write = (report: Report, airport: Airport) => Record<string, string | number>;

const ghcnhReadings: Write = (report) => {
  const { given, record } = report;
  const values = {
    temperature: text(record.DryBulbCelsius),
    dew_point_temperature: text(record.DewPointCelsius),
    relative_humidity: text(record.RelativeHumidity),
    wind_speed: text(given.tenthsMetresASecond, '77.7', 0.1),
    precipitation: text(given.tenthsMillimetres / 10),
    visibility: text(given.metres / 1000),
    altimeter: text(given.tenthsHectopascals / 10),
    pres_wx_AW1: given.thunder ? 'TS:90' : '',
  };
  const quality = (name: string) => (name === 'wind_speed' && record.WindSpeed === null ? '7' : '5');
  return Object.fromEntries(
    Object.entries(values).flatMap(([name, value]) => [
      [name, value],
      [`${name}_Quality_Code`, quality(name)],
    ]),
  );
};

const WRITERS: Record<string, Write> = {
  QCLCD: (r, a) => ({
    WBAN: Number(a.wban),
    Date: local(r, a).slice(0, 10).replaceAll('-', ''),
    Time: local(r, a).slice(11, 16).replace(':', ''),
    SkyCondition: r.given.hundredFeet ? `FEW001 BKN${pad(r.given.hundredFeet, 3)} OVC250` : 'CLR',
    Visibility: text(r.record.Visibility),
    WeatherType: r.given.thunder ? '-TSRA BR' : ' ',
    DryBulbCelsius: text(r.record.DryBulbCelsius),
    DewPointCelsius: text(r.record.DewPointCelsius),
    RelativeHumidity: text(r.record.RelativeHumidity),
    WindSpeed: text(r.record.WindSpeed, 'M'),
    HourlyPrecip: r.record.Rain ? text(r.record.Rain) : ' ',
    Altimeter: text(r.record.Altimeter),
  }),
  'LCD v1': (r, a) => ({
    STATION: a.usaf + a.wban,
    DATE: local(r, a),
    REPORT_TYPE: 'FM-15',
    HourlyAltimeterSetting: text(r.record.Altimeter),
    HourlyDewPointTemperature: fahrenheit(r.record.DewPointCelsius),
    HourlyDryBulbTemperature: fahrenheit(r.record.DryBulbCelsius),
    HourlyPrecipitation: text(r.record.Rain),
    HourlyPresentWeatherType: r.given.thunder ? 'TS:7 RA:02 |RA TS |RA' : '',
    HourlyRelativeHumidity: text(r.record.RelativeHumidity),
    HourlySkyConditions: r.given.hundredFeet ? `SCT:04 1 OVC:08 ${r.given.hundredFeet}` : 'CLR:00',
    HourlyVisibility: text(r.record.Visibility),
    HourlyWindSpeed: text(r.record.WindSpeed, '12s'),
  }),
  'LCD v2': (r, a) => ({
    STATION: `USW000${a.wban}`,
    DATE: local(r, a),
    NAME: a.city,
    HourlyAltimeterSetting: text(r.given.tenthsHectopascals / 10),
    HourlyDewPointTemperature: text(r.record.DewPointCelsius),
    HourlyDryBulbTemperature: text(r.record.DryBulbCelsius),
    HourlyPrecipitation: text(r.given.tenthsMillimetres / 10),
    HourlyPresentWeatherType: r.given.thunder ? 'TS |TS |' : '',
    HourlyRelativeHumidity: text(r.record.RelativeHumidity),
    HourlySkyConditions: r.given.hundredFeet ? `VV:09 ${text(r.given.hundredFeet * 0.3048)}` : 'FEW:02 3.05',
    HourlyVisibility: text(r.given.metres / 1000),
    HourlyWindSpeed: text(r.given.tenthsMetresASecond, '*', 0.1),
  }),
  ISD: (r, a) => ({
    STATION: a.usaf + a.wban,
    DATE: iso(r.minute),
    WND: `090,5,N,${pad(r.given.tenthsMetresASecond ?? 9999, 4)},5`,
    CIG: `${pad(ceilingMetres(r), 5)},5,M,N`,
    VIS: `${pad(r.given.metres, 6)},5,N,5`,
    TMP: `${signed(r.given.tenthsCelsius)},5`,
    DEW: `${signed(r.given.tenthsCelsius - r.given.dewDeficit)},5`,
    AA1: '06,0999,9,5',
    AA2: `01,${pad(r.given.tenthsMillimetres, 4)},9,5`,
    AU1: r.given.thunder ? '1,7,02,0,0,1,5' : '',
    MA1: `${pad(r.given.tenthsHectopascals, 5)},5,09999,5`,
  }),
  'ISD-Lite': (r) => {
    const { tenthsCelsius, dewDeficit, tenthsMetresASecond, tenthsMillimetres } = r.given;
    return {
      ...[
        ...timeParts(r).slice(0, 4),
        tenthsCelsius,
        tenthsCelsius - dewDeficit,
        10149,
        200,
        tenthsMetresASecond ?? -9999,
        8,
        tenthsMillimetres,
        -9999,
      ],
    } as never;
  },
  GHCNh: (r, a) => ({
    STATION: `USW000${a.wban}`,
    DATE: iso(r.minute),
    ...ghcnhReadings(r, a),
    ceiling_height: ceilingMetres(r),
  }),
  'GHCNh, older': (r, a) => {
    const [Year, Month, Day, Hour, Minute] = timeParts(r);
    const sky = {
      sky_cover_1: r.given.hundredFeet ? 'OVC:08' : 'CLR:00',
      sky_cover_baseht_1: r.given.hundredFeet ? ceilingMetres(r) : '',
    };
    return { Station_ID: `USW000${a.wban}`, Year, Month, Day, Hour, Minute, ...ghcnhReadings(r, a), ...sky };
  },
  'IEM ASOS': (r, a) => ({
    station: a.code,
    valid: iso(r.minute).slice(0, 16).replace('T', ' '),
    tmpf: fahrenheit(r.record.DryBulbCelsius),
    dwpf: fahrenheit(r.record.DewPointCelsius),
    relh: text(r.record.RelativeHumidity),
    sknt: text(r.given.tenthsMetresASecond, 'M', 0.194384),
    p01i: text(r.record.Rain),
    alti: text(r.record.Altimeter),
    vsby: text(r.record.Visibility),
    skyc1: 'FEW',
    skyc2: r.given.hundredFeet ? 'BKN' : 'M',
    skyl1: '50.00',
    skyl2: text(r.given.hundredFeet, 'M', 100),
    wxcodes: r.given.thunder ? '+TSRA' : 'M',
  }),
};

export const WEATHER_LAYOUT_NAMES = Object.keys(WRITERS);

export function reportSheet(layout: string, reports: Report[], airport: Airport): Sheet {
  const sheet = sheetOf(
    reports.map((one) => WRITERS[layout](one, airport)),
    { name: `${airport.usaf}-${airport.wban}-2015` },
  );
  return layout === 'ISD-Lite' ? { ...sheet, header: [] } : sheet;
}
