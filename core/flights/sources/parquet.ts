import { InputError, messageOf } from '../../base/errors';
import type { Job } from '../../engine/threads/job';
import { withDatabase, type Database } from '../../frames/database';
import type { FactorColumn, Frame } from '../../frames/frame';
import { cellAt } from '../../frames/rows';
import { sqlPath } from '../../frames/sql';
import type { Content } from './bytes/content';
import { damaged } from './bytes/damage';
import { LIMITS } from './bytes/limits';
import { Header } from './table/header';
import { BLOCK_CAPACITY, type Block, type Recognisable, type Recogniser, type Table } from './table/table';

const SAMPLE_ROWS = 200;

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
    throw /out of memory/i.test(messageOf(error)) ? error : damaged(file, 'Parquet', messageOf(error).split('\n')[0]);
  } finally {
    await close();
  }
}

const textsAt = (frame: Frame, row: number): string[] =>
  Object.values(frame.columns).map((column) => String(cellAt(column, row) ?? '').trim());

async function rowsOfText(sql: string, file: string, job: Job): Promise<string[][]> {
  const rows: string[][] = [];
  for await (const frame of query(sql, file, job)) {
    for (let row = 0; row < frame.rows; row++) rows.push(textsAt(frame, row));
  }
  return rows;
}

/** Opens a Parquet file as a table of text, so that one set of rules reads every format. Its lines are its rows. */
export async function openParquet<Layout extends Recognisable>(
  { path, name: file }: Content,
  recogniser: Recogniser<Layout>,
  job: Job,
): Promise<{ table: Table; layout: Layout }> {
  const source = `read_parquet(${sqlPath(path)}, hive_partitioning = false)`;
  const names = (await rowsOfText(`SELECT column_name FROM (DESCRIBE FROM ${source})`, file, job)).flat();
  const header = new Header(names);
  const layout = names.length <= LIMITS.columns ? recogniser.byHeader(header) : undefined;
  if (!layout) {
    const problem = `This Parquet file fits no known layout. Its columns begin ${names.slice(0, 8).join(', ')}.`;
    throw new InputError(problem, 'Give them the names of a published layout, or move it out of the way.', { file });
  }
  const select = (columns: readonly number[]): string =>
    `SELECT ${columns.map((column, at) => `coalesce(trim(#${column + 1}::VARCHAR), '') AS c${at}`).join(', ')} FROM ${source}`;
  const table: Table = {
    name: file,
    dress: ['Parquet'],
    header,
    notes: [],
    sample: await rowsOfText(`${select([...names.keys()])} LIMIT ${SAMPLE_ROWS}`, file, job),
    decimalComma: false,
    async *blocks(columns): AsyncGenerator<Block> {
      let line = 1;
      for await (const frame of query(select(columns), file, job)) {
        const factors = Object.values(frame.columns) as FactorColumn[];
        yield {
          rows: frame.rows,
          lines: new Int32Array(frame.rows).map(() => line++),
          cells: factors.map(({ values, levels }) => ({ codes: values, texts: levels })),
          misfits: [],
          textOf: (row) => textsAt(frame, row).join(),
        };
      }
    },
    isFiller: (text) => /^,*$/.test(text),
  };
  return { table, layout };
}
