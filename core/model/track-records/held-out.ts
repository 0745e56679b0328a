// A training flight's records leave out the days around its own, so that they hold neither its outcome nor its day's storm.
import { readFileSync } from 'node:fs';
import { deserialize } from 'node:v8';
import type { Day } from '../../base/calendar';
import { TRACK_RECORDS } from '../../flights/features/track-records';
import type { Frame } from '../../frames/frame';
import { spanOf } from '../../frames/validity';
import { Placer, type Entries } from '../predictor/entries';
import { keyColumnsOf } from '../scoring/records';
import { DATE_COLUMNS, daysOfRows } from '../split/sides';

/** An era's days are cut into so many stretches, and a flight's records are those of the other stretches. */
export const FOLDS = 8;

/** Some months of training days, whose flights make each other's records. */
export interface Era {
  /** In order. */
  days: Day[];
  columns: string[];
  /** Holds a FoldTable for each of the columns. */
  path: string;
}

export interface FoldTable {
  entries: Entries;
  /** For each fold, a value for each place. */
  values: Float32Array;
}

/** For each row, the fold of its day, or -1 if that is not one of these. */
export function foldsOf(days: readonly Day[], rowDays: Int32Array): Int8Array {
  const byDay = new Int8Array(days.at(-1)! - days[0] + 1).fill(-1);
  days.forEach((day, at) => (byDay[day - days[0]] = Math.floor((at * FOLDS) / days.length)));
  const folds = new Int8Array(rowDays.length);
  for (let row = 0; row < folds.length; row++) folds[row] = byDay[rowDays[row] - days[0]] ?? -1;
  return folds;
}

export class HeldOutRecords {
  readonly columns: readonly string[];
  /** The joined columns that `addTo` reads. */
  readonly keys: string[];
  private loaded?: { era: Era; tables: FoldTable[] };

  constructor(private readonly eras: readonly Era[] = []) {
    this.columns = eras[0]?.columns ?? [];
    this.keys = this.columns.flatMap((name) => [...DATE_COLUMNS, ...keyColumnsOf(TRACK_RECORDS[name])]);
  }

  /** The frame with its records, which are 0 in the rows of other days. */
  addTo(frame: Frame, roomFor?: (name: string) => Float32Array): Frame {
    if (!this.columns.length) return frame;
    const [rowDays, placer] = [daysOfRows(frame), new Placer(frame)];
    const records = this.columns.map((name) => roomFor?.(name).fill(0) ?? new Float32Array(frame.rows));
    const { low, high } = spanOf(rowDays);
    for (const era of this.eras) {
      if (era.days[0] > high || era.days.at(-1)! < low) continue;
      const folds = foldsOf(era.days, rowDays);
      if (this.loaded?.era !== era) this.loaded = { era, tables: deserialize(readFileSync(era.path)) as FoldTable[] };
      this.loaded.tables.forEach(({ entries, values }, at) => {
        const [places, record, size] = [placer.placesIn(entries), records[at], values.length / FOLDS];
        for (let row = 0; row < places.length; row++) {
          if ((folds[row] | places[row]) >= 0) record[row] = values[folds[row] * size + places[row]];
        }
      });
    }
    const added = this.columns.map((name, at) => [name, { type: 'number', values: records[at] }] as const);
    return { rows: frame.rows, columns: { ...frame.columns, ...Object.fromEntries(added) } };
  }
}
