import { wholeUnits } from '../../../frames/arithmetic';
import { MISSING } from '../../../frames/frame';
import { spanOf } from '../../../frames/validity';
import { FIRST_YEAR, LAST_YEAR, monthNamed, realDay } from '../cells/dates';
import { required, wholeBetween } from '../cells/numbers';
import type { Columns } from './columns';
import { BLOCK_CAPACITY } from './table';

/** Each row's Day, from its columns for year, month and day of the month. */
export function daysFromParts(columns: Columns, [yearAt, monthAt, dateAt]: readonly number[]): Int32Array {
  const { number } = columns;
  const years = columns.integers(yearAt, required(wholeBetween(number, FIRST_YEAR, LAST_YEAR)));
  const months = columns.integers(monthAt, required(wholeBetween((text) => monthNamed(text) ?? number(text), 1, 12)));
  const dates = columns.integers(dateAt, required(wholeBetween(number, 1, 31)));
  const days = new Int32Array(BLOCK_CAPACITY);
  // By year, month and date, with 0 for one not worked out yet.
  const known = new Int32Array((LAST_YEAR - FIRST_YEAR + 1) << 9);
  columns.each((rows) => {
    // Most blocks lie within one month.
    const [ofYears, ofMonths, ofDates] = [years, months, dates].map((values) => spanOf(values, rows));
    const isOneMonth = ofYears.low === ofYears.high && ofMonths.low === ofMonths.high && ofDates.low > 0;
    const last = isOneMonth ? realDay(ofYears.low, ofMonths.low, ofDates.high) : undefined;
    if (last !== undefined) return days.set(wholeUnits(dates.subarray(0, rows), 1, ofDates.high - last).values);
    for (let row = 0; row < rows; row++) {
      const year = years[row];
      const month = months[row];
      const date = dates[row];
      days[row] = MISSING;
      if ((year | month | date) < 0) continue;
      days[row] = known[((year - FIRST_YEAR) << 9) | (month << 5) | date] ||= realDay(year, month, date) ?? MISSING;
      if (days[row] === MISSING) columns.reject(row, `${year}-${month}-${date} is no date`);
    }
  });
  return days;
}
