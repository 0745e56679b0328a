import type { Frame } from '../../frames/frame';
import { gather } from '../../frames/gather';
import { bitsOf } from '../../frames/rows';
import type { RecordTable } from '../scoring/model-file';
import { widthOf } from '../scoring/records';
import { Placer, entriesOf, type Entries } from './entries';

const lookups = new WeakMap<RecordTable['entries'], { entries: Entries; values: Float32Array; aliases: unknown }>();

/** A model's fits share their tables, so this is made once for them all. */
function lookupOf(table: RecordTable): { entries: Entries; values: Float32Array } {
  const aliases = String([...(table.aliases ?? [])]);
  const made = lookups.get(table.entries);
  if (made?.aliases === aliases) return made;
  const width = widthOf(table);
  const values = new Float32Array(table.entries.length * width);
  table.entries.forEach((entry, at) => {
    for (let slot = 0; slot < width; slot++) values[at * width + slot] = entry.values[slot] * table.unit;
  });
  const lookup = { entries: entriesOf(table), values, aliases };
  lookups.set(table.entries, lookup);
  return lookup;
}

/** The fits of one model score a frame in turn. */
const latest = new WeakMap<Frame, { entries: RecordTable['entries']; frame: Frame }>();

/** The frame with a column for each of a model's records. */
export function withRecords(frame: Frame, records: readonly RecordTable[] = []): Frame {
  if (!records.length) return frame;
  const [{ entries: first }, made] = [records[0], latest.get(frame)];
  if (made?.entries === first) return made.frame;
  const [columns, placer] = [{ ...frame.columns }, new Placer(frame)];
  for (const table of records) {
    const { entries, values } = lookupOf(table);
    const column = (columns[table.column] = { type: 'number', values: new Float32Array(frame.rows) });
    gather(bitsOf({ type: 'number', values }), placer.placesIn(entries), 0, bitsOf(column));
  }
  const whole = { rows: frame.rows, columns };
  latest.set(frame, { entries: first, frame: whole });
  return whole;
}
