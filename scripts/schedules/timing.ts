import type { CalendarSpec, ScheduleOptions } from '@temporalio/client';
import { correctionsOf } from './clock-changes';
import { MONTHS, WEEKDAYS, type Calendar, type Cron } from './cron';
import { DAY_MS, daysWithin, timesOfDay } from './wall-times';

/** How far ahead the changes of the clocks are allowed for. */
const YEARS = 20;
/** The server's least. */
const SHORTEST_WINDOW_MS = 10_000;

const specOf = ({ day, month, weekday, ...rest }: Calendar): CalendarSpec =>
  ({
    ...rest,
    dayOfMonth: day,
    month: month.map((number) => MONTHS[number - 1]),
    dayOfWeek: weekday.map((number) => WEEKDAYS[number]),
  }) as CalendarSpec;

function specOfWallTime(time: number): CalendarSpec {
  const date = new Date(time);
  const [year, dayOfMonth, month] = [date.getUTCFullYear(), date.getUTCDate(), MONTHS[date.getUTCMonth()]];
  return {
    year,
    month,
    dayOfMonth,
    hour: date.getUTCHours(),
    minute: date.getUTCMinutes(),
    second: date.getUTCSeconds(),
  } as CalendarSpec;
}

/** The longest time from one firing to the next. A schedule that ends has none after its last. */
function longestGap(calendars: Calendar[], from: number, to: number): number {
  const [days, times] = [daysWithin(calendars, from, to), timesOfDay(calendars[0])];
  if (days.length < 2 || calendars[0].year) return YEARS * 365 * DAY_MS;
  const longest = (values: number[]): number =>
    values.slice(1).reduce((most, value, at) => Math.max(most, value - values[at]), 0);
  return Math.max(longest(times), longest(days) - (times.at(-1)! - times[0]));
}

/**
 * A time that comes while the last run is under way waits for it. After an outage the server would start the first time
 * that it missed and let the second wait, so it looks back only far enough to be sure of finding one.
 */
const policiesFor = (gapMs: number): ScheduleOptions['policies'] => ({
  overlap: 'BUFFER_ONE',
  catchupWindow: Math.max(gapMs, SHORTEST_WINDOW_MS),
  pauseOnFailure: false,
});

/** When a schedule fires, in Temporal's terms. */
export function timingOf(cron: Cron, timezone: string): Pick<ScheduleOptions, 'spec' | 'policies'> {
  if ('everyMs' in cron) {
    const intervals = [{ every: cron.everyMs, offset: cron.offsetMs }];
    return { spec: { intervals, timezone }, policies: policiesFor(cron.everyMs) };
  }
  // Whole years, so that applying the same line again changes nothing.
  const year = new Date().getUTCFullYear();
  const [from, to] = [Date.UTC(year, 0), Date.UTC(year + YEARS + 1, 0)];
  const { skipped, added } = correctionsOf(cron.calendars, timezone, from, to);
  const lastYear = cron.calendars[0].year?.at(-1);
  const spec = {
    calendars: cron.calendars.map(specOf),
    skip: skipped.map(specOfWallTime),
    // Intervals count from 1970, so one as long as the time since then fires at that instant, and next in 2080 or later.
    intervals: added.map((every) => ({ every })),
    endAt: lastYear ? new Date(Date.UTC(lastYear + 1, 0, 2)) : undefined,
    timezone,
  };
  return { spec, policies: policiesFor(longestGap(cron.calendars, from, to)) };
}
