import type { Reading } from './layout';

/** What is possible, in our units. Anything else is a sentinel or a fault, and so missing. */
export const RANGES: Record<Reading, [low: number, high: number]> = {
  Visibility: [0, 100],
  DryBulbCelsius: [-90, 60],
  DewPointCelsius: [-90, 60],
  RelativeHumidity: [0, 100],
  WindSpeed: [0, 200],
  Altimeter: [25, 33],
  Gust: [0, 200],
  // The most ever measured in an hour is 12 inches.
  Rain: [0, 15],
  // 22,000 metres is the code for none.
  Ceiling: [0, 75_000],
  Thunder: [0, 1],
  Snow: [0, 1],
};

export const isPossible = (reading: Reading, value: number): boolean =>
  value >= RANGES[reading][0] && value <= RANGES[reading][1];
