import type { Day } from '../../base/calendar';
import { distinctOf } from '../../frames/numbering';
import { takeRows } from '../../frames/rows';
import type { SCHEDULE_FEATURES } from './columns';
import { holidayWithin } from './holidays';
import { sharedPairsOf, type Keys } from './keys';
import { featureOf, numbersOf, perRow, type Timetable } from './timetable';
import { queueOf, trailing, type Queue } from './trailing';

/** A jet covers about 8 miles a minute. */
const MILES_A_MINUTE = 8;
/** Days on either side of a holiday that carry its traffic. */
const RUSH_DAYS = 3;

export const paddingOf = (minutes: number, miles: number): number => minutes - miles / MILES_A_MINUTE;

type HolidayFeatures = Record<'BeforeHoliday' | 'Holiday' | 'AfterHoliday', number>;

export const holidayFeaturesOf = (day: Day): HolidayFeatures => ({
  BeforeHoliday: Number(holidayWithin(day, 1, RUSH_DAYS)),
  Holiday: Number(holidayWithin(day, 0, 0)),
  AfterHoliday: Number(holidayWithin(day, -RUSH_DAYS, -1)),
});

/** From the timetable alone, cancelled flights included, so they are known at any cutoff. */
export function scheduleFeatures(timetable: Timetable): Record<(typeof SCHEDULE_FEATURES)[number], Float32Array> {
  const { rows, day, origin, dest, route, dueOut, dueIn } = timetable;
  const planned = perRow(rows, (row) => dueIn[row] - dueOut[row]);
  const distance = numbersOf(timetable.distance);
  // A minute is added so that 10:00 to 10:59 round up to the same hour.
  const [leaving, arriving] = [dueOut, dueIn].map((due) => queueOf(perRow(rows, (row) => due[row] + 1)));
  const ones = new Float64Array(rows).fill(1);
  const inHour = (events: Queue, keys: Keys, askers: Queue, askerKeys: Keys): Float32Array =>
    trailing({ events, hours: 1, keys, values: ones }, askers, askerKeys);

  const byDay = queueOf(perRow(rows, (row) => 60 * day[row]));
  const usual = trailing({ events: byDay, hours: 1, keys: route, values: planned }, byDay, route, { sum: 0, count: 0 });

  const [originToday, destToday] = sharedPairsOf(timetable.date, origin, dest);

  const { codes, distinct } = distinctOf(new Float64Array(day));
  const near = (name: keyof HolidayFeatures): Float32Array => {
    const values = Float32Array.from(distinct, (one) => holidayFeaturesOf(one)[name]);
    return takeRows({ rows, columns: { [name]: { type: 'number', values } } }, codes).columns[name]
      .values as Float32Array;
  };

  return {
    Distance: new Float32Array(distance),
    PlannedMinutes: new Float32Array(planned),
    Padding: featureOf(rows, (row) => paddingOf(planned[row], distance[row])),
    RoutePadding: featureOf(rows, (row) => planned[row] - usual[row]),
    OriginDepartures: inHour(leaving, origin, leaving, origin),
    OriginArrivals: inHour(arriving, dest, leaving, origin),
    DestArrivals: inHour(arriving, dest, arriving, dest),
    BeforeHoliday: near('BeforeHoliday'),
    Holiday: near('Holiday'),
    AfterHoliday: near('AfterHoliday'),
    OriginDayArrivals: inHour(arriving, destToday, leaving, originToday),
    DestDayArrivals: inHour(arriving, destToday, arriving, destToday),
  };
}
