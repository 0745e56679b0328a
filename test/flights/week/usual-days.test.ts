import { dayOf, isoDate } from '../../../core/base/calendar';
import { usualDays } from '../../../core/flights/week/usual-days';

/** The dates that stand for Monday to Sunday, given each day's flights from that date of September 2024 on. */
const datesOf = (first: number, flights: number[]) =>
  usualDays(new Map(flights.map((count, at) => [dayOf(2024, 9, first + at), count]))).map((day) =>
    isoDate(day).slice(5),
  );
const full = (days: number) => Array<number>(days).fill(100);

test('each weekday is its latest', () => {
  expect(datesOf(9, full(10))).toEqual(['09-16', '09-17', '09-18', '09-12', '09-13', '09-14', '09-15']);
});

test('a partial day gives way to the one a week before', () => {
  expect(datesOf(9, [...full(7), 60])[0]).toBe('09-09');
});

test('the days around Labor Day stand only where there is no other', () => {
  expect(datesOf(-6, full(14))).toEqual(['08-26', '08-27', '09-04', '09-05', '09-06', '09-07', '08-25']);
  expect(datesOf(1, full(7))[0]).toBe('09-02');
});

test("a weekday with no flights, or a scrap of them, takes another's", () => {
  expect(datesOf(9, [100, 100, 3])).toEqual(['09-09', ...Array(6).fill('09-10')]);
});
