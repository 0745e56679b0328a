// A record is 16 bytes that start with a float64 score. Scores are never negative, so their bits sort as they do.
import { At } from './arrays';

const DIGIT_BITS = 11;
const DIGITS = 1 << DIGIT_BITS;

/** One pass of a radix sort, by the digit that starts at the bit `shift`. */
function distribute(from: usize, to: usize, rows: usize, next: usize, shift: u64): void {
  const end = from + 16 * rows;
  memory.fill(next, 0, 4 * DIGITS);
  for (let at = from; at < end; at += 16) At.add<u32>(next, (<usize>(load<u64>(at) >> shift)) & (DIGITS - 1), 16);
  for (let digit = 0, place = to; digit < DIGITS; digit++) {
    const bytes = At.get<u32>(next, digit);
    At.set<u32>(next, digit, <u32>place);
    place += bytes;
  }
  for (let at = from; at < end; at += 16) {
    const digit = (<usize>(load<u64>(at) >> shift)) & (DIGITS - 1);
    const place = At.get<u32>(next, digit);
    At.set<u32>(next, digit, place + 16);
    v128.store(place, v128.load(at));
  }
}

/** `spare` has room for the records and 8 KiB. */
export function sortRecords(records: usize, spare: usize, rows: usize): void {
  const next = spare + 16 * rows;
  for (let shift: u64 = 0; shift < 64; shift += 2 * DIGIT_BITS) {
    distribute(records, spare, rows, next, shift);
    distribute(spare, records, rows, next, shift + DIGIT_BITS);
  }
}

/** Merges the sorted records from `left` up to `middle` with those from there up to `end`. */
function mergeTwo(to: usize, left: usize, middle: usize, end: usize): void {
  let right = middle;
  for (; left < middle && right < end; to += 16) {
    const isRight = <usize>(load<u64>(right) < load<u64>(left));
    v128.store(to, v128.load(select(right, left, isRight)));
    right += isRight << 4;
    left += (isRight ^ 1) << 4;
  }
  memory.copy(to, left, middle - left);
  memory.copy(to + middle - left, right, end - right);
}

/** Sorts records that lie in sorted runs. `starts` has each run's first record, and then the number of all. */
export function mergeRuns(records: usize, spare: usize, starts: usize, runs: u32): void {
  let from = records;
  for (let step: u32 = 1; step < runs; step *= 2) {
    const to = from == records ? spare : records;
    for (let run: u32 = 0; run < runs; run += 2 * step) {
      const start = 16 * At.get<u32>(starts, run);
      const middle = 16 * At.get<u32>(starts, min(run + step, runs));
      mergeTwo(to + start, from + start, from + middle, from + 16 * At.get<u32>(starts, min(run + 2 * step, runs)));
    }
    from = to;
  }
  if (from != records) memory.copy(records, from, 16 * At.get<u32>(starts, runs));
}
