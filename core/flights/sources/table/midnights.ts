import type { Day } from '../../../base/calendar';
import { parseMoment, parseTime, type Moment } from '../cells/dates';
import { parseClockOfDay } from '../cells/clock';
import { sampleOf, type Table } from './table';

const NOON = 720;
/** Midnight in New Zealand's summer, in UTC. The same time of day in Samoa, a day later, is the rarer. */
const FURTHEST_EAST = 660;

/**
 * Whether a column of dates may hold the instants at which they began. Spark and pandas store a date so, and in UTC
 * India's 16 July is 18:30 on the 15th. Such a column has one time of day, or two with summer time.
 * @param timeAt The column of the rows' own times, which a date may merely repeat.
 */
export function holdsMidnights(table: Table, column: number, timeAt?: number): boolean {
  const moments = sampleOf(table, column).map(parseMoment);
  const times = new Set(moments.flatMap((moment) => moment?.minutes ?? []));
  if (times.size > 2 || [...times].some((minutes) => minutes % 15)) return false;
  if (timeAt === undefined) return true;
  const own = sampleOf(table, timeAt).map(
    (text) => parseTime(text)?.minutes ?? parseClockOfDay(text, table.decimalComma),
  );
  return !moments.every((moment, row) => moment?.minutes && moment.minutes === own[row]);
}

/** The day that began at this instant, east or west of Greenwich. One that is written with its own offset is as it says. */
export function dayBegun(day: Day, { minutes, offset }: Pick<Moment, 'minutes' | 'offset'>): Day {
  return day + Number(!offset && minutes % 15 === 0 && (minutes > NOON || minutes === FURTHEST_EAST));
}
