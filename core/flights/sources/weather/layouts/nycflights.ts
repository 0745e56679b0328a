import { LOCAL } from '../../cells/zones';
import type { WeatherLayout } from '../layout';
import { completed } from '../metar';
import { later, timingOf } from '../timing';
import { fromFahrenheit } from '../units';

/** The `weather` table of R's nycflights13 and anyflights. Its gust is made from the wind, and its pressure is no altimeter. */
export const nycflightsWeather: WeatherLayout = {
  kind: 'weather',
  name: 'nycflights13 weather',
  fits: (header) => header.has('origin') && header.has(['time_hour', 'hour']) && header.has(['dewp', 'humid', 'visib']),
  lacks: ['Altimeter', 'Gust'],
  async read(columns) {
    const station = columns.station('origin');
    const parts = { year: 'year', month: 'month', day: 'day', hour: 'hour' };
    const at = columns.timeColumns(columns.table.header.has('time_hour') ? { time: 'time_hour' } : parts);
    return {
      units: '°F, miles, mph, inches',
      station,
      // A row has the number of the hour in which it was reported, so it is known only when that hour ends.
      ...later(columns, await timingOf(columns, station, at, columns.zoneOr(LOCAL)), 60),
      readings: completed(columns, {
        Visibility: columns.reading('visib'),
        DryBulbCelsius: columns.reading('temp', fromFahrenheit),
        DewPointCelsius: columns.reading('dewp', fromFahrenheit),
        RelativeHumidity: columns.reading('humid'),
        WindSpeed: columns.reading('wind_speed'),
        Rain: columns.reading('precip'),
      }),
    };
  },
};
