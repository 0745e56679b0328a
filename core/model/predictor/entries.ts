// A table of flights that are alike has an entry for each combination of levels, and in each a slot for each hour.
import type { Likeness } from '../../flights/features/track-records';
import type { FactorColumn, Frame } from '../../frames/frame';
import { newNumbering, numbersIn, type Numbering } from '../../frames/numbering';
import { AIRPORT_COLUMNS, type Level } from '../scoring/effects';
import type { RecordTable } from '../scoring/model-file';
import { slotOf, widthOf } from '../scoring/records';
import { columnOf, evaluateExpression } from './columns';

/** A key has a digit for each column. Three fit in a float64, and no fit takes nearly so many levels. */
const RADIX = 2 ** 17;

/** Plain data, so it can go to another thread. */
export interface Entries extends Numbering {
  likeness: Likeness;
  /** For each of the likeness's columns, the digit of each level. */
  digits: Map<Level, number>[];
}

export const newEntries = ({ by, clock, weekly }: Likeness, capacity: number): Entries => ({
  ...newNumbering(capacity),
  likeness: { by, clock, weekly },
  digits: by.map(() => new Map<Level, number>()),
});

function digitOf(digits: Map<Level, number>, level: Level, add: boolean): number {
  if (add && digits.size < RADIX && !digits.has(level)) digits.set(level, digits.size);
  return digits.get(level) ?? NaN;
}

/** The entries of a model's table, numbered as they are listed. */
export function entriesOf(table: RecordTable): Entries {
  const entries = newEntries(table, table.entries.length);
  const keys = Float64Array.from(table.entries, ({ levels }) =>
    levels.reduce((key: number, level, at) => key * RADIX + digitOf(entries.digits[at], level, true), 0),
  );
  numbersIn(entries, keys, true);
  for (const digits of entries.digits.filter((_, at) => AIRPORT_COLUMNS.includes(table.by[at]))) {
    for (const [alias, name] of table.aliases ?? []) digits.set(alias, digitOf(digits, name, false));
  }
  return entries;
}

/** Each entry's levels. */
export function levelsOf({ keys, count, digits }: Entries): Level[][] {
  const levels = digits.map((own) => [...own.keys()]);
  return Array.from(keys.subarray(0, count), (key) =>
    levels.map((own, at) => own[Math.floor(key / RADIX ** (levels.length - 1 - at)) % RADIX]),
  );
}

/** Finds a frame's rows in tables. */
export class Placer {
  private readonly slots = new Map<string, Int32Array>();
  private readonly keys: Float64Array;

  constructor(private readonly frame: Frame) {
    this.keys = new Float64Array(frame.rows);
  }

  /** Each row's place among an entry's values, or -1. */
  slotsOf({ clock, weekly }: Likeness): Int32Array {
    const { frame } = this;
    let slots = this.slots.get(`${clock} ${weekly}`);
    if (slots) return slots;
    this.slots.set(`${clock} ${weekly}`, (slots = new Int32Array(frame.rows)));
    if (!clock && !weekly) return slots;
    const times = clock ? evaluateExpression({ op: 'column', name: clock }, frame, this.keys) : this.keys;
    const weekdays = weekly ? evaluateExpression({ op: 'column', name: 'DayOfWeek' }, frame) : times;
    const likeness = { by: [], clock, weekly };
    for (let row = 0; row < slots.length; row++) slots[row] = slotOf(likeness, times[row], weekdays[row]);
    return slots;
  }

  /** Each row's place among the entries' values, end to end, or -1. With `add`, new entries are made while there is room. */
  placesIn(entries: Entries, add = false): Int32Array {
    const { likeness, digits } = entries;
    const [slots, keys, width] = [this.slotsOf(likeness), this.keys.fill(0), widthOf(likeness)];
    likeness.by.forEach((name, at) => {
      const { values, levels } = columnOf(this.frame, name) as FactorColumn;
      const own = Float64Array.from([null, ...levels], (level) => digitOf(digits[at], level, add));
      for (let row = 0; row < keys.length; row++) keys[row] = keys[row] * RADIX + own[Math.max(0, values[row] + 1)];
    });
    const places = numbersIn(entries, keys, add);
    for (let row = 0; row < places.length; row++) {
      // Without a branch, which would often be mispredicted: -1 if either is.
      places[row] = (places[row] * width + slots[row]) | ((places[row] | slots[row]) >> 31);
    }
    return places;
  }
}
