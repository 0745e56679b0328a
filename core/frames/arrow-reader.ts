import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { Footer, type FileBlock } from 'apache-arrow/ipc/metadata/file';
import { Message, type DictionaryBatch, type RecordBatch } from 'apache-arrow/ipc/metadata/message';
import { DataType } from 'apache-arrow/type';
import { MISSING, type Column, type ColumnType, type Frame } from './frame';
import { decompressFrame } from './lz4';
import { blankOut } from './validity';

/** Gives the array that a column is read into. Reusing it from block to block makes no garbage. */
type Room = (name: string, rows: number) => Int32Array;

interface Stored {
  position: number;
  type: ColumnType;
  narrow: boolean;
}
interface Batch {
  header: RecordBatch;
  bodyAt: number;
}

function storedAs(type: DataType, position: number): Stored {
  if (DataType.isDictionary(type)) return { position, type: 'factor', narrow: type.indices.bitWidth === 16 };
  if (DataType.isInt(type)) return { position, type: 'integer', narrow: type.bitWidth === 16 };
  return { position, type: 'number', narrow: false };
}

/** In a compressed batch, a buffer that was not worth it has -1 in place of its plain length. */
const isLeftPlain = (buffer: Buffer): boolean => buffer.readBigInt64LE(0) === -1n;

/** Reads a file of FrameWriter's by block and by column, touching only the buffers that are asked for. */
export class FrameReader {
  readonly rows: number;
  private readonly descriptor: number;
  private readonly stored: Map<string, Stored>;
  private readonly batches: Batch[];
  private readonly dictionaries = new Map<number, Batch>();
  private readonly levels = new Map<number, string[]>();
  private scratch = Buffer.alloc(0);

  constructor(private readonly path: string) {
    this.descriptor = openSync(path, 'r');
    try {
      // The file ends with its footer, the footer's length and six magic bytes.
      const end = fstatSync(this.descriptor).size - 10;
      const tail = end > 0 ? this.bytes(end, 10) : undefined;
      if (tail?.toString('latin1', 4) !== 'ARROW1') throw new Error(`${path} is not a whole Arrow file.`);
      const length = tail.readInt32LE(0);
      const footer = Footer.decode(Uint8Array.from(this.bytes(end - length, length)));
      this.stored = new Map(
        footer.schema.fields.map((field, position) => [field.name, storedAs(field.type, position)]),
      );
      this.batches = [...footer.recordBatches()].map((block) => this.messageAt<RecordBatch>(block));
      for (const block of footer.dictionaryBatches()) {
        const { header, bodyAt } = this.messageAt<DictionaryBatch>(block);
        this.dictionaries.set(header.id, { header: header.data, bodyAt });
      }
      this.rows = this.batches.reduce((sum, batch) => sum + batch.header.length, 0);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  get blocks(): number {
    return this.batches.length;
  }

  get types(): Record<string, ColumnType> {
    return Object.fromEntries([...this.stored].map(([name, { type }]) => [name, type]));
  }

  /** Blocks `from` up to `to`, as one frame. Every block of a file has the same levels. */
  read(names: readonly string[] = [...this.stored.keys()], from = 0, to = this.blocks, room?: Room): Frame {
    const batches = this.batches.slice(from, to);
    const rows = batches.reduce((sum, batch) => sum + batch.header.length, 0);
    return {
      rows,
      columns: Object.fromEntries(
        names.map((name) => [name, this.column(name, batches, room?.(name, rows) ?? new Int32Array(rows))]),
      ),
    };
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private column(name: string, batches: Batch[], values: Int32Array): Column {
    const stored = this.stored.get(name);
    if (!stored) throw new Error(`${this.path} has no column ${name}.`);
    const { position, type, narrow } = stored;
    // Numbers and 32-bit integers keep our missing values in their null slots, and need no bitmap.
    let at = 0;
    for (const batch of batches) {
      const target = values.subarray(at, (at += batch.header.length));
      if (!narrow)
        this.fill(new Uint8Array(target.buffer, target.byteOffset, target.byteLength), batch, 2 * position + 1);
      else {
        const data = this.buffer(batch, 2 * position + 1);
        target.set(new Int16Array(data.buffer, data.byteOffset, target.length));
      }
      if ((narrow || type === 'factor') && batch.header.nodes[position].nullCount) {
        blankOut(target, this.buffer(batch, 2 * position), type === 'factor' ? -1 : MISSING);
      }
    }
    if (type === 'number') return { type, values: new Float32Array(values.buffer, values.byteOffset, values.length) };
    return type === 'factor' ? { type, values, levels: this.levelsOf(position) } : { type, values };
  }

  private levelsOf(position: number): string[] {
    let levels = this.levels.get(position);
    const batch = this.dictionaries.get(position);
    if (!levels && batch) {
      const offsets = new Int32Array(Uint8Array.from(this.buffer(batch, 1)).buffer);
      const text = this.buffer(batch, 2);
      levels = Array.from({ length: batch.header.length }, (_, level) =>
        text.toString('utf8', offsets[level], offsets[level + 1]),
      );
      this.levels.set(position, levels);
    }
    return levels ?? [];
  }

  private messageAt<Header>(block: FileBlock): { header: Header; bodyAt: number } {
    const message = Message.decode(this.bytes(block.offset + 8, block.metaDataLength - 8));
    return { header: message.header() as Header, bodyAt: block.offset + block.metaDataLength };
  }

  /** A buffer that is stored plain is read straight into its place. */
  private fill(target: Uint8Array, batch: Batch, index: number): void {
    const { offset, length } = batch.header.buffers[index];
    const [start, prefix] = [batch.bodyAt + offset, batch.header.compression ? 8 : 0];
    const isPlain = length === prefix + target.length && (!prefix || isLeftPlain(this.bytes(start, prefix)));
    if (isPlain) this.readInto(target, start + prefix);
    else target.set(this.buffer(batch, index));
  }

  /** Valid until the next read. */
  private buffer({ header, bodyAt }: Batch, index: number): Buffer {
    const { offset, length } = header.buffers[index];
    const bytes = this.bytes(bodyAt + offset, length);
    if (!header.compression || !length) return bytes;
    const plain = isLeftPlain(bytes) ? bytes.subarray(8) : decompressFrame(bytes.subarray(8), bytes.readUInt32LE(0));
    if (!plain) throw new Error(`${this.path} is damaged.`);
    return plain;
  }

  /** Valid until the next read. */
  private bytes(position: number, length: number): Buffer {
    if (this.scratch.length < length) this.scratch = Buffer.allocUnsafeSlow(2 * length);
    return this.readInto(this.scratch.subarray(0, length), position);
  }

  private readInto<Bytes extends Uint8Array>(target: Bytes, position: number): Bytes {
    if (readSync(this.descriptor, target, 0, target.length, position) < target.length)
      throw new Error(`${this.path} is cut off.`);
    return target;
  }
}

export function readFrame(path: string, names?: readonly string[]): Frame {
  const reader = new FrameReader(path);
  try {
    return reader.read(names);
  } finally {
    reader.close();
  }
}

export function* readBlocks(path: string, names?: readonly string[], room?: Room): Generator<Frame> {
  const reader = new FrameReader(path);
  try {
    for (let block = 0; block < reader.blocks; block++) yield reader.read(names, block, block + 1, room);
  } finally {
    reader.close();
  }
}
