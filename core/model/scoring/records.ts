import type { Likeness } from '../../flights/features/track-records';
import type { Fits, Input, RecordTable } from './model-file';

export const HOURS = 24;
/** The greatest size of an entry's value. */
export const MOST_UNITS = 499;

type Levels = readonly (string | null)[];

/** How many values an entry has. */
export const widthOf = ({ clock, weekly }: Likeness): number => (clock ? HOURS : 1) * (weekly ? 7 : 1);

/** The columns that say which flights are alike. */
export const keyColumnsOf = ({ by, clock, weekly }: Likeness): string[] => [
  ...by,
  ...(clock ? [clock] : []),
  ...(weekly ? ['DayOfWeek'] : []),
];

/** A flight's place among an entry's values, or -1 if its time or weekday is missing or impossible. */
export function slotOf({ clock, weekly }: Likeness, time: number, weekday: number): number {
  const hour = clock ? Math.floor(clock === 'CRSArrTime' ? time / 100 : time) : 0;
  const day = weekly ? Math.floor(weekday) - 1 : 0;
  return hour >= 0 && hour < HOURS && day >= 0 && day < 7 ? HOURS * day + hour : -1;
}

/** No level is empty, so that stands for a missing one. */
export const keyOf = (levels: Levels): string => levels.join('\0');

const indexes = new WeakMap<RecordTable['entries'], Map<string, number>>();

/** The place of the entry that has these levels, or -1. */
export function entryIn({ by, entries, aliases }: RecordTable, levels: Levels): number {
  let index = indexes.get(entries);
  if (!index) indexes.set(entries, (index = new Map(entries.map((entry, at) => [keyOf(entry.levels), at]))));
  const named = aliases
    ? levels.map((level, at) => (by[at].endsWith('AirportID') && aliases.get(level ?? '')) || level)
    : levels;
  return index.get(keyOf(named)) ?? -1;
}

/** All the columns that a fit's terms and trees read: its inputs, and then the records that it looks up. */
export const allInputsOf = ({ inputs, records = [] }: Pick<Fits, 'inputs' | 'records'>): Input[] => [
  ...inputs,
  ...records.map(({ column, unit }): Input => ({
    name: column,
    type: 'number',
    low: -MOST_UNITS * unit,
    high: MOST_UNITS * unit,
    median: 0,
  })),
];
