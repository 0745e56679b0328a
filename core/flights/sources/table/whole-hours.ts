import { InputError } from '../../../base/errors';
import { Columns } from './columns';
import { sampleOf, type Table } from './table';

/** An hour's number, or -1 for text that can be none. */
const hourOf = (text: string): number =>
  /^([01]?\d|2[0-4])([.,]0+)?$/.test(text) ? parseInt(text) : /\d/.test(text) ? -1 : NaN;

/**
 * Refuses a column of hhmm that holds whole hours, which would be read as the minutes just after midnight.
 * @param fewest So many different numbers are evidence enough.
 */
export async function refuseWholeHours(table: Table, column: number | undefined, fewest = 2): Promise<void> {
  if (column === undefined) return;
  const sample = sampleOf(table, column).map(hourOf);
  if (sample.includes(-1) || !sample.some((hour) => hour >= 0)) return;
  // A file in order of time begins with such numbers, so all of it is asked.
  const columns = new Columns(table);
  const hours = columns.numbers(column, hourOf);
  const seen = new Set<number>();
  for await (const { rows } of columns.blocks()) {
    for (let row = 0; row < rows; row++) if (!Number.isNaN(hours[row])) seen.add(hours[row]);
    if (seen.has(-1)) return;
  }
  if (seen.size < fewest) return;
  throw new InputError(
    `${table.header.names[column]} holds only numbers from ${Math.min(...seen)} to ${Math.max(...seen)}, which look like whole hours and not times such as 0840.`,
    'Give the file with its minutes, or say that they are hours in a mapping: `crosswind inspect --draft FILE` writes one.',
    { file: table.name },
  );
}
