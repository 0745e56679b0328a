// Picks a block's test rows, which are kept as a list of their positions.
import { At } from './arrays';

/** The day before the first of a month that is counted from January of the year 0, in days since 1970. */
function eveOf(months: i32): i32 {
  // Counted from March, a year ends with its leap day.
  const year = (months - 2) / 12;
  const month = (months - 2) % 12;
  return 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 - 719469;
}

/**
 * Writes each row's day and month, from its float64 year, month and date. Lists the rows that are dated within `period`,
 * have an outcome and, if there are bytes of `truth`, have `holds` there. Narrows `period` to them, and returns their number.
 */
export function listDated(
  list: usize,
  days: usize,
  months: usize,
  period: usize,
  years: usize,
  numbers: usize,
  dates: usize,
  outcomes: usize,
  truth: usize,
  holds: u8,
  rows: usize,
): usize {
  const from = load<i32>(period);
  const to = load<i32>(period, 4);
  let first = to;
  let last = from;
  let count: usize = 0;
  let known = -1;
  let eve = 0;
  for (let row: usize = 0; row < rows; row++) {
    const month = <i32>(12 * At.get<f64>(years, row) + At.get<f64>(numbers, row) - 1);
    if (month != known) eve = eveOf((known = month));
    const day = eve + <i32>At.get<f64>(dates, row);
    At.set<i32>(days, row, day);
    At.set<i32>(months, row, month);
    if (day < from || day > to || At.get<i32>(outcomes, row) < 0) continue;
    if (truth && At.get<u8>(truth, row) != holds) continue;
    At.set<u32>(list, count++, <u32>row);
    first = min(first, day);
    last = max(last, day);
  }
  store<i32>(period, first);
  store<i32>(period, last, 4);
  return count;
}

/** Lists the rows of `listed` that have a float64 score, and returns their number. */
export function listScored(list: usize, listed: usize, rows: usize, scores: usize): usize {
  let count: usize = 0;
  for (let at: usize = 0; at < rows; at++) {
    const row = At.get<u32>(listed, at);
    At.set<u32>(list, count, row);
    count += <usize>!isNaN(At.get<f64>(scores, row));
  }
  return count;
}

/**
 * Writes a record for each listed row: its float64 score, twice its month plus its outcome, and its carrier's tag plus
 * its origin's. Those two are looked up by code plus one. Returns the sum of the outcomes.
 */
export function tagRows(
  records: usize,
  list: usize,
  rows: usize,
  scores: usize,
  months: usize,
  outcomes: usize,
  carriers: usize,
  carrierTags: usize,
  origins: usize,
  originTags: usize,
): i32 {
  let sum = 0;
  for (let at: usize = 0; at < rows; at++, records += 16) {
    const row = At.get<u32>(list, at);
    const outcome = At.get<i32>(outcomes, row);
    const carrier = At.get<i32>(carrierTags, max(At.get<i32>(carriers, row), -1) + 1);
    store<f64>(records, At.get<f64>(scores, row));
    store<i32>(records, 2 * At.get<i32>(months, row) + outcome, 8);
    store<i32>(records, carrier + At.get<i32>(originTags, max(At.get<i32>(origins, row), -1) + 1), 12);
    sum += outcome;
  }
  return sum;
}
