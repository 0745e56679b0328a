// Counting sorts of rows.
import { At, MISSING } from './arrays';

/** Writes each float64 time as whole `unit`s, rounded up, and as MISSING if it is not finite. */
export function roundUpTimes(units: usize, minutes: usize, rows: usize, unit: f64): void {
  for (let row: usize = 0; row < rows; row++) {
    const minute = At.get<f64>(minutes, row);
    At.set<i32>(units, row, isFinite(minute) ? <i32>ceil(minute / unit) : MISSING);
  }
}

/**
 * Sorts the rows of `order`, or with none all rows, by their keys less `low`, and returns how many have a key from `low` on.
 * Equal keys keep their order. `starts` is `count` + 1 zeroes, and gets where each key's rows start. `next` has as much room.
 */
export function sortByKey(
  sorted: usize,
  starts: usize,
  next: usize,
  order: usize,
  rows: usize,
  keys: usize,
  low: i32,
  count: i32,
): i32 {
  for (let at: usize = 0; at < rows; at++) {
    const key = At.get<i32>(keys, order ? At.get<u32>(order, at) : <u32>at);
    if (key >= low) At.add<i32>(starts, key - low + 1, 1);
  }
  for (let key = 0; key < count; key++) At.add<i32>(starts, key + 1, At.get<i32>(starts, key));
  memory.copy(next, starts, 4 * count);
  for (let at: usize = 0; at < rows; at++) {
    const row = order ? At.get<u32>(order, at) : <u32>at;
    const key = At.get<i32>(keys, row);
    if (key < low) continue;
    At.set<u32>(sorted, At.get<u32>(next, key - low), row);
    At.add<i32>(next, key - low, 1);
  }
  return At.get<i32>(starts, count);
}
