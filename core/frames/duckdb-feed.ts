import duckdb from '@duckdb/node-bindings';
import { messageOf } from '../base/errors';
import type { Job } from '../engine/threads/job';
import { chunkFiller, logicalTypeOf, type ChunkFiller } from './duckdb-input';
import type { Frame } from './frame';

const feeds = new Map<number, FrameFeed>();
let lastNumber = 0;

/** Frames that DuckDB pulls a vector at a time, through the table function `frames`. */
export class FrameFeed {
  private readonly number = ++lastNumber;
  readonly sql = `frames(${this.number})`;
  private readonly types: duckdb.LogicalType[];
  private readonly frames: Iterator<Frame>;
  private filler?: ChunkFiller;
  private failure?: { error: unknown };

  constructor(
    private readonly shape: Frame,
    frames: Iterable<Frame>,
    private readonly job: Job,
  ) {
    this.types = Object.values(shape.columns).map(logicalTypeOf);
    this.frames = frames[Symbol.iterator]();
    feeds.set(this.number, this);
  }

  bind(info: duckdb.TableFunctionBindInfo): void {
    Object.keys(this.shape.columns).forEach((name, at) => duckdb.bind_add_result_column(info, name, this.types[at]));
    if (this.shape.rows) duckdb.bind_set_cardinality(info, this.shape.rows, false);
    duckdb.bind_set_bind_data(info, { number: this.number });
  }

  fill(info: duckdb.TableFunctionInfo, chunk: duckdb.DataChunk): void {
    try {
      while (!this.filler?.(chunk)) {
        this.job.check();
        const next = this.frames.next();
        if (next.done) return duckdb.data_chunk_set_size(chunk, 0);
        this.filler = chunkFiller(next.value, this.types);
      }
    } catch (error) {
      this.failure = { error };
      duckdb.function_set_error(info, messageOf(error));
    }
  }

  /** Throws what the frames threw. */
  check(): void {
    if (this.failure) throw this.failure.error;
  }

  close(): void {
    feeds.delete(this.number);
    this.frames.return?.();
  }
}

export function registerFeeds(connection: duckdb.Connection): void {
  const frames = duckdb.create_table_function();
  duckdb.table_function_set_name(frames, 'frames');
  duckdb.table_function_add_parameter(frames, duckdb.create_logical_type(duckdb.Type.INTEGER));
  duckdb.table_function_set_bind(frames, (info) => {
    feeds.get(duckdb.get_int32(duckdb.bind_get_parameter(info, 0)))!.bind(info);
  });
  duckdb.table_function_set_init(frames, () => undefined);
  duckdb.table_function_set_function(frames, (info, chunk) => {
    const { number } = duckdb.function_get_bind_data(info) as { number: number };
    feeds.get(number)!.fill(info, chunk);
  });
  duckdb.register_table_function(connection, frames);
  duckdb.destroy_table_function_sync(frames);
}
