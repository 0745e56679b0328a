// One column in, and one out.
import { At, MISSING } from './arrays';

/** Whole `unit`s in each value, rounded down, less `less`. What is missing stays so. */
export function wholeUnits(to: usize, values: usize, rows: usize, unit: f64, less: i32): void {
  const units = f64x2.splat(unit);
  for (let at: usize = 0; at < 4 * rows; at += 8) {
    const pair = v128.load64_zero(values + at);
    const whole = i32x4.trunc_sat_f64x2_s_zero(f64x2.floor(f64x2.div(f64x2.convert_low_i32x4_s(pair), units)));
    const result = v128.bitselect(pair, i32x4.sub(whole, i32x4.splat(less)), i32x4.eq(pair, i32x4.splat(MISSING)));
    v128.store64_lane(to + at, result, 0);
  }
}

/** The sum of the values that are there. */
export function sumOf(values: usize, rows: usize): f64 {
  let sum: i64 = 0;
  for (let row: usize = 0; row < rows; row++) {
    const value = At.get<i32>(values, row);
    sum += select(0, value, value == MISSING);
  }
  return <f64>sum;
}

/** Integers as float64, with NaN for what is missing. */
export function widenIntegers(to: usize, values: usize, rows: usize): void {
  for (let at: usize = 0; at < 4 * rows; at += 8) {
    const pair = f64x2.convert_low_i32x4_s(v128.load64_zero(values + at));
    v128.store(to + 2 * at, v128.bitselect(f64x2.splat(NaN), pair, f64x2.eq(pair, f64x2.splat(<f64>MISSING))));
  }
}

/** Float32 as float64, with NaN for all that isn't finite. */
export function widenNumbers(to: usize, values: usize, rows: usize): void {
  for (let at: usize = 0; at < 4 * rows; at += 8) {
    const pair = f64x2.promote_low_f32x4(v128.load64_zero(values + at));
    v128.store(to + 2 * at, v128.bitselect(pair, f64x2.splat(NaN), f64x2.lt(f64x2.abs(pair), f64x2.splat(Infinity))));
  }
}

/** Float64 as float32 of at most `cap`, with NaN for what is not from `low` to `high`. Returns whether any number was not. */
export function keepWithin(to: usize, values: usize, rows: usize, low: f64, high: f64, cap: f64): bool {
  let outside = f64x2.splat(0);
  At.set<f64>(values, rows, NaN);
  for (let at: usize = 0; at < 4 * rows; at += 8) {
    const pair = v128.load(values + 2 * at);
    const within = v128.and(f64x2.ge(pair, f64x2.splat(low)), f64x2.le(pair, f64x2.splat(high)));
    outside = v128.or(outside, v128.andnot(f64x2.eq(pair, pair), within));
    // Adding 0 makes -0.0 the same bits as 0, and every NaN has the same bits too.
    const kept = f32x4.demote_f64x2_zero(f64x2.add(f64x2.pmin(pair, f64x2.splat(cap)), f64x2.splat(0)));
    v128.store64_lane(to + at, v128.bitselect(kept, f32x4.splat(NaN), i32x4.shuffle(within, within, 0, 2, 0, 2)), 0);
  }
  return v128.any_true(outside);
}

/** Sets a mark to 1 where a float32 is there. */
export function markPresent(marks: usize, values: usize, rows: usize): void {
  for (let at: usize = 0; at < 4 * rows; at += 16) {
    const four = v128.load(values + at);
    v128.store(marks + at, v128.or(v128.load(marks + at), i32x4.shr_u(f32x4.eq(four, four), 31)));
  }
}

/** Puts the float32 at each position first, in order. Adding 0 also turns -0, which rounding leaves and no text file keeps, into 0. */
export function reorder(values: usize, positions: usize, rows: usize, spare: usize): void {
  for (let at: usize = 0; at < rows; at++)
    At.set<f32>(spare, at, At.get<f32>(values, At.get<u32>(positions, at)) + 0.0);
  memory.copy(values, spare, 4 * rows);
}
