// A wall time is what a zone's clocks show, as milliseconds since 1970 as if they showed UTC.
import type { Calendar } from './cron';

export const DAY_MS = 86_400_000;

/** In order, as milliseconds since midnight. */
export const timesOfDay = ({ hour, minute, second }: Calendar): number[] =>
  hour.flatMap((h) => minute.flatMap((m) => second.map((s) => ((h * 60 + m) * 60 + s) * 1000)));

/** The midnights of the days on which any of the calendars fires, among those that overlap a span of wall time. */
export function daysWithin(calendars: Calendar[], from: number, to: number): number[] {
  const days = [];
  for (let midnight = from - (from % DAY_MS); midnight < to; midnight += DAY_MS) {
    const date = new Date(midnight);
    const fires = ({ day, month, weekday, year }: Calendar): boolean =>
      day.includes(date.getUTCDate()) &&
      month.includes(date.getUTCMonth() + 1) &&
      weekday.includes(date.getUTCDay()) &&
      (year?.includes(date.getUTCFullYear()) ?? true);
    if (calendars.some(fires)) days.push(midnight);
  }
  return days;
}

/** The calendars of one line differ only in their days. */
export const wallTimesWithin = (calendars: Calendar[], from: number, to: number): number[] =>
  daysWithin(calendars, from, to)
    .flatMap((midnight) => timesOfDay(calendars[0]).map((time) => midnight + time))
    .filter((time) => time >= from && time < to);
