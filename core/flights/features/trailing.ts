import type { Keys } from './keys';

/** Rows in order of a time that is rounded up to the hour. Those without a finite time are left out. */
export interface Queue {
  rows: Int32Array;
  hours: Int32Array;
}

/** @param unit The minutes to which times are rounded up. */
export function queueOf(minutes: Float64Array, unit = 60): Queue {
  const units = new Int32Array(minutes.length);
  let [first, last] = [2 ** 30, -(2 ** 30)];
  for (let row = 0; row < minutes.length; row++) {
    if (!Number.isFinite(minutes[row])) continue;
    units[row] = Math.ceil(minutes[row] / unit);
    if (units[row] < first) first = units[row];
    if (units[row] > last) last = units[row];
  }
  const next = new Int32Array(first <= last ? last - first + 2 : 1);
  for (let row = 0; row < minutes.length; row++) if (Number.isFinite(minutes[row])) next[units[row] - first + 1]++;
  for (let at = 1; at < next.length; at++) next[at] += next[at - 1];
  const size = next[next.length - 1];
  const queue = { rows: new Int32Array(size), hours: new Int32Array(size) };
  for (let row = 0; row < minutes.length; row++) {
    if (!Number.isFinite(minutes[row])) continue;
    const place = next[units[row] - first]++;
    queue.rows[place] = row;
    queue.hours[place] = units[row];
  }
  return queue;
}

/** The rows that have a finite time, in its order. Times are whole minutes. */
export const inOrderOf = (minutes: Float64Array): Int32Array => queueOf(minutes, 1).rows;

export interface Tally {
  /** When each row comes to count. */
  events: Queue;
  /** For how long. */
  hours: number;
  /** What it counts under, and a whole number that it adds. NaN leaves the row out. */
  keys: Keys;
  values: Float64Array;
}

/**
 * For each asking row, a summary of the events under its key in the hours up to its time. Events are replayed in
 * order, so nothing later than that time can reach it.
 */
export function trailing(
  { events, hours, keys, values }: Tally,
  askers: Queue,
  askerKeys: Keys,
  summarise: (sum: number, count: number) => number,
): Float32Array {
  const [sums, counts] = [new Float64Array(keys.count), new Float64Array(keys.count)];
  const replay = (from: number, untilHour: number, sign: number): number => {
    let at = from;
    for (; at < events.rows.length && events.hours[at] <= untilHour; at++) {
      const row = events.rows[at];
      const key = keys.of[row];
      if (key < 0 || Number.isNaN(values[row])) continue;
      sums[key] += sign * values[row];
      counts[key] += sign;
    }
    return at;
  };
  const answers = new Float32Array(values.length).fill(NaN);
  for (let at = 0, added = 0, removed = 0; at < askers.rows.length; at++) {
    if (askers.hours[at] !== askers.hours[at - 1]) {
      added = replay(added, askers.hours[at], 1);
      removed = replay(removed, askers.hours[at] - hours, -1);
    }
    const key = askerKeys.of[askers.rows[at]];
    if (key >= 0) answers[askers.rows[at]] = summarise(sums[key], counts[key]);
  }
  return answers;
}
