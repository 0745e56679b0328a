import { daysOf, isoDate, type Month } from '../../base/calendar';
import type { Random } from './random';

const READINGS = `SkyCondition Visibility WeatherType DryBulbFarenheit DryBulbCelsius WetBulbFarenheit WetBulbCelsius
  DewPointFarenheit DewPointCelsius RelativeHumidity WindSpeed WindDirection ValueForWindCharacter StationPressure
  PressureTendency PressureChange SeaLevelPressure RecordType HourlyPrecip Altimeter`.split(/\s+/);

export const QCLCD_HEADER = `WBAN,Date,Time,StationType,${READINGS.map((name) => `${name},${name}Flag`).join(',')}\n`;

const padded = (value: number, width: number, fill = '0'): string => String(value).padStart(width, fill);
const fahrenheit = (celsius: number): number => Math.round(1.8 * celsius + 32);
const vapour = (celsius: number): number => Math.exp((17.625 * celsius) / (243.04 + celsius));

/** A report's readings, each followed by its empty flag. `storm` is 0 in fair weather and about 1 in a bad hour. */
function readings(celsius: number, pressure: number, storm: number, routine: boolean, random: Random): string {
  const orMissing = (text: string): string => (random.uniform() < 0.002 ? 'M' : text);
  const dew = celsius - Math.max(0, 7 + 4 * pressure + random.normal());
  const wet = (2 * celsius + dew) / 3;
  const wind = Math.max(0, Math.round(8 + 7 * storm + 3 * random.normal()));
  const altimeter = 30 + 0.12 * pressure + 0.04 * random.normal();
  const falling = celsius < 0 ? '-SN' : storm > 1 ? 'TSRA' : '-RA BR';
  const cells = [
    storm ? `OVC${padded(Math.max(2, Math.round(40 - 25 * storm)), 3)}` : 'CLR',
    orMissing(
      Math.max(0.25, 10 - storm * (5 + 2 * random.uniform()))
        .toFixed(2)
        .padStart(5),
    ),
    storm > 0.3 ? falling : ' ',
    fahrenheit(celsius),
    orMissing(celsius.toFixed(1)),
    fahrenheit(wet),
    wet.toFixed(1),
    fahrenheit(dew),
    orMissing(dew.toFixed(1)),
    orMissing(padded(Math.round((100 * vapour(dew)) / vapour(celsius)), 3, ' ')),
    orMissing(padded(wind, 2, ' ')),
    padded(10 + 10 * random.below(36), 3),
    wind > 17 ? wind + 8 : ' ',
    (altimeter - 0.6).toFixed(2),
    ' ',
    ' ',
    'M',
    routine ? 'AA' : 'SP',
    storm > 0.6 ? (storm / 12).toFixed(2) : storm > 0.3 ? '  T' : ' ',
    orMissing(altimeter.toFixed(2)),
  ];
  return `${cells.join(', ,')}, `;
}

/** One station's month as QCLCD lines, and how bad each of its hours was, in local standard time. */
export function stationMonth(
  station: number,
  latitude: number,
  month: Month,
  random: Random,
): { text: string; storms: Float32Array } {
  const { from, to } = daysOf(month);
  const storms = new Float32Array(24 * (to - from + 1));
  const seasonal = 38 - 0.65 * latitude - 11 * Math.cos((Math.PI * (Number(month.slice(5)) - 1)) / 6);
  let [pressure, warmth, text] = [random.normal(), random.normal(), ''];
  for (let day = from; day <= to; day++) {
    const date = isoDate(day).replaceAll('-', '');
    for (let hour = 0; hour < 24; hour++) {
      pressure = 0.93 * pressure + 0.37 * random.normal();
      warmth = 0.98 * warmth + 0.2 * random.normal();
      const storm = (storms[24 * (day - from) + hour] = Math.max(0, -pressure - 0.7));
      if (random.uniform() < 0.004) continue;
      const celsius = seasonal + 4 * warmth - 4 * Math.cos((Math.PI * (hour - 3)) / 12);
      for (const minute of storm > 0.3 ? [17, 53] : [53]) {
        text += `${station},${date},${padded(100 * hour + minute, 4)},11,${readings(celsius, pressure, storm, minute === 53, random)}\n`;
      }
    }
  }
  return { text, storms };
}
