// The four times of a flight as they usually come: on each airport's own wall clock.
import { MISSING } from '../../../frames/frame';
import { spanOf } from '../../../frames/validity';
import { DAY_MINUTES, hhmmOf, minutesOf, parseClock } from '../cells/clock';
import { parseMoment, parseTime, type Time } from '../cells/dates';
import { digitsOf, isMissing, mapped, wholeBetween, type Parse } from '../cells/numbers';
import { clockSpelling, usualSpelling, withoutSeconds } from '../cells/time-spellings';
import { conversionOf } from '../mapping/mapping';
import type { Columns } from '../table/columns';
import type { Respell } from '../table/respelled';
import { sampleOf } from '../table/table';
import type { FlightLayout, Positions } from './layouts/layout';

export const TIMES = ['CRSDepTime', 'CRSArrTime', 'DepTime', 'ArrTime'] as const;
export type TimeField = (typeof TIMES)[number];

/** Spells a table's dates and times as the parsers expect them. */
export function respellTimes(columns: Columns, at: Positions, { mapping }: FlightLayout, ignoreOffsets = false): void {
  const changes = new Map<number, Respell>(at.Date === undefined ? [] : [[at.Date, usualSpelling]]);
  for (const field of TIMES) {
    const column = at[field];
    if (column === undefined || conversionOf(mapping, field)) continue;
    const usual = clockSpelling(sampleOf(columns.table, column), ignoreOffsets);
    changes.set(column, (text) => withoutSeconds(usual(text)));
  }
  columns.respell(changes);
}

/** What pandas, R and spreadsheets put before a time of day that has no date. */
const DUMMY_DATE = /^(1970-01-0[12]|0 days?|000[01]-.*)$|\b(1899|1900|1904)\b/;

/** Whether a time comes with a date that may be its own. */
export const isDated = (text: string): boolean => text.length > 6 && 'mdy' in (timeIn(text) ?? {});

/** A time that is no plain hhmm. A zone beside a dummy date is as made up as the date is. */
export function timeIn(text: string): Time | undefined {
  const time = parseTime(text.replace(/^(\d\d)(\d\d)Z$/, '$1:$2Z'));
  if (time && time.date === undefined) return time;
  return time && DUMMY_DATE.test(time.date!)
    ? { minutes: time.minutes }
    : time || /^\d{8}T?\d|^\d{5}[.,]\d*[1-9]/.test(text)
      ? parseMoment(text)
      : undefined;
}

/** Whether a time says its offset or zone. */
export function isInstant(text: string): boolean {
  const time = text.length > 4 ? timeIn(text) : undefined;
  return (time?.offset ?? time?.zone) !== undefined;
}

/**
 * Reads minutes into the day. Data Expo has actual times such as 2530 for the next day's 0130, and other numbers that
 * are no time count as missing there.
 * @param unit The minutes in the column's unit, where it counts hours or minutes from midnight.
 */
export function timeOfDay({ table, clock, number }: Columns, field: TimeField, unit?: number): Parse {
  if (unit)
    return wholeBetween(
      mapped(number, (value) => Math.round(value * unit)),
      0,
      DAY_MINUTES,
    );
  const actual: Parse = (text) => {
    const { decimalComma } = table;
    const minutes =
      parseClock(text, decimalComma) ??
      (text.length > 9 || digitsOf(text, decimalComma) === undefined ? undefined : NaN);
    return minutes && (minutes > DAY_MINUTES ? minutes % DAY_MINUTES : minutes);
  };
  const plain = field.startsWith('CRS') ? clock : actual;
  return (text) => plain(text) ?? (isInstant(text) ? undefined : timeIn(text)?.minutes);
}

const UNSCHEDULED = 'it has no scheduled departure';

/** Extra flights and charters are whole records with nothing to predict. Ask for this before any other column. */
export function excuseUnscheduled(columns: Columns, column: number): void {
  columns.excused.add(UNSCHEDULED);
  columns.integers(
    column,
    (text) => (isMissing(text) ? undefined : 0),
    (row) => columns.reject(row, UNSCHEDULED),
  );
}

const NO_SCHEDULE = 'both scheduled times are 0, and it has no actual departure and delay to work them out from';

/** Some records of 1995 to 1999 have 0 for both scheduled times. The actual times less their delays give them back. */
export function mendSchedules(columns: Columns, record: Record<TimeField | 'DepDelay' | 'ArrDelay', Int32Array>): void {
  const { CRSDepTime, CRSArrTime, DepTime, ArrTime, DepDelay, ArrDelay } = record;
  const scheduled = (time: number, delay: number): number => {
    if (time === MISSING || delay === MISSING) return MISSING;
    return hhmmOf((((minutesOf(time) - delay) % DAY_MINUTES) + DAY_MINUTES) % DAY_MINUTES);
  };
  columns.excused.add(NO_SCHEDULE);
  columns.each((rows) => {
    if (spanOf(CRSDepTime, rows).low > 0 || spanOf(CRSArrTime, rows).low > 0) return;
    for (let row = 0; row < rows; row++) {
      if (CRSDepTime[row] !== 0 || CRSArrTime[row] > 0) continue;
      const departure = scheduled(DepTime[row], DepDelay[row]);
      if (departure !== MISSING) CRSDepTime[row] = departure;
      if (CRSArrTime[row] !== 0) continue;
      if (departure === MISSING) columns.reject(row, NO_SCHEDULE);
      CRSArrTime[row] = scheduled(ArrTime[row], ArrDelay[row]);
    }
  });
}
