import { setImmediate } from 'node:timers/promises';
import { dayOf, type Period } from '../../base/calendar';
import type { Job } from '../../engine/threads/job';
import { FrameWriter } from '../../frames/file';
import type { Column, Frame } from '../../frames/frame';
import { lendParquetBlocks } from '../../frames/parquet/file';
import { frameOf } from '../../frames/rows';
import { sqlPath, sqlText } from '../../frames/sql';
import { validityOf } from '../../frames/validity';
import { mergeColumn, type FileDescription } from './description';
import { SQL_TYPES, storedTypes, tableTypes, type Exchange } from './exchange';
import { asFactor } from './joined';
import type { ColumnDescription } from './outputs';

function csvSql(path: string, exchange: Exchange): string {
  // Nothing is guessed, so that a carrier named 007, 9E or NA stays text.
  const columns = Object.entries(storedTypes(exchange)).map(([name, type]) => `${sqlText(name)}: '${SQL_TYPES[type]}'`);
  return `FROM read_csv(${sqlPath(path)}, columns = {${columns}}, auto_detect = false, header = true, delim = ',',
    quote = '"', escape = '"', new_line = '\\n', allow_quoted_nulls = false, hive_partitioning = false)`;
}

function describe(name: string, column: Column): ColumnDescription {
  const { missing, low, high } = validityOf(column);
  // The levels were made from these very rows, so none is unused.
  if (column.type === 'factor') return { name, type: 'factor', missing, levels: [...column.levels] };
  return { name, type: column.type, missing, ...(low <= high ? { low, high } : { low: null, high: null }) };
}

/** The first and last dates, as yyyymmdd. */
function datesOf({ rows, columns }: Frame): number[] {
  const [years, months, days] = [columns.Year.values, columns.Month.values, columns.DayofMonth.values];
  const dates = new Int32Array(rows);
  for (let row = 0; row < rows; row++) dates[row] = years[row] * 10_000 + months[row] * 100 + days[row];
  const { low, high } = validityOf({ type: 'integer', values: dates });
  return rows ? [low, high] : [];
}

function periodOf(dates: number[]): Period | null {
  const days = dates.map((date) => dayOf(Math.floor(date / 10_000), Math.floor(date / 100) % 100, date % 100));
  return days.length ? { from: Math.min(...days), to: Math.max(...days) } : null;
}

/** Hands at least one block to `use`, even if it has no rows. */
async function eachBlock(path: string, exchange: Exchange, job: Job, use: (block: Frame) => void): Promise<void> {
  const types = storedTypes(exchange);
  if (exchange.format === 'parquet') {
    use(frameOf(types, []));
    for (const block of lendParquetBlocks(path, types)) {
      job.check();
      use(block);
      // Only a turn of the event loop frees the compressor's buffers.
      await setImmediate();
    }
    return;
  }
  const { withDatabase } = await import('../../frames/database');
  await withDatabase(job, async (database) => {
    for await (const block of database.lendBlocks(csvSql(path, exchange))) use(block);
  });
}

/** Streams one file of the joined table into a binary file. */
export async function importFile(
  input: { path: string; exchange: Exchange; out: string },
  job: Job,
): Promise<FileDescription> {
  const types = tableTypes(input.exchange);
  const narrow = ['ArrDel15', 'Year', 'Month', 'DayofMonth', 'DayOfWeek', 'CRSDepTime', 'CRSArrTime'];
  const writer = new FrameWriter(input.out, types, { narrow, compress: 'sparingly', portable: true });
  const dates: number[] = [];
  let columns: ColumnDescription[] = [];
  await eachBlock(input.path, input.exchange, job, (block) => {
    dates.push(...datesOf(block));
    columns = Object.entries(types).map(([name, type], position) => {
      if (type === 'factor') block.columns[name] = asFactor(block.columns[name]);
      return mergeColumn([describe(name, block.columns[name]), ...columns.slice(position, position + 1)]);
    });
    writer.write(block);
  });
  writer.close();
  return { rows: writer.rows, blocks: writer.blocks, days: periodOf(dates), columns };
}
