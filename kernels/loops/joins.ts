// From a flight's scheduled time to its row of the hourly table. A negative airport is a missing one.
import { At, MISSING } from './arrays';

/**
 * Minutes since 1970 in UTC, for days and times written hhmm. An airport's clock is a position in `rules`, or -1.
 * There stand its offset and the wall-clock minute at which the next takes over, again and again, and last the greatest integer.
 */
export function departures(
  to: usize,
  days: usize,
  times: usize,
  airports: usize,
  rows: usize,
  clocks: usize,
  rules: usize,
): void {
  for (let row: usize = 0; row < rows; row++) {
    const airport = At.get<i32>(airports, row);
    const time = At.get<i32>(times, row);
    let rule = airport < 0 || time == MISSING ? -1 : At.get<i32>(clocks, airport);
    let minute = MISSING;
    if (rule >= 0) {
      minute = At.get<i32>(days, row) * 1440 + time - 40 * (time / 100);
      while (minute >= At.get<i32>(rules, rule + 1)) rule += 2;
      minute -= At.get<i32>(rules, rule);
    }
    At.set<i32>(to, row, minute);
  }
}

/**
 * Finds each flight's row of the hourly table, or -1. It counts, in a pair for each airport, the flights and those whose
 * row is reported. `rowAt` has a zero for each airport and each of the `span` of hours from `first`.
 */
export function joinHours(
  to: usize,
  counts: usize,
  airports: usize,
  cutoffs: usize,
  rows: usize,
  rowAt: usize,
  first: i32,
  span: u32,
  hourlyAirports: usize,
  hourlyHours: usize,
  reported: usize,
  hourlyRows: u32,
): void {
  // An entry is the row plus one, and then a bit for whether it is reported: a flight needs only one look.
  for (let row: u32 = 0; row < hourlyRows; row++) {
    const place = At.get<u32>(hourlyAirports, row) * span + At.get<i32>(hourlyHours, row) - first;
    At.set<u32>(rowAt, place, ((row + 1) << 1) | At.get<u32>(reported, row));
  }
  for (let row: usize = 0; row < rows; row++) {
    const airport = At.get<i32>(airports, row);
    const hour = <u32>(At.get<i32>(cutoffs, row) - first);
    let entry: u32 = 0;
    if (airport >= 0) {
      if (hour < span) entry = At.get<u32>(rowAt, airport * span + hour);
      At.add<u32>(counts, 2 * airport, 1);
      At.add<u32>(counts, 2 * airport + 1, entry & 1);
    }
    At.set<u32>(to, row, (entry >> 1) - 1);
  }
}

/** How many flights have a reported row of the hourly table at both ends. */
export function countReported(origins: usize, dests: usize, rows: usize, reported: usize): i32 {
  let count = 0;
  for (let row: usize = 0; row < rows; row++) {
    const origin = At.get<i32>(origins, row);
    const dest = At.get<i32>(dests, row);
    if ((origin | dest) >= 0) count += At.get<i32>(reported, origin) & At.get<i32>(reported, dest);
  }
  return count;
}
