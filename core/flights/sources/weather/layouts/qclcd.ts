import { DAY_MINUTES } from '../../cells/clock';
import { required } from '../../cells/numbers';
import { dateParser } from '../../table/date-order';
import { ceilingOf, mentions } from '../codes';
import type { WeatherLayout } from '../layout';

const FLAGGED = `SkyCondition Visibility WeatherType DryBulbFarenheit DryBulbCelsius WetBulbFarenheit WetBulbCelsius
  DewPointFarenheit DewPointCelsius RelativeHumidity WindSpeed WindDirection ValueForWindCharacter StationPressure
  PressureTendency PressureChange SeaLevelPressure RecordType HourlyPrecip Altimeter`.split(/\s+/);

/** NOAA's Quality Controlled Local Climatological Data: a file a month for all stations, until 2017. */
export const qclcd: WeatherLayout = {
  kind: 'weather',
  name: 'QCLCD',
  clock: 'local standard',
  fits: (header) => header.count(['WBAN', 'Date', 'Time']) === 3 || header.has(['DryBulbCelsius', 'DewPointCelsius']),
  headerless: {
    columns: ['WBAN', 'Date', 'Time', 'StationType', ...FLAGGED.flatMap((name) => [name, `${name}Flag`])],
    shape: /^\d{1,5}\|(19|20)\d{6}\|\d{1,4}\|\d{0,2}(\|[^|]*\|[a-z]?){17}\|[A-Z][^|]*\|[a-z]?(\|[^|]*\|[a-z]?){2}\|?$/i,
  },
  async read(columns, order) {
    const station = columns.station('WBAN');
    const dateAt = columns.need('Date', 'the date');
    const parseDate = await dateParser(columns.table, dateAt, order);
    const day = columns.numbers(dateAt, (text) => parseDate(text)?.day);
    const time = columns.numbers(columns.need('Time', 'the time'), required(columns.clock));
    return {
      units: '°C, miles, mph, inHg, inches',
      station,
      minute: columns.derive((row) => day[row] * DAY_MINUTES + time[row]),
      readings: {
        Visibility: columns.reading('Visibility'),
        DryBulbCelsius: columns.reading('DryBulbCelsius'),
        DewPointCelsius: columns.reading('DewPointCelsius'),
        RelativeHumidity: columns.reading('RelativeHumidity'),
        WindSpeed: columns.reading('WindSpeed'),
        Altimeter: columns.reading('Altimeter'),
        Gust: columns.amount('ValueForWindCharacter'),
        Rain: columns.amount('HourlyPrecip'),
        Ceiling: columns.coded('SkyCondition', ceilingOf(100)),
        ...columns.presentWeather((phenomenon) => [
          columns.coded('WeatherType', (text) => (text === 'M' ? NaN : mentions(phenomenon)(text))),
        ]),
      },
    };
  },
};
