import { dayOf, partsOf, type Day } from '../../base/calendar';

const [MONDAY, THURSDAY] = [1, 4];

function firstWeekday(weekday: number, from: Day): Day {
  return from + ((weekday - partsOf(from).weekday + 7) % 7);
}

/** The US holidays that move air traffic. */
function holidaysOf(year: number): Day[] {
  return [
    dayOf(year, 1, 1),
    firstWeekday(MONDAY, dayOf(year, 1, 15)), // Martin Luther King Day
    firstWeekday(MONDAY, dayOf(year, 2, 15)), // Presidents' Day
    firstWeekday(MONDAY, dayOf(year, 5, 25)), // Memorial Day
    dayOf(year, 7, 4),
    firstWeekday(MONDAY, dayOf(year, 9, 1)), // Labor Day
    firstWeekday(THURSDAY, dayOf(year, 11, 22)), // Thanksgiving
    dayOf(year, 12, 25),
  ];
}

/** Whether a holiday falls from `first` to `last` days after `day`. */
export function holidayWithin(day: Day, first: number, last: number): boolean {
  const { year } = partsOf(day);
  return [year - 1, year, year + 1]
    .flatMap(holidaysOf)
    .some((holiday) => holiday >= day + first && holiday <= day + last);
}
