// One column of a row group: a dictionary page, then one data page of which rows have a value and of those values' codes.
// A column without any value has only the data page, since fastparquet refuses an empty dictionary.
import { instantiate } from '../../base/kernel';
import type { Kernels } from '../../base/kernel-exports';
import { BLOCK_ROWS } from '../arrow-writer';
import type { Column, ColumnType } from '../frame';
import { bitsOf, missingColumn } from '../rows';
import type { Validity } from '../validity';
import { Cursor, encodeStruct, varint } from './thrift';

type Kernel = Kernels['dictionary'];

export const [PLAIN, PLAIN_DICTIONARY, RLE] = [0, 2, 3];
const [DATA_PAGE, DICTIONARY_PAGE] = [0, 2];

// The kernel's memory, in rooms that each hold a block of 32-bit values. The hash table takes the last four.
const ROOM = 4 * BLOCK_ROWS;
const [VALUES, BITS, ENTRIES, CODES, PACKED, USED, SLOTS, END] = [0, 1, 2, 3, 4, 5, 6, 10].map((room) => room * ROOM);

let loaded: { kernel: Kernel; bytes: Buffer; words: Int32Array } | undefined;

function load(): NonNullable<typeof loaded> {
  const kernel = instantiate('dictionary');
  kernel.memory.grow(END / 65_536);
  return { kernel, bytes: Buffer.from(kernel.memory.buffer), words: new Int32Array(kernel.memory.buffer) };
}

/** The head of a run of bit-packed values, which come in eights. */
const packedRun = (count: number): number[] => (count ? varint(2 * Math.ceil(count / 8) + 1) : []);

function withLength(bytes: Uint8Array): Uint8Array[] {
  return [new Uint8Array(Uint32Array.of(bytes.length).buffer), bytes];
}

export const lengthOf = (pieces: readonly Uint8Array[]): number => pieces.reduce((sum, { length }) => sum + length, 0);

function dataPage(rows: number, encoding: number, data: Uint8Array[]): Uint8Array[] {
  const length = lengthOf(data);
  return [encodeStruct({ 1: DATA_PAGE, 2: length, 3: length, 5: { 1: rows, 2: encoding, 3: RLE, 4: RLE } }), ...data];
}

/** The two pages, in pieces that are valid until the next call. */
export function encodeChunk(column: Column, { bits, missing }: Validity): [Uint8Array[], Uint8Array[]] {
  const { kernel, bytes, words } = (loaded ??= load());
  const rows = column.values.length;
  if (missing === rows) return [[], dataPage(rows, PLAIN, withLength(Buffer.from([...varint(2 * rows), 0])))];
  words.set(bitsOf(column), VALUES / 4);
  bytes.set(bits, BITS);
  const size = kernel.index(VALUES, rows, BITS, ENTRIES, CODES, SLOTS, USED);
  const width = size > 1 ? 32 - Math.clz32(size - 1) : 1;
  const eights = Math.ceil((rows - missing) / 8);
  kernel.pack(PACKED, CODES, 8 * eights, width);

  const entries =
    column.type === 'factor'
      ? Buffer.concat(
          [...words.subarray(ENTRIES / 4, ENTRIES / 4 + size)].flatMap((code) =>
            withLength(Buffer.from(column.levels[code])),
          ),
        )
      : bytes.subarray(ENTRIES, ENTRIES + 4 * size);
  const present = missing
    ? Buffer.concat([Buffer.from(packedRun(rows)), bits.subarray(0, Math.ceil(rows / 8))])
    : Buffer.from([...varint(2 * rows), 1]);
  const data = [
    ...withLength(present),
    Buffer.from([width, ...packedRun(rows - missing)]),
    bytes.subarray(PACKED, PACKED + eights * width),
  ];
  const dictionary = { 1: size, 2: PLAIN_DICTIONARY };
  return [
    [encodeStruct({ 1: DICTIONARY_PAGE, 2: entries.length, 3: entries.length, 7: dictionary }), entries],
    dataPage(rows, PLAIN_DICTIONARY, data),
  ];
}

/** Reads what `encodeChunk` wrote into `values`. A factor's levels are in the order in which they occur. */
export function decodeChunk(chunk: Cursor, type: ColumnType, values: Int32Array): Column {
  const { kernel, bytes, words } = (loaded ??= load());
  const rows = values.length;
  const size = chunk.struct<{ 7?: { 1: number } }>()[7]?.[1];
  if (!size) return missingColumn(type, rows);
  const levels: string[] = [];
  if (type !== 'factor') bytes.set(chunk.bytes(4 * size), ENTRIES);
  else {
    for (let code = 0; code < size; code++) {
      levels.push(chunk.bytes(chunk.bytes(4).readUInt32LE()).toString());
      words[ENTRIES / 4 + code] = code;
    }
  }

  const data = chunk.bytes(chunk.struct<{ 3: number }>()[3]);
  const page = new Cursor(data);
  page.bytes(4);
  if (page.varint() % 2) bytes.set(page.bytes(Math.ceil(rows / 8)), BITS);
  else bytes.fill(255 * page.byte(), BITS, BITS + Math.ceil(rows / 8));
  const width = page.byte();
  bytes.set(page.bytes(Math.floor(page.varint() / 2) * width), PACKED);
  const [blank] = bitsOf(missingColumn(type, 1));
  if (page.at < data.length || kernel.unpack(VALUES, rows, BITS, ENTRIES, PACKED, width, blank) > size)
    throw new RangeError("A column's codes don't fit its dictionary.");
  values.set(words.subarray(VALUES / 4, VALUES / 4 + rows));
  if (type === 'number') return { type, values: new Float32Array(values.buffer, values.byteOffset, rows) };
  return type === 'factor' ? { type, values, levels } : { type, values };
}
