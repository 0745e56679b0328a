import type { Keys } from './timetable';

/** Rows in order of a time that is rounded up to the hour. Those without a finite time are left out. */
export interface Queue {
  rows: Int32Array;
  hours: Int32Array;
}

export function queueOf(minutes: Float64Array): Queue {
  let [first, last] = [Infinity, -Infinity];
  for (const minute of minutes) {
    if (Number.isFinite(minute)) [first, last] = [Math.min(first, minute), Math.max(last, minute)];
  }
  const start = Math.ceil(first / 60);
  const next = new Int32Array(first <= last ? Math.ceil(last / 60) - start + 2 : 1);
  for (const minute of minutes) if (Number.isFinite(minute)) next[Math.ceil(minute / 60) - start + 1]++;
  for (let hour = 1; hour < next.length; hour++) next[hour] += next[hour - 1];
  const size = next[next.length - 1];
  const queue = { rows: new Int32Array(size), hours: new Int32Array(size) };
  for (let row = 0; row < minutes.length; row++) {
    if (!Number.isFinite(minutes[row])) continue;
    const hour = Math.ceil(minutes[row] / 60);
    const place = next[hour - start]++;
    queue.rows[place] = row;
    queue.hours[place] = hour;
  }
  return queue;
}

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
