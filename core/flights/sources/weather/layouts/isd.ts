import { isMissing, type Parse } from '../../cells/numbers';
import { UTC } from '../../cells/zones';
import { WMO_CODES, isSuspect, type Phenomenon } from '../codes';
import type { WeatherLayout } from '../layout';
import { timingOf } from '../timing';
import {
  TRACE,
  feetFromMetres,
  fromHectopascals,
  fromMetresPerSecond,
  inTenths,
  inchesFromMillimetres,
  milesFromMetres,
  type Convert,
} from '../units';

const numbered = (prefix: string, count: number): string[] =>
  Array.from({ length: count }, (_, at) => prefix + (at + 1));

/** A cell is a group of parts with commas between them. This reads the value at `at`, whose quality code follows it. */
function part(at: number, nines: number, convert: Convert, quality = at + 1): Parse {
  return (text) => {
    if (isMissing(text)) return NaN;
    const parts = text.split(',');
    if (parts.length <= quality || !/^[+-]?\d+$/.test(parts[at])) return undefined;
    return Number(parts[at]) === nines || isSuspect(parts[quality]) ? NaN : convert(Number(parts[at]));
  };
}

const orNone =
  (parse: Parse): Parse =>
  (text) =>
    isMissing(text) ? 0 : parse(text);

const speed = inTenths(fromMetresPerSecond);
const wind: Parse = (text) => (/^\d+,\w,C,9999,/.test(text) ? 0 : part(3, 9999, speed)(text));

/** Hours, depth, condition and quality. Only an hour's depth is ours. Condition 2 is a trace. */
const rain: Parse = (text) => {
  const inches = /^0?1,/.test(text) ? part(1, 9999, inTenths(inchesFromMillimetres), 3)(text) : NaN;
  return inches === 0 && text.split(',')[2] === '2' ? TRACE : inches;
};

/** Intensity, descriptor, precipitation and so on, with the quality last. */
const AUTOMATIC: Record<Phenomenon, RegExp> = { Thunder: /^\d,7,/, Snow: /^\d,[^45],0[34],/ };
const sound = (text: string): boolean => !isSuspect(text.split(',').at(-1)!);

/** NOAA's Integrated Surface Database as CSV, also called Global Hourly. */
export const isd: WeatherLayout = {
  kind: 'weather',
  name: 'ISD',
  fits: (header) => header.count(['STATION', 'DATE', 'WND', 'CIG', 'VIS', 'TMP', 'DEW']) >= 3,
  async read(columns) {
    const station = columns.station('STATION');
    const timing = await timingOf(columns, station, columns.timeColumns({ time: 'DATE' }), columns.zoneOr(UTC));
    columns.skipSummaries('REPORT_TYPE');
    const [temperature, dewPoint] = ['TMP', 'DEW'].map((name) => columns.coded(name, part(0, 9999, inTenths())));
    const hourly = columns.largest(numbered('AA', 4).map((name) => columns.coded(name, rain)));
    const noGroup = columns.coded('AA1', (text) => Number(isMissing(text)));
    return {
      units: 'tenths of °C, m/s, hPa and mm; metres',
      station,
      ...timing,
      ...columns.place('CALL_SIGN'),
      readings: {
        Visibility: columns.coded('VIS', part(0, 999_999, milesFromMetres)),
        DryBulbCelsius: temperature,
        DewPointCelsius: dewPoint,
        RelativeHumidity: columns.humidity(temperature, dewPoint),
        WindSpeed: columns.coded('WND', wind),
        Altimeter: columns.coded('MA1', part(0, 99_999, inTenths(fromHectopascals))),
        Gust: columns.coded('OC1', orNone(part(0, 9999, speed))),
        Rain: hourly && columns.derive((row) => (noGroup?.[row] && Number.isNaN(hourly[row]) ? 0 : hourly[row])),
        Ceiling: columns.coded('CIG', part(0, 99_999, feetFromMetres)),
        ...columns.presentWeather((phenomenon) => [
          ...numbered('AU', 5).map((name) =>
            columns.coded(name, (text) => Number(sound(text) && AUTOMATIC[phenomenon].test(text))),
          ),
          ...(['AW', 'MW'] as const).flatMap((group) =>
            numbered(group, 4).map((name) =>
              columns.coded(name, (text) =>
                Number(sound(text) && WMO_CODES[group][phenomenon].test(text.split(',')[0])),
              ),
            ),
          ),
        ]),
      },
    };
  },
};
