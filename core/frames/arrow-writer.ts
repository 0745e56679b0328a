import { closeSync, openSync, writeFileSync, writevSync } from 'node:fs';
import { MetadataVersion } from 'apache-arrow/enum';
import { CompressionType } from 'apache-arrow/fb/compression-type';
import { FileBlock, Footer } from 'apache-arrow/ipc/metadata/file';
import {
  BodyCompression,
  BufferRegion,
  DictionaryBatch,
  FieldNode,
  Message,
  RecordBatch,
} from 'apache-arrow/ipc/metadata/message';
import { Field, Schema } from 'apache-arrow/schema';
import { Dictionary, Float32, Int16, Int32, Utf8, type DataType } from 'apache-arrow/type';
import { compressFrameSync } from 'lz4-napi';
import type { Column, ColumnType, Frame } from './frame';
import { Levels, sliceRows, typesOf } from './rows';
import { blankOut, validityOf, type Validity } from './validity';

export const BLOCK_ROWS = 65_536;

export interface WriteOptions {
  /** Integer and factor columns to keep in 16 bits. A value that doesn't fit is an error. */
  narrow?: readonly string[];
  /** False for a file that isn't worth the time, and `sparingly` for one that is read often. Default: true. */
  compress?: boolean | 'sparingly';
  /**
   * For a file that other programs open: a factor's null has the key 0, since Polars refuses a negative one.
   * The month pieces keep theirs, because a model version's identity rests on their bytes.
   */
  portable?: boolean;
}

const MAGIC = Buffer.from('ARROW1');
const TRIAL_BYTES = 8192;
/** Linux caches a write of 2 MiB or more in huge pages, which can take a virtual machine ten times as long to provide. */
const PIECES_A_WRITE = 8;
const NOTHING = new Uint8Array(0);
const padding = (length: number): Uint8Array => new Uint8Array(-length & 7);
const bytesOf = (view: ArrayBufferView): Buffer => Buffer.from(view.buffer, view.byteOffset, view.byteLength);

function arrowType(type: ColumnType, narrow: boolean, position: number): DataType {
  if (type === 'number') return new Float32();
  const integer = narrow ? new Int16() : new Int32();
  return type === 'factor' ? new Dictionary(new Utf8(), integer, position) : integer;
}

/** A missing value may change, as its place is marked in the bitmap. */
function narrowed(name: string, values: Int32Array, { low, high }: Validity): Int16Array {
  if (low >= -(2 ** 15) && high < 2 ** 15) return new Int16Array(values);
  throw new Error(`${name} has ${high < 2 ** 15 ? low : high}, which needs over 16 bits.`);
}

/** LZ4 takes longest, both ways, over the buffers that it shrinks least. The start of a large one shows which it is. */
function shrinksWell(bytes: Buffer): boolean {
  return bytes.length < 8 * TRIAL_BYTES || compressFrameSync(bytes.subarray(0, TRIAL_BYTES)).length < TRIAL_BYTES / 4;
}

/** A compressed batch's buffer starts with its plain length, or with -1 if it is left plain. */
function packed(bytes: Buffer, sparingly: boolean): ArrayBufferView[] {
  if (sparingly && !shrinksWell(bytes)) return [BigInt64Array.of(-1n), bytes];
  return [BigInt64Array.of(BigInt(bytes.length)), compressFrameSync(bytes)];
}

/**
 * Appends frames of the same columns to a file, and holds no descriptor in between. apache-arrow encodes the
 * metadata, but we lay out the buffers: its own writer gives compressed ones a length that pyarrow refuses.
 */
export class FrameWriter {
  rows = 0;
  private readonly schema: Schema;
  private readonly levels = new Map<string, Levels>();
  private readonly batches: FileBlock[] = [];
  private position = 0;

  constructor(
    private readonly path: string,
    types: Record<string, ColumnType>,
    private readonly options: WriteOptions = {},
  ) {
    const fields = Object.entries(types).map(([name, type], position) => {
      if (type === 'factor') this.levels.set(name, new Levels());
      return new Field(name, arrowType(type, options.narrow?.includes(name) ?? false, position), true);
    });
    this.schema = new Schema(fields);
    writeFileSync(path, '');
    this.append([MAGIC, padding(MAGIC.length)]);
    this.appendMessage(Message.from(this.schema), []);
  }

  get blocks(): number {
    return this.batches.length;
  }

