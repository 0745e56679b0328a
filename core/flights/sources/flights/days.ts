import { isoDate } from '../../../base/calendar';
import { MISSING } from '../../../frames/frame';
import { parseMoment, type DateOrder } from '../cells/dates';
import type { Columns } from '../table/columns';
import { dateParser } from '../table/date-order';
import { daysFromParts } from '../table/date-parts';
import { sampleOf } from '../table/table';
import type { Positions } from './layouts/layout';

/** A row whose date column contradicts its year, month and day has no date that we can trust. */
function crossCheck(columns: Columns, days: Int32Array, column: number): void {
  const sample = sampleOf(columns.table, column);
  // A spelling that we don't know is no reason to refuse a file that has its dates twice.
  if (sample.filter(parseMoment).length < sample.length / 2) return;
  const [mdy, dmy] = (['mdy', 'dmy'] as const).map((order) =>
    columns.integers(column, (text) => {
      const moment = parseMoment(text);
      return moment ? (moment[order] ?? NaN) : text ? undefined : NaN;
    }),
  );
  const name = columns.table.header.names[column];
  columns.each((rows) => {
    for (let row = 0; row < rows; row++) {
      const day = days[row];
      if (day === mdy[row] || day === dmy[row] || day === MISSING) continue;
      if (mdy[row] === MISSING && dmy[row] === MISSING) continue;
      columns.reject(row, `${name} is not ${isoDate(day)}, which year, month and day make`);
    }
  });
}

/** Each flight's Day. */
export async function flightDays(columns: Columns, at: Positions, order?: DateOrder): Promise<Int32Array> {
  const { Year: year, Month: month, DayOfMonth: date, DayOfWeek: weekday } = at;
  if (year !== undefined && month !== undefined && date !== undefined) {
    const days = daysFromParts(columns, [year, month, date]);
    if (at.Date !== undefined) crossCheck(columns, days, at.Date);
    return days;
  }
  const parse = await dateParser(columns.table, at.Date!, order, { month, date, weekday });
  return columns.integers(at.Date!, (text) => parse(text)?.day);
}
