import { LOCAL_STANDARD } from '../../cells/zones';
import { ceilingOf, mentions } from '../codes';
import type { ReportColumns } from '../columns';
import type { Reports, WeatherLayout } from '../layout';
import { completed } from '../metar';
import { timingOf } from '../timing';
import { fromFahrenheit } from '../units';

const FLAGGED = `SkyCondition Visibility WeatherType DryBulbFarenheit DryBulbCelsius WetBulbFarenheit WetBulbCelsius
  DewPointFarenheit DewPointCelsius RelativeHumidity WindSpeed WindDirection ValueForWindCharacter StationPressure
  PressureTendency PressureChange SeaLevelPressure RecordType HourlyPrecip Altimeter`.split(/\s+/);

const DATE = ['Date', 'YearMonthDay'];
export const DATE_IN_PARTS = { year: 'Year', month: 'Month', day: ['Day', 'DayofMonth'], time: 'Time' };
export const TEMPERATURES = ['DryBulbCelsius', 'DewPointCelsius', 'DryBulbFarenheit', 'DryBulbFahrenheit'];

export function qclcdReadings(columns: ReportColumns): Pick<Reports, 'units' | 'readings'> {
  const degrees = (name: string): Float64Array | undefined =>
    columns.reading(`${name}Celsius`) ?? columns.reading([`${name}Farenheit`, `${name}Fahrenheit`], fromFahrenheit);
  return {
    units: '°C, miles, mph, inHg, inches',
    readings: completed(columns, {
      Visibility: columns.reading('Visibility'),
      DryBulbCelsius: degrees('DryBulb'),
      DewPointCelsius: degrees('DewPoint'),
      RelativeHumidity: columns.reading('RelativeHumidity'),
      WindSpeed: columns.reading('WindSpeed'),
      Altimeter: columns.reading('Altimeter'),
      Gust: columns.amount('ValueForWindCharacter'),
      Rain: columns.amount('HourlyPrecip'),
      Ceiling: columns.coded(['SkyCondition', 'SkyConditions'], ceilingOf(100)),
      ...columns.presentWeather((phenomenon) => [
        columns.coded('WeatherType', (text) => (text === 'M' ? NaN : mentions(phenomenon)(text))),
      ]),
    }),
  };
}

/** NOAA's Quality Controlled Local Climatological Data: a file a month for all stations, until 2017. */
export const qclcd: WeatherLayout = {
  kind: 'weather',
  name: 'QCLCD',
  fits: (header) =>
    header.count(['WBAN', 'Date', 'Time']) === 3 ||
    header.has(['DryBulbCelsius', 'DewPointCelsius']) ||
    (header.has('WBAN') && header.has(TEMPERATURES)),
  headerless: {
    columns: ['WBAN', 'Date', 'Time', 'StationType', ...FLAGGED.flatMap((name) => [name, `${name}Flag`])],
    shape: /^\d{1,5}\|(19|20)\d{6}\|\d{1,4}\|\d{0,2}(\|[^|]*\|[a-z]?){17}\|[A-Z][^|]*\|[a-z]?(\|[^|]*\|[a-z]?){2}\|?$/i,
  },
  async read(columns) {
    const station = columns.station('WBAN');
    const parted = !columns.table.header.has(DATE) && columns.table.header.has('Year');
    const at = columns.timeColumns(parted ? DATE_IN_PARTS : { date: DATE, time: 'Time' });
    return {
      station,
      ...(await timingOf(columns, station, at, columns.zoneOr(LOCAL_STANDARD))),
      ...qclcdReadings(columns),
    };
  },
};
