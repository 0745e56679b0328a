// A graph's dates: the hours, days, weeks or months that have ended in its time zone.
import { DateTime } from 'luxon';
import { InputError, type Place } from '../../base/errors';
import { refuseTooMany } from '../graph/order';
import type { Calendar } from './graph-file';

export interface Period {
  label: string;
  /** In milliseconds since 1970. The end is the next one's start. */
  start: number;
  end: number;
}

const MOST_DATES = 200_000;
const MINUTE = 60_000;
const LABELS = { hour: "yyyy-MM-dd'T'HH:mmZZ", day: 'yyyy-MM-dd', week: "kkkk-'W'WW", month: 'yyyy-MM' };
const ABOUT_MS = { hour: 3.6e6, day: 8.64e7, week: 6.048e8, month: 2.63e9 };
const FORMS: [RegExp, 'year' | Calendar['every']][] = [
  [/^\d{4}$/, 'year'],
  [/^\d{4}-\d\d$/, 'month'],
  [/^\d{4}-W\d\d$/, 'week'],
  [/^\d{4}-\d\d-\d\d$/, 'day'],
  [/^\d{4}-\d\d-\d\d[T ]\d\d/, 'hour'],
];

/** When a day of the calendar, given in UTC, begins in a zone. Its midnight may be skipped there, or come twice. */
function dayBegins({ year, month, day }: DateTime, zone: string): number {
  const midnight = DateTime.fromObject({ year, month, day }, { zone });
  return Math.min(...midnight.getPossibleOffsets().map((each) => each.toMillis()));
}

const calendarDay = (time: DateTime): DateTime => DateTime.utc(time.year, time.month, time.day);

/** The span that a user means by a year, month, week, day or hour. */
function spanOf(text: string, zone: string, what: string, place?: Place): Omit<Period, 'label'> {
  const unit = FORMS.find(([form]) => form.test(text))?.[1];
  const time = DateTime.fromISO(text.replace(' ', 'T'), { zone: unit === 'hour' ? zone : 'UTC' });
  if (!unit || !time.isValid)
    throw new InputError(
      `${what} can't be ${JSON.stringify(text)}.`,
      'Give a date such as 2026-01-31, 2026-01 or 2026-01-31T05:00.',
      place,
    );
  if (unit === 'hour') return { start: time.toMillis(), end: time.toMillis() + 1 };
  return { start: dayBegins(time, zone), end: dayBegins(time.plus({ [unit]: 1 }), zone) };
}

function* periodsFrom(first: DateTime, every: Calendar['every'], zone: string): Generator<Period> {
  if (every === 'hour') {
    // An hour ends when the clock next shows a whole one, so where clocks move by 30 minutes one is that short.
    for (let time = DateTime.fromMillis(dayBegins(first, zone), { zone }); ;) {
      const end = time.toMillis() + (60 - time.minute) * MINUTE;
      if (end > first.toMillis()) yield { label: time.toFormat(LABELS.hour), start: time.toMillis(), end };
      time = DateTime.fromMillis(end, { zone });
    }
  }
  let day = calendarDay(first).startOf(every);
  for (let start = dayBegins(day, zone); ;) {
    const next = day.plus({ [every]: 1 });
    const end = dayBegins(next, zone);
    // A zone that crosses the date line skips a day.
    if (end > start) yield { label: day.toFormat(LABELS[every]), start, end };
    [day, start] = [next, end];
  }
}

/** Resolves to when its dates begin and stop. `now` is in milliseconds since 1970. */
export function checkCalendar(
  { every, from, to, place }: Calendar,
  zone: string,
  now: number,
): { start: number; stop: number } {
  if (!DateTime.utc().setZone(zone).isValid)
    throw new InputError(`There is no time zone ${zone}.`, 'Give a name such as UTC or America/New_York.');
  const { start } = spanOf(from, zone, 'from', place);
  const stop = to === undefined ? Infinity : spanOf(to, zone, 'to', place).end;
  if (stop <= start)
    throw new InputError(`The dates end, at ${to}, before they begin, at ${from}.`, 'Swap the two.', place);
  refuseTooMany(
    Math.floor((Math.min(now, stop) - start) / ABOUT_MS[every]),
    MOST_DATES,
    'dates',
    'Begin later, or take longer ones.',
    place,
  );
  return { start, stop };
}

/** Oldest first. */
export function datesOf(calendar: Calendar, zone: string, now: number): Period[] {
  const [{ start, stop }, { every }] = [checkCalendar(calendar, zone, now), calendar];
  const dates: Period[] = [];
  for (const period of periodsFrom(DateTime.fromMillis(start, { zone }), every, zone)) {
    if (period.end > now || period.start >= stop) return dates;
    dates.push(period);
  }
  return dates;
}

/** The places in `dates` of the first and the last that `A..B` means. Either end may be left out, and one date is both. */
export function rangeOf(text: string, dates: readonly Period[], zone: string): [first: number, last: number] {
  const [from, to = from, ...more] = text.split('..').map((end) => end.trim());
  if (more.length || !(from || to))
    throw new InputError(
      `dates can't be ${JSON.stringify(text)}.`,
      'Give a date, or two as in 2026-01-01..2026-01-31.',
    );
  const start = from ? spanOf(from, zone, 'dates').start : -Infinity;
  const end = to ? spanOf(to, zone, 'dates').end : Infinity;
  const isChosen = (date: Period): boolean => date.end > start && date.start < end;
  if (start < end && dates.some(isChosen)) return [dates.findIndex(isChosen), dates.findLastIndex(isChosen)];
  const remedy = dates.length
    ? `Its dates are ${dates[0].label} to ${dates.at(-1)!.label}: a date exists once it has ended.`
    : 'None has ended yet.';
  throw new InputError(`The pipeline has no date in ${text}.`, remedy);
}

/** What a part is told of its date. */
export function describeDate(
  { label, start, end }: Period,
  zone: string,
): { label: string; start: string; end: string } {
  const instant = (ms: number): string => DateTime.fromMillis(ms, { zone }).toISO({ suppressMilliseconds: true })!;
  return { label, start: instant(start), end: instant(end) };
}
