import { isoDate, type Day } from '../../base/calendar';
import { counted } from '../../base/wording';

/** Timetables change twice a year. BTS publishes some three months late, which is no cause for a warning. */
const FRESH_DAYS = 183;

/** A warning if a flight's day lies long after a model's last. */
export function ageWarnings(day: Day, lastDay: Day): string[] {
  if (day - lastDay <= FRESH_DAYS) return [];
  const years = (day - lastDay) / 365.25;
  const age = years < 2 ? counted(Math.round(12 * years), 'month') : counted(Math.round(years), 'year');
  return [
    `The model's data ends around ${isoDate(lastDay)}, ${age} before ${isoDate(day)}, so it may be out of date. Train it on newer flights.`,
  ];
}
