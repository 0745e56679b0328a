import { appendFileSync, readFileSync, rmSync } from 'node:fs';
import type { Period } from '../../../base/calendar';
import { BLOCK_ROWS, FrameWriter, type WriteOptions } from '../../../frames/arrow-writer';
import type { Column, Frame } from '../../../frames/frame';
import { renumber } from '../../../frames/gather';

/** Codes of a file's levels, as codes of those that one month uses, in order of their first use. */
class UsedLevels {
  readonly names: string[] = [];
  private codes = new Int32Array(0);

  recode(values: Int32Array, levels: readonly string[]): void {
    if (this.codes.length < levels.length) {
      const before = this.codes;
      (this.codes = new Int32Array(levels.length).fill(-1)).set(before);
    }
    for (const level of renumber(values, this.codes, 0, this.names.length)) this.names.push(levels[level]);
  }
}

/**
 * Writes one month's records in blocks of a fixed size, with only that month's levels. So the file's bytes depend on
 * those records alone: not on other months, nor on how the input was cut up or how often memory ran short.
 */
export class MonthWriter {
  readonly days: Period = { from: Infinity, to: -Infinity };
  rows = 0;
  private writer?: FrameWriter;
  private readonly used: UsedLevels[];
  /** The block being filled: its first rows in the spill file, in runs of these lengths, and the rest in `buffers`. */
  private spilled: number[] = [];
  private buffers: Int32Array[];
  private buffered = 0;
  private filled = 0;

  /** `model` gives the columns' names, types and levels, which may grow. `onBlock` sees each block as it is written. */
  constructor(
    private readonly path: string,
    private readonly model: Frame['columns'],
    private readonly options: WriteOptions,
    private readonly onBlock: (block: Frame) => void,
  ) {
    this.used = Object.keys(model).map(() => new UsedLevels());
    this.buffers = this.used.map(() => new Int32Array(0));
  }

  get bytesHeld(): number {
    return this.buffers.length * this.buffers[0].byteLength;
  }

  /** Adds the rows at these positions, or with a number, that many from the start. */
  add(columns: Int32Array[], rows: number | readonly number[]): void {
    const total = typeof rows === 'number' ? rows : rows.length;
    this.rows += total;
    for (let done = 0; done < total;) {
      const count = Math.min(total - done, BLOCK_ROWS - this.filled);
      const at = this.buffered;
      this.reserve(at + count);
      this.buffers.forEach((buffer, column) => {
        const values = columns[column];
        if (typeof rows === 'number') buffer.set(values.subarray(done, done + count), at);
        else for (let row = 0; row < count; row++) buffer[at + row] = values[rows[done + row]];
      });
      done += count;
      this.buffered += count;
      if ((this.filled += count) === BLOCK_ROWS) this.flush();
    }
  }

  /** Gives up its memory, keeping the unfinished block on disk. */
  spill(): void {
    if (this.buffered) {
      const bytes = this.buffers.map(({ buffer }) => new Uint8Array(buffer, 0, 4 * this.buffered));
      appendFileSync(this.spillPath, Buffer.concat(bytes));
      this.spilled.push(this.buffered);
    }
    this.buffered = 0;
    this.buffers = this.buffers.map(() => new Int32Array(0));
  }

  close(): void {
    if (this.filled) this.flush();
    // The writer learns the levels only now, from no rows, so that 300 open months don't each hold an index of them.
    this.writer?.write(this.frameOf(this.used.map(() => new Int32Array(0))));
    this.writer?.close();
    this.writer = undefined;
    this.spill();
  }

  private get spillPath(): string {
    return `${this.path}.spill`;
  }

  private reserve(rows: number): void {
    if (rows <= this.buffers[0].length) return;
    const size = Math.min(BLOCK_ROWS, Math.max(rows, 2 * this.buffers[0].length));
    this.buffers = this.buffers.map((before) => {
      const buffer = new Int32Array(size);
      buffer.set(before.subarray(0, this.buffered));
      return buffer;
    });
  }

  private blockValues(): Int32Array[] {
    if (!this.spilled.length) return this.buffers.map((buffer) => buffer.subarray(0, this.buffered));
    this.spill();
    const stored = new Int32Array(new Uint8Array(readFileSync(this.spillPath)).buffer);
    rmSync(this.spillPath);
    const columns = this.buffers.map(() => new Int32Array(this.filled));
    let [from, row] = [0, 0];
    for (const count of this.spilled.splice(0)) {
      for (const values of columns) values.set(stored.subarray(from, (from += count)), row);
      row += count;
    }
    return columns;
  }

  private frameOf(all: Int32Array[], withLevels = true): Frame {
    const columns = Object.entries(this.model).map(([name, { type }], position): [string, Column] => {
      const values = all[position];
      if (type === 'number') return [name, { type, values: new Float32Array(values.buffer, 0, values.length) }];
      return [
        name,
        type === 'factor' ? { type, values, levels: withLevels ? this.used[position].names : [] } : { type, values },
      ];
    });
    return { rows: all[0].length, columns: Object.fromEntries(columns) };
  }

  private flush(): void {
    const all = this.blockValues();
    const model = Object.entries(this.model);
    model.forEach(([, column], at) => column.type === 'factor' && this.used[at].recode(all[at], column.levels));
    const types = Object.fromEntries(model.map(([name, { type }]) => [name, type]));
    (this.writer ??= new FrameWriter(this.path, types, this.options)).write(this.frameOf(all, false));
    this.onBlock(this.frameOf(all));
    this.buffered = this.filled = 0;
  }
}
