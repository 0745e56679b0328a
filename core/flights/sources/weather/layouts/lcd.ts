import { InputError } from '../../../../base/errors';
import type { Parse } from '../../cells/numbers';
import { isRoundedId } from '../../cells/stations';
import { LOCAL_STANDARD } from '../../cells/zones';
import { sampleOf } from '../../table/table';
import { ceilingOf, mentions } from '../codes';
import { ReportColumns } from '../columns';
import type { WeatherLayout } from '../layout';
import { completed } from '../metar';
import { timingOf } from '../timing';
import {
  feetFromMetres,
  fromFahrenheit,
  fromHectopascals,
  fromMetresPerSecond,
  inchesFromMillimetres,
  milesFromKilometres,
} from '../units';

const ALTIMETER = 'HourlyAltimeterSetting';
const [METRIC, AMERICAN] = [1, -1];
/** As inches, these stand for a missing value. */
const NINES = [999, 999.9, 999.99];

/** Which units a pressure speaks for, or 0. The bounds allow for a station's own pressure, high in the mountains. */
const byPressure = (pressure = NaN): number =>
  pressure > 600 && pressure < 1100 && !NINES.includes(pressure)
    ? METRIC
    : pressure > 18 && pressure < 33
      ? AMERICAN
      : 0;
/** Most reports give the farthest that is measured: 10 miles. */
const byVisibility = (distance = NaN): number => (distance === 16.093 ? METRIC : distance === 10 ? AMERICAN : 0);

const EVIDENCE = [
  [ALTIMETER, byPressure],
  ['HourlySeaLevelPressure', byPressure],
  ['HourlyStationPressure', byPressure],
  ['HourlyVisibility', byVisibility],
] as const;

async function unitsOf({ table, measure }: ReportColumns): Promise<number> {
  if (table.header.has(['HourlyDryBulbTempF', 'HourlyDryBulbTempC'])) return AMERICAN;
  for (const [name, judge] of EVIDENCE) {
    const column = table.header.find(name);
    if (column === undefined) continue;
    const vote: Parse = (text) => judge(measure(text));
    let lead = sampleOf(table, column).reduce((sum, text) => sum + vote(text)!, 0);
    if (lead) return Math.sign(lead);
    const whole = new ReportColumns(table);
    const votes = whole.numbers(column, vote);
    for await (const { rows } of whole.blocks()) lead += votes.subarray(0, rows).reduce((sum, one) => sum + one, 0);
    if (lead) return Math.sign(lead);
  }
  // Only the first version has ids that begin with a USAF number, and it has only American units.
  const stations = sampleOf(table, table.header.find('STATION') ?? 0);
  if (stations.every((id) => /^(\w\d{10}|WBAN:\d+)$/.test(id) || isRoundedId(id))) return AMERICAN;
  const problem = 'LCD comes in metric or American units, and this file has no pressure to tell which.';
  throw new InputError(problem, `Download it again with ${ALTIMETER}.`, { file: table.name });
}

/** NOAA's Local Climatological Data. Version 2 has the column names of version 1 and, as a rule, metric units. */
export const lcd: WeatherLayout = {
  kind: 'weather',
  name: 'LCD',
  fits: (header) =>
    header.has([
      ALTIMETER,
      'HourlyDryBulbTemperature',
      'HourlyDryBulbTempF',
      'HourlyDryBulbTempC',
      'HourlyVisibility',
      'HourlyWindSpeed',
      'HourlyDewPointTemperature',
      'HourlyRelativeHumidity',
    ]),
  async read(columns) {
    const station = columns.station('STATION');
    const timing = await timingOf(
      columns,
      station,
      columns.timeColumns({ time: 'DATE' }),
      columns.zoneOr(LOCAL_STANDARD),
    );
    const units = await unitsOf(columns);
    const metric = units === METRIC;
    const otherUnits = columns.coded(ALTIMETER, (text) => Number(byPressure(columns.measure(text)) === -units));
    columns.each((rows) => {
      for (let row = 0; otherUnits && row < rows; row++) {
        if (otherUnits[row]) columns.reject(row, `by its ${ALTIMETER}, it has other units than the file's first lines`);
      }
    });
    columns.skipSummaries(['REPORT_TYPE', 'REPORTTPYE']);
    const [temperature, speed] = metric ? [undefined, fromMetresPerSecond] : [fromFahrenheit, undefined];
    // Until 2018 each temperature came in two columns, one for each unit.
    const degrees = (name: string): Float64Array | undefined =>
      columns.reading(`${name}Temperature`, temperature) ??
      columns.reading([`${name}TempC`, `${name}TemperatureC`]) ??
      columns.reading([`${name}TempF`, `${name}TemperatureF`], fromFahrenheit);
    return {
      name: metric ? 'LCD v2' : 'LCD v1',
      units: metric ? '°C, km, m/s, hPa, mm' : '°F, miles, mph, inHg, inches',
      station,
      ...timing,
      ...columns.place(),
      readings: completed(columns, {
        Visibility: columns.reading('HourlyVisibility', metric ? milesFromKilometres : undefined),
        DryBulbCelsius: degrees('HourlyDryBulb'),
        DewPointCelsius: degrees('HourlyDewPoint'),
        RelativeHumidity: columns.reading('HourlyRelativeHumidity'),
        WindSpeed: columns.reading('HourlyWindSpeed', speed),
        Altimeter: columns.reading(ALTIMETER, metric ? fromHectopascals : undefined),
        Gust: columns.amount('HourlyWindGustSpeed', speed),
        Rain: columns.amount(['HourlyPrecipitation', 'HourlyPrecip'], metric ? inchesFromMillimetres : undefined),
        Ceiling: columns.coded('HourlySkyConditions', ceilingOf(metric ? feetFromMetres(100) : 100)),
        ...columns.presentWeather((phenomenon) => [
          columns.coded(['HourlyPresentWeatherType', 'HourlyPrsentWeatherType'], presentWeather(phenomenon)),
        ]),
      }),
    };
  },
};

/** The cell is `automatic | summary | observer`. The later parts call blowing snow SN too, so the first one leads. */
function presentWeather(phenomenon: 'Thunder' | 'Snow'): Parse {
  return (text) => mentions(phenomenon)(phenomenon === 'Snow' && /(BL|DR)SN/.test(text) ? text.split('|')[0] : text);
}
