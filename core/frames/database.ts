import duckdb from '@duckdb/node-bindings';
import type { Job } from '../engine/threads/job';
import { BLOCK_ROWS } from './arrow-writer';
import { FrameFeed, registerFeeds } from './duckdb-feed';
import { appendFrame, columnTypesSql } from './duckdb-input';
import { ResultColumns } from './duckdb-output';
import type { Frame } from './frame';
import { PathLinks } from './path-links';
import { concatFrames, copyFrame } from './rows';
import { sqlName, sqlText } from './sql';

/** DuckDB, taking and giving frames by whole vectors. One statement runs at a time. */
export class Database {
  private readonly feeds: FrameFeed[] = [];
  private readonly links = new PathLinks();

  constructor(
    private readonly connection: duckdb.Connection,
    private readonly job: Job,
  ) {}

  /** Runs one or more statements. */
  async run(sql: string): Promise<void> {
    this.job.check();
    const linked = this.links.replaceIn(sql, sqlText);
    duckdb.destroy_result_sync(await duckdb.query(this.connection, linked).finally(() => this.checkFeeds()));
  }

  /**
   * SQL for a table that is read straight from the frames, with no copy in DuckDB's storage. One query may read it,
   * once. The frames must agree with `shape` in their columns and levels.
   */
  feed(shape: Frame, frames: Iterable<Frame> = [shape]): string {
    const feed = new FrameFeed(shape, frames, this.job);
    this.feeds.push(feed);
    return feed.sql;
  }

  close(): void {
    this.feeds.forEach((feed) => feed.close());
    duckdb.disconnect_sync(this.connection);
    this.links.remove();
  }

  /** DuckDB passes on only the text of a feed's error. */
  private checkFeeds(): void {
    this.feeds.forEach((feed) => feed.check());
  }

  /** Makes or replaces a table: FLOAT, INTEGER and ENUM columns, with NULL for missing. `rowid` is the frame's row. */
  async load(table: string, frame: Frame): Promise<void> {
    await this.run(`CREATE OR REPLACE TABLE ${sqlName(table)} (${columnTypesSql(frame)})`);
    this.job.check();
    appendFrame(this.connection, table, frame);
  }

  /** FLOAT and DOUBLE give numbers; whole numbers, BOOLEAN and DATE integers; ENUM and VARCHAR factors. */
  async query(sql: string): Promise<Frame> {
    const blocks: Frame[] = [];
    for await (const block of this.blocks(sql)) blocks.push(block);
    return concatFrames(blocks);
  }

  /** Streams a result in frames of `rows` rows, the last one fewer. An empty result is one empty frame. */
  async *blocks(sql: string, rows = BLOCK_ROWS): AsyncGenerator<Frame> {
    for await (const block of this.lendBlocks(sql, rows)) yield copyFrame(block);
  }

  /** As `blocks`, but each frame's values are overwritten by the next, which spares the collector. */
  async *lendBlocks(sql: string, rows = BLOCK_ROWS): AsyncGenerator<Frame> {
    this.job.check();
    const statement = await duckdb.prepare(this.connection, this.links.replaceIn(sql, sqlText));
    const result = await duckdb.execute_prepared_streaming(statement).finally(() => {
      duckdb.destroy_prepare_sync(statement);
      this.checkFeeds();
    });
    try {
      const columns = new ResultColumns(result, rows);
      let given = 0;
      for (let chunk; (chunk = await duckdb.fetch_chunk(result)) && duckdb.data_chunk_get_size(chunk);) {
        columns.add(chunk);
        while (columns.rows >= rows) {
          this.job.check();
          given++;
          yield columns.peek(rows);
          columns.drop(rows);
        }
      }
      // An interrupted stream just ends.
      this.job.check();
      if (columns.rows || !given) yield columns.peek(columns.rows);
    } finally {
      duckdb.destroy_result_sync(result);
      this.checkFeeds();
    }
  }
}

function open(spill?: { folder: string; memoryBytes: number }): Promise<duckdb.Database> {
  const config = duckdb.create_config();
  const settings = {
    threads: '1',
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    enable_external_file_cache: 'false',
    temp_directory: spill?.folder ?? '',
    ...(spill && { memory_limit: `${Math.max(spill.memoryBytes, 128 * 2 ** 20)}B` }),
  };
  for (const [name, value] of Object.entries(settings)) duckdb.set_config(config, name, value);
  return duckdb.open(':memory:', config);
}

/** Opening DuckDB costs more than most of our queries, so a thread keeps the one that it last used. */
let idle: duckdb.Database | undefined;

async function lend<T>(job: Job, use: (database: Database) => Promise<T>, spill?: string): Promise<T> {
  const kept = spill ? undefined : idle;
  if (kept) idle = undefined;
  const instance = kept ?? (await open(spill ? { folder: spill, memoryBytes: job.memoryBytes } : undefined));
  const connection = await duckdb.connect(instance);
  const database = new Database(connection, job);
  const interrupt = (): void => duckdb.interrupt(connection);
  job.signal.addEventListener('abort', interrupt);
  let clean = false;
  try {
    if (!kept) registerFeeds(connection);
    await database.run("ATTACH ':memory:' AS job; USE job");
    const result = await use(database);
    await database.run('USE memory; DETACH job');
    clean = true;
    return result;
  } finally {
    job.signal.removeEventListener('abort', interrupt);
    database.close();
    if (clean && !spill && !idle) idle = instance;
    else duckdb.close_sync(instance);
  }
}

/**
 * Lends an empty database in memory. It has one thread, so that sums and row order repeat exactly: months run side by side.
 * @param spill A folder for what doesn't fit in the job's memory. Without one, memory is not limited.
 */
export function withDatabase<T>(job: Job, use: (database: Database) => Promise<T>, spill?: string): Promise<T> {
  return job.shield(() => lend(job, use, spill));
}
