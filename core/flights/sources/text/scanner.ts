import { InputError } from '../../../base/errors';
import { instantiate } from '../../../base/kernel';
import type { Kernels } from '../../../base/kernel-exports';
import { formatSize } from '../../../base/size';
import { decodeText } from '../../../base/text';
import { counted } from '../../../base/wording';
import type { Chunks } from '../bytes/content';
import { LIMITS } from '../bytes/limits';
import type { Block } from '../table/table';
import { cellOf } from './fields';

type Kernel = Kernels['scanner'];

/** How a file's rows are written, and where they begin. */
export interface Dialect {
  delimiter: string;
  /** A row has from `fewest` to `width` fields. */
  fewest: number;
  width: number;
  firstByte: number;
  firstLine: number;
}

const SLICE_BYTES = 2 ** 19;
const KEPT_NUMBERS = 100_000;

// Kept for the thread's next file, as there may be thousands.
let spare: Kernel | undefined;

function takeKernel(): Kernel {
  const kernel = spare ?? instantiate('scanner');
  spare = undefined;
  return kernel;
}

export function lineTooLong(file: string, line: number): InputError {
  const problem = `The line is longer than the limit of ${formatSize(LIMITS.lineBytes)}.`;
  return new InputError(problem, 'Check that this is a table with one record a line.', { file, line });
}

class Scanner {
  private readonly kernel = takeKernel();
  private texts: string[][];
  private textsRead = this.kernel.TEXTS.value;
  /** Bytes at the start of the input that are no whole record yet. */
  private held = 0;

  constructor(
    private readonly file: string,
    private readonly dialect: Dialect,
    columns: readonly number[],
    keep?: readonly number[],
  ) {
    const { kernel } = this;
    this.texts = columns.map(() => []);
    this.integers(kernel.WANTED.value, columns.length).set(columns);
    if (keep) {
      const kept = new Uint8Array(kernel.memory.buffer, kernel.KEPT.value, KEPT_NUMBERS).fill(0);
      for (const number of keep) kept[number] = 1;
    }
    const { delimiter, fewest, width, firstLine } = dialect;
    kernel.begin(delimiter.charCodeAt(0), columns.length, fewest, width, firstLine, Boolean(keep));
  }

  *feed(bytes: Uint8Array, last: boolean): Generator<Block> {
    const { kernel } = this;
    const input = kernel.INPUT.value;
    new Uint8Array(kernel.memory.buffer).set(bytes, input + this.held);
    const limit = input + this.held + bytes.length;
    let from = input;
    for (let rows = 1; rows; from = kernel.position.value) {
      if (kernel.makeRoom()) [this.texts, this.textsRead] = [this.texts.map(() => []), kernel.TEXTS.value];
      rows = kernel.scan(from, limit, last);
      if (rows) yield this.block(rows);
    }
    this.held = limit - from;
    if (this.held > LIMITS.lineBytes) throw lineTooLong(this.file, kernel.line.value);
    new Uint8Array(kernel.memory.buffer).copyWithin(input, from, limit);
  }

  close(): void {
    spare = this.kernel;
  }

  // Views are made afresh, because memory moves when it grows.
  private integers(address: number, length: number): Int32Array {
    return new Int32Array(this.kernel.memory.buffer, address, length);
  }

  private readNewTexts(memory: Buffer): void {
    const bytes = memory.subarray(this.textsRead, this.kernel.endOfTexts());
    // Nearly all are ASCII, and slices of one string cost far less than a decoding each.
    const all = bytes.toString('latin1');
    for (let at = 0; at < bytes.length;) {
      const start = at + 8;
      const end = start + bytes.readInt32LE(at + 4);
      const field = all.slice(start, end);
      this.texts[bytes[at]].push(cellOf(/[^ -~]/.test(field) ? decodeText(bytes.subarray(start, end)) : field));
      at = (end + 7) & ~7;
    }
    this.textsRead += bytes.length;
  }

  private block(rows: number): Block {
    const { kernel, dialect } = this;
    const bytes = Buffer.from(kernel.memory.buffer);
    this.readNewTexts(bytes);
    const [lines, starts, ends, widths] = [kernel.LINES, kernel.STARTS, kernel.ENDS, kernel.WIDTHS].map((address) =>
      this.integers(address.value, rows),
    );
    // Only the row that was begun before this input can be that long.
    if (ends[0] - starts[0] > LIMITS.lineBytes) throw lineTooLong(this.file, lines[0]);
    const misfits: Block['misfits'] = [];
    for (let row = 0, count = kernel.misfits.value; misfits.length < count; row++) {
      const width = widths[row];
      if (width < 0) misfits.push([row, 'a quote opens and is not closed']);
      else if (width < dialect.fewest || width > dialect.width) {
        misfits.push([row, `it has ${counted(width, 'field')}, not ${dialect.width}`]);
      }
    }
    const [codes, stride] = [kernel.CODES.value, 4 * kernel.MAX_ROWS.value];
    const cells = this.texts.map((texts, column) => ({ texts, codes: this.integers(codes + column * stride, rows) }));
    return { rows, lines, cells, misfits, textOf: (row) => decodeText(bytes.subarray(starts[row], ends[row])) };
  }
}

/** Splits text into blocks of the given columns. A string is made once for each distinct field, never for a row. */
export async function* scan(
  file: string,
  chunks: Chunks,
  dialect: Dialect,
  columns: readonly number[],
  keep?: readonly number[],
): AsyncGenerator<Block> {
  const scanner = new Scanner(file, dialect, columns, keep);
  try {
    let skip = dialect.firstByte;
    for await (const chunk of chunks) {
      for (let at = skip; at < chunk.length; at += SLICE_BYTES) {
        yield* scanner.feed(chunk.subarray(at, at + SLICE_BYTES), false);
      }
      skip = Math.max(0, skip - chunk.length);
    }
    yield* scanner.feed(new Uint8Array(0), true);
  } finally {
    scanner.close();
  }
}
