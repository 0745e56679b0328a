/** A date as days since 1970-01-01, in no zone. */
export type Day = number;
/** `2012-01`. */
export type Month = string;
/** Both ends are included. */
export interface Period {
  from: Day;
  to: Day;
}

const DAY_MS = 86_400_000;

export const dayOf = (year: number, month: number, date: number): Day => Date.UTC(year, month - 1, date) / DAY_MS;
export const isoDate = (day: Day): string => new Date(day * DAY_MS).toISOString().slice(0, 10);
export const monthOf = (day: Day): Month => isoDate(day).slice(0, 7);

export function partsOf(day: Day): { year: number; month: number; date: number; weekday: number } {
  const at = new Date(day * DAY_MS);
  return {
    year: at.getUTCFullYear(),
    month: at.getUTCMonth() + 1,
    date: at.getUTCDate(),
    weekday: at.getUTCDay() || 7,
  };
}

export function daysOf(month: Month): Period {
  const [year, number] = month.split('-').map(Number);
  return { from: dayOf(year, number, 1), to: dayOf(year, number + 1, 0) };
}

export function addMonths(month: Month, count: number): Month {
  const [year, number] = month.split('-').map(Number);
  return monthOf(dayOf(year, number + count, 1));
}

export function monthsBetween(first: Month, last: Month): Month[] {
  const months: Month[] = [];
  for (let month = first; month <= last; month = addMonths(month, 1)) months.push(month);
  return months;
}
