import { InputError } from '../../../../base/errors';
import { isMissing } from '../../cells/numbers';
import { UTC } from '../../cells/zones';
import { NAME_THEM, columnsFound } from '../../table/header';
import { sampleOf } from '../../table/table';
import { WMO_CODES, isSuspect, mentions } from '../codes';
import type { ReportColumns } from '../columns';
import type { Reports, TimeColumns, WeatherLayout } from '../layout';
import { completed } from '../metar';
import { ceilingOfLayers } from '../sky-layers';
import { timingOf } from '../timing';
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
/** As R's worldmet renames them. */
const SHORT_NAMES: Partial<Record<string, string[]>> = {
  temperature: ['air_temp'],
  dew_point_temperature: ['dew_point'],
  relative_humidity: ['rh'],
  wind_speed: ['ws'],
  ceiling_height: ['ceil_hgt'],
};

const OWN_NAMES = ['dew_point_temperature', ...READINGS.map((name) => `${name}_Quality_Code`)];

/** Anybody's table may have a station, a date and a temperature, in any units and on any clock. */
function checkIsGhcnh({ table }: ReportColumns): void {
  const ids = sampleOf(table, table.header.find(STATION) ?? 0);
  if (table.header.has(OWN_NAMES) || ids.some((id) => /^[A-Z]{2}\w{9}$/i.test(id))) return;
  const problem = "This file fits no known layout: it has some of GHCNh's columns, but not its station ids.";
  throw new InputError(
    problem,
    `${columnsFound(table.header)} Give the weather as NOAA or IEM publish it, or ${NAME_THEM}`,
    { file: table.name },
  );
}

function timeColumns(columns: ReportColumns): TimeColumns {
  const parts = { year: 'Year', month: 'Month', day: 'Day', hour: 'Hour', minute: 'Minute' };
  const { header } = columns.table;
  return columns.timeColumns(header.has('DATE') || header.count(Object.values(parts)) < 5 ? { time: 'DATE' } : parts);
}

/** The sources that pass on ISD's own letters, of which C is a value in whole degrees and U one that was edited. */
const FROM_ISD = /^(31[345]|322|335|34[346])\b/;
const [SOUND, FAILED, BY_SOURCE] = [0, 1, 2];

/** A letter names a check that the value failed, such as S for a spike, but for ISD's marks of one that was put right. */
function verdictOf(quality: string): number {
  if (isMissing(quality)) return SOUND;
  return isSuspect(quality) || /(?![ACIMPRU])[A-Za-z]/.test(quality)
    ? FAILED
    : /[CU]/.test(quality)
      ? BY_SOURCE
      : SOUND;
}

/** Rows that hold only the rain of five minutes are no reports: they would say that there was no gust and no rain. */
function skipFiveMinuteRows(columns: ReportColumns, readings: Reports['readings']): void {
  const marked = columns.coded('precipitation_5_minute', (text) => Number(!isMissing(text)));
  if (!marked) return;
  const hourly = columns.coded('precipitation', (text) => (isMissing(text) ? NaN : 1));
  const { DryBulbCelsius, DewPointCelsius, WindSpeed, Visibility, Altimeter } = readings;
  const others = [DryBulbCelsius, DewPointCelsius, WindSpeed, Visibility, Altimeter, hourly];
  columns.each((rows) => {
    for (let row = 0; row < rows; row++) {
      if (marked[row] && others.every((values) => !values || Number.isNaN(values[row]))) columns.skip(row);
    }
  });
}

/** NOAA's Global Historical Climatology Network, hourly: 238 columns until March 2026, and 329 since. */
export const ghcnh: WeatherLayout = {
  kind: 'weather',
  name: 'GHCNh',
  fits: (header) =>
    header.has(OWN_NAMES) ||
    (header.has([...READINGS, 'air_temp']) &&
      header.has(STATION) &&
      header.has(['DATE', 'Minute']) &&
      !header.has('Time')),
  async read(columns) {
    const station = columns.station(STATION);
    checkIsGhcnh(columns);
    const timing = await timingOf(columns, station, timeColumns(columns), columns.zoneOr(UTC));
    const fromIsd = columns.coded('temperature_Source_Code', (text) => Number(FROM_ISD.test(text)));
    const checked = (name: string, values: Float64Array | undefined, instead = NaN): Float64Array | undefined => {
      const verdicts = values && columns.coded(`${name}_Quality_Code`, verdictOf);
      const failed = (row: number): boolean =>
        verdicts![row] === FAILED || (verdicts![row] === BY_SOURCE && !fromIsd?.[row]);
      return verdicts ? columns.derive((row) => (verdicts[row] && failed(row) ? instead : values[row])) : values;
    };
    const reading = (name: string, convert?: Convert): Float64Array | undefined =>
      checked(name, columns.reading([name, ...(SHORT_NAMES[name] ?? [])], convert));
    const depth = checked('precipitation', columns.amount(['precipitation', 'precip'], inchesFromMillimetres));
    const trace = columns.coded('precipitation_Measurement_Code', (text) => Number(/^(T|2)\b/i.test(text)));
    // Source 412's amounts are of no known period, and disagree with the station's gauge.
    const unsound = columns.coded('precipitation_Source_Code', (text) => Number(/^412\b/.test(text)));
    const layers = ['sky_cover', 'sky_cover_layer'].flatMap((name) =>
      [1, 2, 3, 4].map((layer) => [`${name}_${layer}`, `${name}_baseht_${layer}`] as const),
    );
    const readings = completed(columns, {
      Visibility: reading('visibility', milesFromKilometres),
      DryBulbCelsius: reading('temperature'),
      DewPointCelsius: reading('dew_point_temperature'),
      RelativeHumidity: reading('relative_humidity'),
      WindSpeed: reading('wind_speed', fromMetresPerSecond),
      Altimeter: reading('altimeter', fromHectopascals),
      Gust: checked('wind_gust', columns.amount('wind_gust', fromMetresPerSecond)),
      Rain:
        depth &&
        columns.derive((row) => (unsound?.[row] ? NaN : depth[row] === 0 && trace?.[row] ? TRACE : depth[row])),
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
    });
    skipFiveMinuteRows(columns, readings);
    return {
      units: '°C, km, m/s, hPa, mm',
      station,
      ...timing,
      ...columns.place('temperature_Source_Station_ID'),
      readings,
    };
  },
};
