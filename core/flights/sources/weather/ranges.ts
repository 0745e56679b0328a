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

/** A file may have a few codes for a missing value, but not so many different ones. */
const MOST_CODES = 3;
/** Nor does an instrument fail in this share of its reports. */
const MOST_FAULTS = 0.1;

/** Counts the values outside their ranges. Many, and of many sizes, are readings in another unit. */
export class Impossible {
  reports = 0;
  private readonly seen = new Map<Reading, { count: number; values: Set<number> }>();

  add(reading: Reading, value: number): void {
    const seen = this.seen.get(reading) ?? this.seen.set(reading, { count: 0, values: new Set() }).get(reading)!;
    seen.count++;
    if (seen.values.size <= MOST_CODES) seen.values.add(value);
  }

  warnings(): string[] {
    const wrong = [...this.seen].filter(
      ([, { count, values }]) => values.size > MOST_CODES && count > MOST_FAULTS * this.reports,
    );
    if (!wrong.length) return [];
    return [
      `Many values of ${wrong.map(([reading]) => reading).join(', ')} are impossible, and were taken as missing. ` +
        'They are probably in another unit, so the rest are wrong too: give the units in a mapping.',
    ];
  }
}
