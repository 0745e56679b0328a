import { gunzipSync, gzipSync } from 'node:zlib';
import type { Day } from '../../base/calendar';
import { InputError } from '../../base/errors';
import type { LookupTables } from '../airports/records';
import type { Airport } from '../airports/roster';
import { airlineIn, flightNumberOf } from '../sources/cells/flight-numbers';
import type { StoredWeek } from './stored-week';

/** Beside a flight's carrier, number and airports, what its schedule says. */
export const PLAN_FIELDS = ['CRSDepTime', 'CRSArrTime', 'CRSElapsedTime', 'Distance'] as const;
type PlanField = (typeof PLAN_FIELDS)[number];

/** What one flight can't tell: the schedule around it, and its airports' zones and stations. */
export interface UsualWeek {
  /** Those of every month, the latest last. */
  airports: Airport[];
  /** As much of the user's tables as bears on them. */
  lookups: LookupTables;
  /** The date that stands for each weekday, Monday first. */
  days: Day[];
  carriers: string[];
  numbers: string[];
  /**
   * A column for each field, and a row for each distinct flight. The first four are positions in the lists above, -1 is
   * missing, and `weekdays` has a bit for each day on which it flies, Monday's the lowest.
   */
  plans: Record<'Carrier' | 'FlightNumber' | 'Origin' | 'Dest' | PlanField | 'weekdays', number[]>;
  /** Every route of the latest weeks, flown on those seven dates or not. */
  routes: [origin: number, dest: number, minutes: number, miles: number][];
}

/** Files with under this share of the usual day's flights would make every airport look quiet. */
const WHOLE_DAY = 0.5;

/** For each weekday, the fewest flights that pass for its whole schedule. */
export function wholeDaysOf({ plans: { weekdays }, days }: UsualWeek): number[] {
  const counts = Array<number>(2 ** days.length).fill(0);
  for (let plan = 0; plan < weekdays.length; plan++) counts[weekdays[plan]]++;
  return days.map(
    (_, weekday) => WHOLE_DAY * counts.reduce((sum, count, bits) => sum + count * ((bits >> weekday) & 1), 0),
  );
}

/** Fifty times the whole US schedule's. */
const MOST_BYTES = 2 ** 27;

export const packWeek = (week: UsualWeek): string => gzipSync(JSON.stringify(week), { level: 1 }).toString('base64');

/** Release 0.3.0 stored numbers as its files had them, such as CA1234. Questions and the readers give 1234. */
function withPlainNumbers(week: UsualWeek): UsualWeek {
  const { numbers, carriers, plans } = week;
  if (!numbers.some((number) => /\D/.test(number) && airlineIn(number))) return week;
  const positions = new Map<string, number>();
  const FlightNumber = plans.FlightNumber.map((at, row) => {
    if (at < 0) return at;
    const plain = flightNumberOf(numbers[at], (code) => code === carriers[plans.Carrier[row]]);
    if (!positions.has(plain)) positions.set(plain, positions.size);
    return positions.get(plain)!;
  });
  return { ...week, numbers: [...positions.keys()], plans: { ...plans, FlightNumber } };
}

/** @param label Names the model, for messages. */
export function unpackWeek({ format, rate, packed }: StoredWeek, label: string): UsualWeek {
  if (format > 1) {
    throw new InputError(`The usual week of ${label} has format ${format}, and this Crosswind reads 1.`, 'Upgrade it.');
  }
  try {
    const text = gunzipSync(Buffer.from(packed, 'base64'), { maxOutputLength: MOST_BYTES }).toString();
    const week = JSON.parse(text) as UsualWeek;
    if (week.days.length === 7 && rate >= 0 && rate <= 1) return withPlainNumbers(week);
  } catch {
    // Told below, as any other damage is.
  }
  throw new InputError(`The model file of ${label} is damaged at "week".`, 'Copy it again.');
}
