// The solver's inner loops. core/model/logistic/prepare/kernel.ts declares them, and owns the memory.
import * as lanes from './lanes';
import * as numbers from './numbers';
import * as slots from './slots';

export { countValues, listBuckets } from './buckets';
export { factoriseRows, invertRows, solve } from './cholesky';
export { addByLane, addLaneEffects, addLanePairs } from './lanes';
export { logistic } from './logistic';
export * from './rows';
export { addBySlot, addEffects, addSlotPairs, setSlots } from './slots';

// A module can't export a generic function, so these take the precision: `size` is 4 for float32, or 8.

export function expand(size: i32, columns: usize, block: usize, rules: usize, count: usize): void {
  if (size == 4) numbers.expand<f32>(columns, block, rules, count);
  else numbers.expand<f64>(columns, block, rules, count);
}

export function multiply(size: i32, column: usize, left: usize, right: usize, centre: f64, scale: f64): void {
  if (size == 4) numbers.multiply<f32>(column, left, right, <f32>centre, <f32>scale);
  else numbers.multiply<f64>(column, left, right, centre, scale);
}

export function combine(size: i32, logOdds: usize, columns: usize, count: usize, coefficients: usize): void {
  if (size == 4) numbers.combine<f32>(logOdds, columns, count, coefficients);
  else numbers.combine<f64>(logOdds, columns, count, coefficients);
}

export function narrow(size: i32, column: usize, values: usize): void {
  if (size == 4) numbers.narrow<f32>(column, values);
  else numbers.narrow<f64>(column, values);
}

export function addProjections(size: i32, totals: usize, columns: usize, count: usize, other: usize): void {
  if (size == 4) numbers.addProjections<f32>(totals, columns, count, other);
  else numbers.addProjections<f64>(totals, columns, count, other);
}

export function addCrossProducts(size: i32, totals: usize, weighted: usize, columns: usize, count: usize): void {
  if (size == 4) numbers.addCrossProducts<f32>(totals, weighted, columns, count);
  else numbers.addCrossProducts<f64>(totals, weighted, columns, count);
}

export function transpose(size: i32, rows: usize, columns: usize, count: usize): void {
  if (size == 4) numbers.transpose<f32>(rows, columns, count);
  else numbers.transpose<f64>(rows, columns, count);
}

export function setValues(size: i32, entry: usize, width: usize, column: usize): void {
  if (size == 4) slots.setValues<f32>(entry, width, column);
  else slots.setValues<f64>(entry, width, column);
}

export function weigh(size: i32, weighted: usize, columns: usize, count: usize, weights: usize): void {
  if (size == 4) numbers.weigh<f32>(weighted, columns, count, weights);
  else numbers.weigh<f64>(weighted, columns, count, weights);
}

export function addRowsByLane(size: i32, sums: usize, four: usize, rows: usize, count: usize): void {
  if (size == 4) lanes.addRowsByLane<f32>(sums, four, rows, count);
  else lanes.addRowsByLane<f64>(sums, four, rows, count);
}

export function addRowsBySlot(size: i32, sums: usize, entries: usize, width: usize, rows: usize, count: usize): void {
  if (size == 4) slots.addRowsBySlot<f32>(sums, entries, width, rows, count);
  else slots.addRowsBySlot<f64>(sums, entries, width, rows, count);
}

export function drain(size: i32, totals: usize, sums: usize, count: usize): void {
  if (size == 4) slots.drain<f32>(totals, sums, count);
  else slots.drain<f64>(totals, sums, count);
}
