import { InputError } from '../../../../base/errors';
import { baseName } from '../../bytes/content';
import { parseStation } from '../../cells/stations';
import { UTC } from '../../cells/zones';
import { BLOCK_CAPACITY } from '../../table/table';
import type { WeatherLayout } from '../layout';
import { timingOf } from '../timing';
import { TRACE, fromMetresPerSecond, inTenths, inchesFromMillimetres } from '../units';

function stationInName(name: string): string {
  const station = parseStation(/(?<!\d)\w\d{5}[-_]?\d{5}(?!\d)/.exec(baseName(name))?.[0].replace(/[-_]/, '') ?? '');
  if (station) return station;
  const problem = "An ISD-Lite file has its station only in its name, and this one's has none.";
  throw new InputError(problem, "Give it NOAA's name again, USAF-WBAN-year, such as 744860-94789-2017.gz.", {
    file: name,
  });
}

/** ISD cut down to one row an hour, in fixed columns without a header. Its -9999 is outside every range. */
export const isdLite: WeatherLayout = {
  kind: 'weather',
  name: 'ISD-Lite',
  fits: () => false,
  headerless: {
    columns: 'Year Month Day Hour Temperature DewPoint Pressure WindDirection WindSpeed Sky Rain Rain6h'.split(' '),
    shape: /^(19|20)\d\d\|[01]?\d\|[0-3]?\d\|[0-2]?\d(\|-?\d{1,4}){2}\|(-9999|\d{4,5})(\|-?\d{1,4}){5}\|?$/,
  },
  lacks: ['Visibility', 'Altimeter'],
  stationInName,
  async read(columns) {
    const station = { values: new Int32Array(BLOCK_CAPACITY), levels: [stationInName(columns.table.name)] };
    const timing = await timingOf(columns, station, { year: 0, month: 1, day: 2, hour: 3 }, columns.zoneOr(UTC));
    const [temperature, dewPoint] = ['Temperature', 'DewPoint'].map((name) => columns.reading(name, inTenths()));
    return {
      units: 'tenths of °C, m/s and mm',
      station,
      ...timing,
      readings: {
        DryBulbCelsius: temperature,
        DewPointCelsius: dewPoint,
        RelativeHumidity: columns.humidity(temperature, dewPoint),
        WindSpeed: columns.reading('WindSpeed', inTenths(fromMetresPerSecond)),
        Rain: columns.reading('Rain', (depth) => (depth === -1 ? TRACE : inchesFromMillimetres(depth / 10))),
      },
    };
  },
};
