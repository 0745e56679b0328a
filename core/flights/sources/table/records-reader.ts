import type { Column, Frame } from '../../../frames/frame';
import { sliceRows, takeRows } from '../../../frames/rows';
import type { LookupTables } from '../../airports/records';
import type { Zone } from '../cells/zones';
import type { WeatherSource } from '../records/records';
import type { Columns } from './columns';
import type { Block } from './table';

/** A line that could not be read. */
export interface Reject {
  line: number;
  reason: string;
  text: string;
  /** The publisher's own gap, which nobody can mend. It doesn't count against max-rejected. */
  excused?: true;
}

/** Some of a file's records, and the lines among them that are none. Valid until the next is asked for. */
export interface Batch {
  frame: Frame;
  /** Each record's Day. */
  days: Int32Array;
  /** The line of its file on which a record stands. */
  lineOf(this: void, row: number): number;
  rejects: Reject[];
  /** Readings that made no sense, and are missing. */
  doubts: Omit<Reject, 'text'>[];
}

/** A table being read as flights or as reports. */
export interface RecordsReader {
  layout: string;
  units: string;
  /** Of reports, as they are in the batches. */
  clock?: WeatherSource['clock'];
  /** What the times that don't state their zone are taken to be in. */
  zone: Zone;
  /** The positions of the table's columns that are read. */
  used: readonly number[];
  batches(): AsyncIterable<Batch>;
  /** What the reports have said of their stations so far. */
  lookups(): Partial<LookupTables>;
  /** What the user should know of the rows so far, in sentences without the file's name. */
  warnings(): string[];
}

/** Takes a block's dropped rows out of its records, and tells unreadable lines from those that are no data. */
export function sift(
  { table, dropped, excused }: Columns,
  block: Block,
  columns: Record<string, Column>,
): Pick<Batch, 'frame' | 'lineOf' | 'rejects'> {
  const frame = sliceRows({ rows: block.rows, columns }, 0);
  if (!dropped.size) return { frame, lineOf: (row) => block.lines[row], rejects: [] };
  const kept = new Int32Array(block.rows - dropped.size);
  const rejects: Reject[] = [];
  for (let row = 0, count = 0; row < block.rows; row++) {
    const reason = dropped.get(row);
    if (reason === undefined) kept[count++] = row;
    if (!reason) continue;
    const [line, text] = [block.lines[row], block.textOf(row)];
    if (!table.isFiller(text, line))
      rejects.push({ line, reason, text, ...(excused.has(reason) && { excused: true }) });
  }
  return { frame: takeRows(frame, kept), lineOf: (row) => block.lines[kept[row]], rejects };
}
