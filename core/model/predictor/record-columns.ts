import { pairsOf, type Keys } from '../../flights/features/keys';
import type { Likeness } from '../../flights/features/track-records';
import type { FactorColumn, Frame } from '../../frames/frame';
import type { Level } from '../scoring/effects';
import type { RecordTable } from '../scoring/model-file';
import { entryIn, slotOf, widthOf } from '../scoring/records';
import { columnOf, evaluateExpression } from './columns';

/**
 * Each row's place in a table of entries that lie end to end, or -1.
 * @param entryOf Gives the entry of some levels, or -1. It is asked once for each combination.
 */
export function placesOf(frame: Frame, likeness: Likeness, entryOf: (levels: Level[]) => number): Int32Array {
  const factors = likeness.by.map((name) => columnOf(frame, name) as FactorColumn);
  const { of, count } = factors.map(keysOf).reduce(pairsOf);
  const numbersOf = (name: string | undefined): Float64Array | undefined =>
    name ? evaluateExpression({ op: 'column', name }, frame) : undefined;
  const [times, weekdays] = [numbersOf(likeness.clock), numbersOf(likeness.weekly && 'DayOfWeek')];
  const [entries, places, width] = [new Int32Array(count).fill(-2), new Int32Array(frame.rows), widthOf(likeness)];
  const levelsAt = (row: number): Level[] => factors.map(({ values, levels }) => levels[values[row]] ?? null);
  for (let row = 0; row < frame.rows; row++) {
    if (entries[of[row]] === -2) entries[of[row]] = entryOf(levelsAt(row));
    const entry = entries[of[row]];
    const slot = slotOf(likeness, times ? times[row] : 0, weekdays ? weekdays[row] : 0);
    places[row] = entry < 0 || slot < 0 ? -1 : entry * width + slot;
  }
  return places;
}

/** A missing level gets a key too. */
function keysOf({ values, levels }: FactorColumn): Keys {
  const of = new Int32Array(values.length);
  for (let row = 0; row < of.length; row++) of[row] = values[row] < 0 ? 0 : values[row] + 1;
  return { of, count: levels.length + 1 };
}

/** The frame with a column for each of a model's records. */
export function withRecords(frame: Frame, records: readonly RecordTable[] = []): Frame {
  const columns = { ...frame.columns };
  for (const table of records) {
    const { entries, unit } = table;
    const places = placesOf(frame, table, (levels) => entryIn(table, levels));
    const [values, width] = [new Float32Array(frame.rows), widthOf(table)];
    for (let row = 0; row < frame.rows; row++) {
      const place = places[row];
      if (place >= 0) values[row] = entries[(place / width) | 0].values[place % width] * unit;
    }
    columns[table.column] = { type: 'number', values };
  }
  return { rows: frame.rows, columns };
}
