import { At } from './arrays';

/** 2 ** 64 over the golden ratio, which spreads keys well. */
const GOLDEN: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;

/**
 * Gives each float64 key the number of its place in `known`, of which there are `count`, and returns the new count.
 * A key that isn't there is added while there are fewer than `most`, and else gets -1, as NaN does.
 * `table` is a hash table of 2 ** `bits` such numbers, each plus one.
 */
export function numberKeys(
  numbers: usize,
  keys: usize,
  rows: usize,
  known: usize,
  count: i32,
  most: i32,
  table: usize,
  bits: i32,
): i32 {
  const last: usize = (1 << bits) - 1;
  for (let row: usize = 0; row < rows; row++) {
    // Adding 0 makes -0.0 the same bits as 0.
    const value = At.get<f64>(keys, row) + 0.0;
    const key = reinterpret<u64>(value);
    let place = <usize>(((key ^ (key >> 32)) * GOLDEN) >> (64 - bits));
    let number = At.get<i32>(table, place) - 1;
    while (number >= 0 && At.get<u64>(known, number) != key) {
      place = (place + 1) & last;
      number = At.get<i32>(table, place) - 1;
    }
    if (number < 0 && count < most && !isNaN(value)) {
      number = count++;
      At.set<u64>(known, number, key);
      At.set<i32>(table, place, count);
    }
    At.set<i32>(numbers, row, number);
  }
  return count;
}
