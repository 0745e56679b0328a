// From weather reports to a row for each airport and hour.
import { At } from './arrays';

const MEAN = 0;
const MIN = 2;
const MAX = 3;

/**
 * Pairs each report from `earliest` to `latest` with each of its station's series, and returns the number of pairs.
 * A station's series are from its place in `starts` up to the next. Each is a shift in minutes, then the first and the
 * last minute that it has, which are widened here. A pair has the report's row, the series, the shifted minute and
 * the hour that ends with or after that.
 */
export function pairReports(
  pairRows: usize,
  pairSeries: usize,
  pairMinutes: usize,
  pairHours: usize,
  series: usize,
  starts: usize,
  stations: usize,
  minutes: usize,
  rows: usize,
  earliest: i32,
  latest: i32,
): usize {
  let count: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    const station = At.get<u32>(stations, row);
    for (let own = At.get<u32>(starts, station), end = At.get<u32>(starts, station + 1); own < end; own++) {
      const at = series + 12 * own;
      const minute = At.get<i32>(minutes, row) + load<i32>(at);
      if (minute < load<i32>(at, 4)) store<i32>(at, minute, 4);
      if (minute > load<i32>(at, 8)) store<i32>(at, minute, 8);
      if (minute < earliest || minute > latest) continue;
      At.set<u32>(pairRows, count, <u32>row);
      At.set<u32>(pairSeries, count, own);
      At.set<i32>(pairMinutes, count, minute);
      At.set<i32>(pairHours, count++, minute / 60 + i32(minute % 60 > 0));
    }
  }
  return count;
}

/**
 * Lists each airport and hour that has a report, with the `lent` hours after it, and returns their number.
 * `rowAt` has a zero for each of `places`, which are airports times the `span` of hours from `first`.
 */
export function listHours(
  rowAirports: usize,
  rowHours: usize,
  rowOfReport: usize,
  rowAt: usize,
  places: i32,
  airports: usize,
  hours: usize,
  rows: usize,
  first: i32,
  span: i32,
  lent: i32,
): i32 {
  for (let report: usize = 0; report < rows; report++) {
    const place = At.get<i32>(airports, report) * span + At.get<i32>(hours, report) - first;
    At.set<i32>(rowOfReport, report, place);
    for (let later = 0; later <= lent; later++) At.set<i32>(rowAt, place + later, 1);
  }
  let count = 0;
  for (let airport = 0, place = 0; place < places; airport++) {
    for (let hour = first; hour < first + span; hour++, place++) {
      if (!At.get<i32>(rowAt, place)) continue;
      At.set<i32>(rowAirports, count, airport);
      At.set<i32>(rowHours, count, hour);
      At.set<i32>(rowAt, place, count++);
    }
  }
  for (let report: usize = 0; report < rows; report++) {
    At.set<i32>(rowOfReport, report, At.get<i32>(rowAt, At.get<i32>(rowOfReport, report)));
  }
  return count;
}

/**
 * Sums float32 values up by group: `summary` is 0 to 3 for their mean, sum, least and greatest. Missing values take no
 * part, and a group with no other is missing. Without `groupOf`, each value's group is its own position. It also counts
 * for the `lent` groups after its own. `totals` has 16 zeroed bytes for each group.
 */
export function summarise(
  to: usize,
  totals: usize,
  groups: u32,
  values: usize,
  groupOf: usize,
  rows: usize,
  summary: i32,
  lent: u32,
): void {
  for (let later: u32 = 0; later <= lent; later++) {
    for (let row: usize = 0; row < rows; row++) {
      const value = <f64>At.get<f32>(values, row);
      const group = (groupOf ? At.get<u32>(groupOf, row) : <u32>row) + later;
      if (isNaN(value) || group >= groups) continue;
      const at = totals + 16 * group;
      const before = load<f64>(at);
      const count = load<i32>(at, 8);
      if (summary < MIN) store<f64>(at, before + value);
      else store<f64>(at, !count ? value : summary == MAX ? max(before, value) : min(before, value));
      store<i32>(at, count + 1, 8);
    }
  }
  for (let group: u32 = 0; group < groups; group++) {
    const total = load<f64>(totals + 16 * group);
    const count = load<i32>(totals + 16 * group, 8);
    At.set<f32>(to, group, count ? <f32>(summary == MEAN ? total / count : total) : <f32>NaN);
  }
}