  /** Writes the frame as blocks of its own. Its factors may have any levels. */
  write(frame: Frame): void {
    const columns: Frame['columns'] = {};
    for (const { name } of this.schema.fields) {
      const [column, levels] = [frame.columns[name], this.levels.get(name)];
      const recode = levels && column.type === 'factor';
      columns[name] = recode ? { ...column, values: levels.recode(column.values, column.levels) } : column;
    }
    for (let from = 0; from < frame.rows; from += BLOCK_ROWS) {
      this.writeBlock(sliceRows({ rows: frame.rows, columns }, from, from + BLOCK_ROWS));
    }
    this.rows += frame.rows;
  }

  /** The dictionaries come last, as Arrow's file format allows, because only now are the levels known. */
  close(): void {
    const dictionaries = this.schema.fields.flatMap(({ name }, id) => {
      const texts = this.levels.get(name)?.names.map((level) => Buffer.from(level));
      if (!texts) return [];
      const offsets = new Int32Array(texts.length + 1);
      texts.forEach((text, level) => (offsets[level + 1] = offsets[level] + text.length));
      const nodes = [new FieldNode(texts.length, 0)];
      return [this.appendBatch(texts.length, nodes, [NOTHING, offsets, Buffer.concat(texts)], id)];
    });
    const footer = Footer.encode(new Footer(this.schema, MetadataVersion.V5, this.batches, dictionaries));
    this.append([Int32Array.of(-1, 0), footer, Int32Array.of(footer.length), MAGIC]);
  }

  private writeBlock(block: Frame): void {
    const nodes: FieldNode[] = [];
    const buffers = Object.entries(block.columns).flatMap(([name, column]: [string, Column]) => {
      const validity = validityOf(column);
      const { bits, missing } = validity;
      nodes.push(new FieldNode(block.rows, missing));
      const narrow = column.type !== 'number' && this.options.narrow?.includes(name);
      let values = narrow ? narrowed(name, column.values, validity) : column.values;
      if (missing && column.type === 'factor' && this.options.portable) blankOut((values = values.slice()), bits, 0);
      return [missing ? bits : NOTHING, values];
    });
    this.batches.push(this.appendBatch(block.rows, nodes, buffers));
  }

  private appendBatch(rows: number, nodes: FieldNode[], buffers: ArrayBufferView[], dictionary?: number): FileBlock {
    const compress = this.options.compress ?? true;
    const body: ArrayBufferView[] = [];
    let offset = 0;
    const regions = buffers.map((buffer) => {
      const pieces = compress && buffer.byteLength ? packed(bytesOf(buffer), compress === 'sparingly') : [buffer];
      const region = new BufferRegion(
        offset,
        pieces.reduce((sum, piece) => sum + piece.byteLength, 0),
      );
      body.push(...pieces, padding(region.length));
      offset += region.length + (-region.length & 7);
      return region;
    });
    const batch = new RecordBatch(
      rows,
      nodes,
      regions,
      compress ? new BodyCompression(CompressionType.LZ4_FRAME) : null,
    );
    const header = dictionary === undefined ? batch : new DictionaryBatch(batch, dictionary);
    return this.appendMessage(Message.from(header, offset), body);
  }

  private appendMessage(message: Message, body: ArrayBufferView[]): FileBlock {
    const metadata = Message.encode(message);
    const padded = metadata.length + (-metadata.length & 7);
    const block = new FileBlock(8 + padded, message.bodyLength, this.position);
    this.append([Int32Array.of(-1, padded), metadata, padding(metadata.length), ...body]);
    return block;
  }

  private append(pieces: ArrayBufferView[]): void {
    const descriptor = openSync(this.path, 'a');
    try {
      for (let rest = pieces.filter(({ byteLength }) => byteLength).map(bytesOf); rest.length;) {
        let written = writevSync(descriptor, rest.slice(0, PIECES_A_WRITE));
        this.position += written;
        // A full disk takes what fits, and fails only the next write.
        rest = rest.map((piece) => piece.subarray(Math.max(0, (written -= piece.length) + piece.length)));
        rest = rest.filter(({ length }) => length);
      }
    } finally {
      closeSync(descriptor);
    }
  }
}

export function writeFrame(path: string, frame: Frame, options?: WriteOptions): void {
  const writer = new FrameWriter(path, typesOf(frame), options);
  writer.write(frame);
  writer.close();
}
