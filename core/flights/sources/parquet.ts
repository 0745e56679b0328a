import { InputError, messageOf } from '../../base/errors';
import type { Job } from '../../engine/threads/job';
import { withDatabase, type Database } from '../../frames/database';
import type { FactorColumn, Frame } from '../../frames/frame';
import { rowsOf } from '../../frames/rows';
import { sqlPath } from '../../frames/sql';
import type { Content } from './bytes/content';
import { damaged } from './bytes/damage';
import { BLOCK_CAPACITY, type Table } from './table/table';
import { SAMPLE_ROWS, openTyped, type TypedFormat } from './table/typed-table';

/** Turns `withDatabase` inside out, for a generator: the database stays open until `close` is called. */
function openDatabase(job: Job): Promise<{ database: Database; close(): Promise<void> }> {
  return new Promise((resolve, reject) => {
    const closed: Promise<void> = withDatabase(
      job,
      (database) => new Promise<void>((done) => resolve({ database, close: () => (done(), closed) })),
    );
    closed.catch(reject);
  });
}

async function* query(sql: string, file: string, job: Job): AsyncGenerator<Frame> {
  const { database, close } = await openDatabase(job);
  try {
    await database.run("SET TimeZone = 'UTC'");
    yield* database.blocks(sql, BLOCK_CAPACITY);
  } catch (error) {
    job.check();
    const [detail] = messageOf(error).split('\n');
    if (/out of memory/i.test(detail)) throw error;
    if (!/not implemented|unsupported|encrypt|at least one/i.test(detail)) throw damaged(file, 'Parquet', detail);
    throw new InputError(
      `This Parquet file can't be read (${detail}).`,
      'Save it again with plain columns, or as CSV.',
      { file },
    );
  } finally {
    await close();
  }
}

export function openParquet(content: Content, layers: string[], job: Job): Promise<Table> {
  const sourceOf = (path: string): string => `read_parquet(${sqlPath(path)}, hive_partitioning = false)`;
  const format: TypedFormat = {
    name: 'Parquet',
    async columnNames(path) {
      const names: string[] = [];
      for await (const frame of query(`SELECT column_name FROM (DESCRIBE FROM ${sourceOf(path)})`, content.name, job)) {
        names.push(...rowsOf(frame).map((row) => String(row.column_name).trim()));
      }
      return names;
    },
    async *read(path, columns, sample) {
      const texts = columns.map((column, at) => `coalesce(trim(#${column + 1}::VARCHAR), '') AS c${at}`);
      const sql = `SELECT ${texts.join(', ')} FROM ${sourceOf(path)}${sample ? ` LIMIT ${SAMPLE_ROWS}` : ''}`;
      for await (const frame of query(sql, content.name, job)) {
        const factors = Object.values(frame.columns) as FactorColumn[];
        yield { rows: frame.rows, cells: factors.map(({ values, levels }) => ({ codes: values, texts: levels })) };
      }
    },
  };
  return openTyped(content, layers, format, job);
}
