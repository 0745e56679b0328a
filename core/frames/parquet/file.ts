// Parquet with a row group for each block. DuckDB takes several times as long to write or read it.
// The structs' ids are those of the format's parquet.thrift. There is no codec: after the dictionaries it would save a tenth.
import { closeSync, fstatSync, openSync, readSync, writeFileSync } from 'node:fs';
import { messageOf } from '../../base/errors';
import { BLOCK_ROWS } from '../arrow-writer';
import type { ColumnType, Frame } from '../frame';
import { concatFrames, sliceRows } from '../rows';
import { validityOf } from '../validity';
import { PLAIN, PLAIN_DICTIONARY, RLE, decodeChunk, encodeChunk, lengthOf } from './chunk';
import { Cursor, encodeStruct, type Struct } from './thrift';

const MAGIC = Buffer.from('PAR1');
const CREATED_BY = 'crosswind version 1.0.0 (build blocks)';
const PHYSICAL_TYPES: Record<ColumnType, number> = { integer: 1, number: 4, factor: 6 };
const [OPTIONAL, UTF8, UNCOMPRESSED] = [1, 0, 0];

type Types = Record<string, ColumnType>;

const int32 = (number: number): Buffer => Buffer.from(Int32Array.of(number).buffer);

/** The same rows in frames of BLOCK_ROWS, the last one fewer. */
function* inBlocks(frames: Iterable<Frame>): Generator<Frame> {
  let held: Frame | undefined;
  for (const frame of frames) {
    held = held?.rows ? concatFrames([held, frame]) : frame;
    for (; held.rows >= BLOCK_ROWS; held = sliceRows(held, BLOCK_ROWS)) yield sliceRows(held, 0, BLOCK_ROWS);
  }
  if (held?.rows) yield held;
}

/** Writes the frames as one table. Their factors may have any levels, and become text. */
export function writeParquet(path: string, types: Types, frames: Iterable<Frame>): void {
  const descriptor = openSync(path, 'w');
  let position = 0;
  const append = (pieces: Uint8Array[]): void => {
    writeFileSync(descriptor, Buffer.concat(pieces));
    position += lengthOf(pieces);
  };
  const appendChunk = (name: string, { rows, columns: { [name]: column } }: Frame): Struct => {
    const validity = validityOf(column);
    const { missing, low, high } = validity;
    const [dictionary, data] = encodeChunk(column, validity);
    const start = position;
    append([...dictionary, ...data]);
    const size = BigInt(position - start);
    // The ends let other readers skip the row groups of other dates.
    const ends = column.type === 'integer' && missing < rows && { 5: int32(high), 6: int32(low) };
    const encodings = [dictionary.length ? PLAIN_DICTIONARY : PLAIN, RLE];
    const kind = { 1: PHYSICAL_TYPES[types[name]], 2: encodings, 3: [name], 4: UNCOMPRESSED };
    const place = {
      6: size,
      7: size,
      9: BigInt(start + lengthOf(dictionary)),
      ...(dictionary.length && { 11: BigInt(start) }),
    };
    return { 2: 0n, 3: { ...kind, 5: BigInt(rows), ...place, 12: { 3: BigInt(missing), ...ends } } };
  };
  try {
    append([MAGIC]);
    const groups: Struct[] = [];
    let rows = 0;
    for (const block of inBlocks(frames)) {
      const start = position;
      const chunks = Object.keys(types).map((name) => appendChunk(name, block));
      groups.push({ 1: chunks, 2: BigInt(position - start), 3: BigInt(block.rows) });
      rows += block.rows;
    }
    const fields = Object.entries(types).map(([name, type]) => ({
      1: PHYSICAL_TYPES[type],
      3: OPTIONAL,
      4: name,
      ...(type === 'factor' && { 6: UTF8, 10: { 1: {} } }),
    }));
    const schema = [{ 4: 'schema', 5: fields.length }, ...fields];
    const typeOrders = fields.map(() => ({ 1: {} }));
    const footer = encodeStruct({ 1: 1, 2: schema, 3: BigInt(rows), 4: groups, 6: CREATED_BY, 7: typeOrders });
    append([footer, int32(footer.length), MAGIC]);
  } finally {
    closeSync(descriptor);
  }
}

interface Footer {
  4: { 1: { 3: { 7: number; 9: number; 11?: number } }[]; 3: number }[];
}

function bytesAt(path: string, position: number, length: number): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const bytes = Buffer.allocUnsafe(length);
    const from = position < 0 ? Math.max(0, fstatSync(descriptor).size + position) : position;
    return bytes.subarray(0, readSync(descriptor, bytes, 0, length, from));
  } finally {
    closeSync(descriptor);
  }
}

/** The blocks of a file that `writeParquet` wrote with these types. Each one's values are overwritten by the next. */
export function* lendParquetBlocks(path: string, types: Types): Generator<Frame> {
  const rooms = Object.keys(types).map(() => new Int32Array(BLOCK_ROWS));
  try {
    const length = bytesAt(path, -8, 4).readUInt32LE();
    const groups = new Cursor(bytesAt(path, -8 - length, length)).struct<Footer>()[4];
    for (const { 1: chunks, 3: rows } of groups) {
      const columns = Object.entries(types).map(([name, type], at) => {
        const { 7: size, 9: dataAt, 11: start = dataAt } = chunks[at][3];
        return [name, decodeChunk(new Cursor(bytesAt(path, start, size)), type, rooms[at].subarray(0, rows))] as const;
      });
      yield { rows, columns: Object.fromEntries(columns) };
    }
  } catch (cause) {
    throw new Error(`${path} is damaged. ${messageOf(cause)}`, { cause });
  }
}
