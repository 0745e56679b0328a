import { IANAZone } from 'luxon';
import { dayOf, partsOf, type Day, type Period } from '../../base/calendar';

const DAY = 1440;

/** A zone's offset from UTC at a minute since 1970, in minutes. */
export const offsetAt = (zone: string, minute: number): number => IANAZone.create(zone).offset(minute * 60_000);

/** A minute of the day that is well after any change of the clocks in America: its evening in UTC. */
export const afterClockChanges = (day: Day): number => day * DAY + 18 * 60;

const standardOffsets = new Map<string, number>();

/** A zone's offset from UTC without summer time in the year of that day, in minutes. */
export function standardOffset(zone: string, day: Day): number {
  const { year } = partsOf(day);
  const key = `${zone} ${year}`;
  if (!standardOffsets.has(key)) {
    standardOffsets.set(key, Math.min(...[1, 7].map((month) => offsetAt(zone, dayOf(year, month, 1) * DAY))));
  }
  return standardOffsets.get(key)!;
}

/** Turns minutes since 1970 on a wall clock into minutes since 1970 in UTC. */
export interface Clock {
  (wallMinute: number): number;
  /** Each offset in turn, followed by the wall-clock minute from which the next holds. */
  rules: readonly number[];
}

const NEVER = 2 ** 31 - 1;

function clockBy(rules: readonly number[]): Clock {
  const clock = (wallMinute: number): number => {
    let at = 0;
    while (wallMinute >= rules[at + 1]) at += 2;
    return wallMinute - rules[at];
  };
  return Object.assign(clock, { rules });
}

export const UTC_CLOCK = clockBy([0, NEVER]);

/**
 * A zone's clock for the given days. It asks luxon once a day and around each change, never for a row.
 * A time that occurs twice is the first, and one that is skipped moves forward.
 */
export function clockOf(zone: string, days: Period): Clock {
  const rules = [offsetAt(zone, (days.from - 2) * DAY)];
  for (let day = days.from - 1; day <= days.to + 4; day++) {
    const before = rules[rules.length - 1];
    const after = offsetAt(zone, day * DAY);
    if (after === before) continue;
    let [low, high] = [(day - 1) * DAY, day * DAY];
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (offsetAt(zone, middle) === before) low = middle;
      else high = middle;
    }
    // Both rules say the same: the old offset holds through the repeated or skipped times.
    rules.push(high + Math.max(before, after), after);
  }
  return clockBy([...rules, NEVER]);
}

/** Minutes since 1970 on the wall clock, for a time written hhmm. 2400 is the end of the day. */
export const wallMinute = (day: Day, hhmm: number): number => day * DAY + Math.floor(hhmm / 100) * 60 + (hhmm % 100);
