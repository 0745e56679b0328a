import { isoDate } from '../../../base/calendar';
import { MISSING } from '../../../frames/frame';
import { DAY_MINUTES } from '../cells/clock';
import { parseMoment, type DateOrder } from '../cells/dates';
import type { Columns } from '../table/columns';
import { dateParser, type ParseDate } from '../table/date-order';
import { daysFromParts } from '../table/date-parts';
import { dayBegun, holdsMidnights } from '../table/midnights';
import { sampleOf } from '../table/table';
import type { Positions } from './layouts/layout';

/** A row whose date column contradicts its year, month and day has no date that we can trust. */
function crossCheck(columns: Columns, days: Int32Array, column: number, midnights: boolean): void {
  const sample = sampleOf(columns.table, column);
  // A spelling that we don't know is no reason to refuse a file that has its dates twice.
  if (sample.filter(parseMoment).length < sample.length / 2) return;
  const [mdy, dmy] = (['mdy', 'dmy'] as const).map((order) =>
    columns.integers(column, (text) => {
      const moment = parseMoment(text);
      if (!moment) return text ? undefined : NaN;
      // An instant that is no midnight may be of another day in UTC than it is at the airport.
      if (!midnights && moment.offset === 0) return NaN;
      const day = moment[order] ?? NaN;
      return midnights ? dayBegun(day, moment) : day;
    }),
  );
  const name = columns.table.header.names[column];
  columns.each((rows) => {
    const [own, ...others] = [days, mdy, dmy].map(({ buffer }) => Buffer.from(buffer, 0, 4 * rows));
    if (others.some((other) => other.equals(own))) return;
    for (let row = 0; row < rows; row++) {
      const day = days[row];
      if (day === mdy[row] || day === dmy[row] || day === MISSING) continue;
      if (mdy[row] === MISSING && dmy[row] === MISSING) continue;
      columns.reject(row, `${name} is not ${isoDate(day)}, which year, month and day make`);
    }
  });
}

/** Where the date is the departure in UTC, the day is the one that puts the local time within 12 hours of it. */
function datesOfDepartures(columns: Columns, days: Int32Array, at: Positions, parse: ParseDate): void {
  const inUtc = columns.numbers(at.Date!, (text) => (parse(text)?.offset === 0 ? parse(text)!.minutes : NaN));
  const local = columns.numbers(at.CRSDepTime!, (text) => columns.clock(text) ?? NaN);
  columns.each((rows) => {
    for (let row = 0; row < rows; row++) days[row] += Math.round((inUtc[row] - local[row]) / DAY_MINUTES) || 0;
  });
}

/** Each flight's Day. */
export async function flightDays(columns: Columns, at: Positions, order?: DateOrder): Promise<Int32Array> {
  const { Year: year, Month: month, DayOfMonth: date, DayOfWeek: weekday } = at;
  const midnights =
    at.Date !== undefined && at.Date !== at.CRSDepTime && holdsMidnights(columns.table, at.Date, at.CRSDepTime);
  if (year !== undefined && month !== undefined && date !== undefined) {
    const days = daysFromParts(columns, [year, month, date]);
    if (at.Date !== undefined) crossCheck(columns, days, at.Date, midnights);
    return days;
  }
  const parse = await dateParser(columns.table, at.Date!, order, { month, date, weekday });
  const days = columns.integers(at.Date!, (text) => {
    const moment = parse(text);
    return moment && (midnights ? dayBegun(moment.day, moment) : moment.day);
  });
  const inUtc = sampleOf(columns.table, at.Date!).some((text) => parse(text)?.offset === 0 && parse(text)?.minutes);
  if (!midnights && inUtc && at.Date !== at.CRSDepTime) datesOfDepartures(columns, days, at, parse);
  return days;
}
