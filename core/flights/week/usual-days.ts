import { partsOf, type Day } from '../../base/calendar';
import { holidayWithin } from '../features/holidays';

/** A day with fewer flights than this share of its weekday's busiest is partial or unusual. */
const WHOLE = 0.85;
/** One with fewer than this share of the busiest of all is a mere scrap, as at the end of a file. */
const SCRAP = 0.25;

/** From 0, for Monday. */
export const weekdayOf = (day: Day): number => partsOf(day).weekday - 1;

/**
 * The date that stands for each weekday: its latest that is whole and, if there is a choice, not next to a holiday.
 * A weekday that has none takes another's.
 */
export function usualDays(flightsByDay: ReadonlyMap<Day, number>): Day[] {
  const whole = (days: Day[], share: number): Day[] => {
    const most = Math.max(...days.map((day) => flightsByDay.get(day)!));
    return days.filter((day) => flightsByDay.get(day)! >= share * most);
  };
  const latest = (days: Day[]): Day => days.find((day) => !holidayWithin(day, -1, 1)) ?? days[0];
  const days = whole(
    [...flightsByDay.keys()].sort((a, b) => b - a),
    SCRAP,
  );
  return Array.from({ length: 7 }, (_, weekday) => {
    const own = days.filter((day) => weekdayOf(day) === weekday);
    return latest(whole(own.length ? own : days, WHOLE));
  });
}
