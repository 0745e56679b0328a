// Log-odds, effects and scores are float64. A negative code is a missing level.
import { At } from './arrays';

/** Adds `effect` times each value, which has `size` bytes, 4 or 8. */
export function addPlain(sums: usize, values: usize, size: i32, rows: usize, effect: f64): void {
  const effects = f64x2.splat(effect);
  for (let at: usize = 0; at < 8 * rows; at += 16) {
    const pair = size == 4 ? f64x2.promote_low_f32x4(v128.load64_zero(values + (at >> 1))) : v128.load(values + at);
    v128.store(sums + at, f64x2.add(v128.load(sums + at), f64x2.mul(pair, effects)));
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
