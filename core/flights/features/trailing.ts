import { filled, loop, type Written } from '../../base/loops';
import { validityOf } from '../../frames/validity';
import { groupsOf, type Groups, type Keys } from './keys';

/** Rows in order of a time that is rounded up to the hour. Those without a finite time are left out. */
export interface Queue {
  rows: Int32Array;
  hours: Int32Array;
}

const roundUpTimes = loop<[units: Written, minutes: Float64Array, rows: number, unit: number]>('roundUpTimes');

/** The rows that have a finite time, grouped by it in whole units, of which `first` is the least. */
function byTime(minutes: Float64Array, unit: number): Groups & { first: number } {
  const of = new Int32Array(minutes.length);
  roundUpTimes(filled(of), minutes, minutes.length, unit);
  const { low, high } = validityOf({ type: 'integer', values: of });
  const [first, count] = low <= high ? [low, high - low + 1] : [0, 0];
  return { ...groupsOf(undefined, { of, count }, first), first };
}

/** @param unit The minutes to which times are rounded up. */
export function queueOf(minutes: Float64Array, unit = 60): Queue {
  const { rows, starts, first } = byTime(minutes, unit);
  const hours = new Int32Array(rows.length);
  for (let at = 0; at < starts.length - 1; at++)
    if (starts[at] < starts[at + 1]) hours.fill(first + at, starts[at], starts[at + 1]);
  return { rows, hours };
}

/** The rows that have a finite time, in its order. Times are whole minutes. */
export const inOrderOf = (minutes: Float64Array): Int32Array => byTime(minutes, 1).rows;

export interface Tally {
  /** When each row comes to count. */
  events: Queue;
  /** For how long. */
  hours: number;
  /** What it counts under, and a whole number that it adds. NaN leaves the row out. */
  keys: Keys;
  values: Float64Array;
}

/** A mean starts from `count` values that add up to `sum`. */
export interface Prior {
  sum: number;
  count: number;
}

/** Adds or takes away the events from `from` up to an hour, and returns where it stopped. A key has a sum, then a count. */
function replay(
  { events, keys, values }: Tally,
  totals: Float64Array,
  from: number,
  hour: number,
  sign: number,
): number {
  const { rows, hours } = events;
  const { of } = keys;
  let at = from;
  for (; at < rows.length && hours[at] <= hour; at++) {
    const key = of[rows[at]];
    const value = values[rows[at]];
    if (key < 0 || Number.isNaN(value)) continue;
    totals[2 * key] += sign * value;
    totals[2 * key + 1] += sign;
  }
  return at;
}

/**
 * For each asking row, the sum of the events under its key in the hours up to its time, or with a prior their mean.
 * Events are replayed in order, so nothing later than that time can reach it.
 */
export function trailing(tally: Tally, { rows, hours }: Queue, { of }: Keys, prior?: Prior): Float32Array {
  const totals = new Float64Array(2 * tally.keys.count);
  const answers = new Float32Array(tally.values.length).fill(NaN);
  const sum = prior?.sum ?? 0;
  const count = prior?.count ?? 0;
  for (let at = 0, added = 0, removed = 0; at < rows.length;) {
    const hour = hours[at];
    added = replay(tally, totals, added, hour, 1);
    removed = replay(tally, totals, removed, hour - tally.hours, -1);
    for (; at < rows.length && hours[at] === hour; at++) {
      const key = of[rows[at]];
      if (key >= 0) answers[rows[at]] = (totals[2 * key] + sum) / (prior ? totals[2 * key + 1] + count : 1);
    }
  }
  return answers;
}
