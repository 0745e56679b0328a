import { InputError } from '../../../../base/errors';
import { DAY_MINUTES } from '../../cells/clock';
import type { DateOrder } from '../../cells/dates';
import { required, wholeBetween } from '../../cells/numbers';
import { daysFromParts } from '../../table/date-parts';
import { sampleOf } from '../../table/table';
import { WMO_CODES, isSuspect, mentions } from '../codes';
import type { ReportColumns } from '../columns';
import type { WeatherLayout } from '../layout';
import { ceilingOfLayers } from '../sky-layers';
import {
  TRACE,
  feetFromMetres,
  fromHectopascals,
  fromMetresPerSecond,
  inchesFromMillimetres,
  milesFromKilometres,
  type Convert,
} from '../units';

const STATION = ['STATION', 'Station_ID'];
const READINGS = ['temperature', 'dew_point_temperature', 'relative_humidity', 'wind_speed', 'visibility', 'altimeter'];

const OWN_NAMES = ['dew_point_temperature', ...READINGS.map((name) => `${name}_Quality_Code`)];

/** Anybody's table may have a station, a date and a temperature, in any units and on any clock. */
function checkIsGhcnh({ table }: ReportColumns): void {
  const ids = sampleOf(table, table.header.find(STATION) ?? 0);
  if (table.header.has(OWN_NAMES) || ids.some((id) => /^[A-Z]{2}\w{9}$/i.test(id))) return;
  const problem = "This file fits no known layout: it has some of GHCNh's columns, but not its station ids.";
  throw new InputError(problem, 'Give the weather as NOAA or IEM publish it.', { file: table.name });
}

async function minutes(columns: ReportColumns, order?: DateOrder): Promise<Float64Array> {
  const { header } = columns.table;
  const parts = ['Year', 'Month', 'Day', 'Hour', 'Minute'].flatMap((name) => header.find(name) ?? []);
  if (header.has('DATE') || parts.length < 5) return columns.moment('DATE', 'utc', order);
  const day = daysFromParts(columns, parts);
  const hour = columns.numbers(parts[3], required(wholeBetween(columns.number, 0, 24)));
  const minute = columns.numbers(parts[4], required(wholeBetween(columns.number, 0, 59)));
  return columns.derive((row) => day[row] * DAY_MINUTES + hour[row] * 60 + minute[row]);
}

/** NOAA's Global Historical Climatology Network, hourly: 238 columns until March 2026, and 329 since. */
export const ghcnh: WeatherLayout = {
  kind: 'weather',
  name: 'GHCNh',
  clock: 'utc',
  fits: (header) =>
    header.has(OWN_NAMES) ||
    (header.has(READINGS) && header.has(STATION) && header.has(['DATE', 'Minute']) && !header.has('Time')),
  async read(columns, order) {
    const station = columns.station(STATION);
    checkIsGhcnh(columns);
    const minute = await minutes(columns, order);
    const checked = (name: string, values: Float64Array | undefined, instead = NaN): Float64Array | undefined => {
      const suspect = values && columns.coded(`${name}_Quality_Code`, (text) => Number(isSuspect(text)));
      return suspect ? columns.derive((row) => (suspect[row] ? instead : values[row])) : values;
    };
    const reading = (name: string, convert?: Convert): Float64Array | undefined =>
      checked(name, columns.reading(name, convert));
    const depth = checked('precipitation', columns.amount('precipitation', inchesFromMillimetres));
    const trace = columns.coded('precipitation_Measurement_Code', (text) => Number(/^(T|2)\b/i.test(text)));
    const layers = [1, 2, 3].map((layer) => [`sky_cover_${layer}`, `sky_cover_baseht_${layer}`] as const);
    return {
      units: '°C, km, m/s, hPa, mm',
      station,
      minute,
      ...columns.place('temperature_Source_Station_ID'),
      readings: {
        Visibility: reading('visibility', milesFromKilometres),
        DryBulbCelsius: reading('temperature'),
        DewPointCelsius: reading('dew_point_temperature'),
        RelativeHumidity: reading('relative_humidity'),
        WindSpeed: reading('wind_speed', fromMetresPerSecond),
        Altimeter: reading('altimeter', fromHectopascals),
        Gust: checked('wind_gust', columns.amount('wind_gust', fromMetresPerSecond)),
        Rain: depth && trace ? columns.derive((row) => (depth[row] === 0 && trace[row] ? TRACE : depth[row])) : depth,
        Ceiling: reading('ceiling_height', feetFromMetres) ?? ceilingOfLayers(columns, layers, feetFromMetres),
        ...columns.presentWeather((phenomenon) =>
          (['AU', 'AW', 'MW'] as const).flatMap((group) =>
            [1, 2, 3].map((number) => {
              const name = `pres_wx_${group}${number}`;
              // As `TS:90`. The number is the more exact: the letters call blowing snow SN.
              const values = columns.coded(name, (text) => {
                const code = group === 'AU' ? undefined : /\d+/.exec(text)?.[0];
                return code && group !== 'AU'
                  ? Number(WMO_CODES[group][phenomenon].test(code))
                  : mentions(phenomenon)(text);
              });
              return checked(name, values, 0);
            }),
          ),
        ),
      },
    };
  },
};
