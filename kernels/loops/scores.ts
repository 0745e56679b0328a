// Log-odds, effects and scores are float64. A negative code is a missing level.
import { At } from './arrays';

/**
 * Adds some ramps of values that have `size` bytes, 4 or 8. A ramp is five float64: its value where a row's is not
 * finite, the bounds to which a row's is held, what is then taken from that, and the effect that multiplies it.
 */
export function addRamps(sums: usize, values: usize, size: i32, rows: usize, ramps: usize, count: i32): void {
  for (let ramp = ramps; ramp < ramps + 40 * count; ramp += 40) {
    const missing = v128.load64_splat(ramp);
    const low = v128.load64_splat(ramp, 8);
    const high = v128.load64_splat(ramp, 16);
    const offset = v128.load64_splat(ramp, 24);
    const effect = v128.load64_splat(ramp, 32);
    for (let at: usize = 0; at < 8 * rows; at += 16) {
      const pair = size == 4 ? f64x2.promote_low_f32x4(v128.load64_zero(values + (at >> 1))) : v128.load(values + at);
      const held = f64x2.sub(f64x2.pmin(f64x2.pmax(pair, low), high), offset);
      const value = v128.bitselect(held, missing, f64x2.eq(f64x2.sub(pair, pair), f64x2.splat(0)));
      v128.store(sums + at, f64x2.add(v128.load(sums + at), f64x2.mul(value, effect)));
    }
  }
}

/** Adds the effect of each row's code, times its float64 value if there are values. A missing level gives NaN. */
export function addGrouped(sums: usize, codes: usize, rows: usize, effects: usize, values: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    const code = At.get<i32>(codes, row);
    const effect = code < 0 ? NaN : At.get<f64>(effects, code);
    At.add<f64>(sums, row, values ? effect * At.get<f64>(values, row) : effect);
  }
}

/** Sets a row's byte of `marks` if its code's byte of `marked` is set. */
export function markLevels(marks: usize, codes: usize, rows: usize, marked: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    const code = At.get<i32>(codes, row);
    if (code >= 0) At.set<u8>(marks, row, At.get<u8>(marks, row) | At.get<u8>(marked, code));
  }
}

/** The sum of the bytes of `marks` whose rows have a score. */
export function countScored(marks: usize, scores: usize, rows: usize): i32 {
  let count = 0;
  for (let row: usize = 0; row < rows; row++) if (!isNaN(At.get<f64>(scores, row))) count += At.get<u8>(marks, row);
  return count;
}

/**
 * Adds 1 and the score of each listed row to its bin's pair of float64 totals. The bin is how many `width`s are in its
 * float64 value, going round after `bins`, or with no width whether that is above `middle`. NaN has none, nor has a
 * negative number of widths.
 */
export function addByBin(
  totals: usize,
  values: usize,
  scores: usize,
  list: usize,
  rows: usize,
  width: f64,
  bins: i32,
  middle: f64,
): void {
  for (let at: usize = 0; at < rows; at++) {
    const row = At.get<u32>(list, at);
    const value = At.get<f64>(values, row);
    if (isNaN(value) || (width > 0 && value < 0)) continue;
    const pair = totals + 16 * (width > 0 ? <i32>(value / width) % bins : <i32>(value > middle));
    v128.store(pair, f64x2.add(v128.load(pair), f64x2(1, At.get<f64>(scores, row))));
  }
}
