// As much of Thrift's compact protocol as our Parquet files' metadata needs.

/** A number is an i32, a bigint an i64, and a struct has its fields by their ids. */
type Value = number | bigint | string | Buffer | Value[] | Struct;
export interface Struct {
  [id: number]: Value | undefined;
}

const [I32, I64, BINARY, LIST, STRUCT] = [5, 6, 8, 9, 12];

/** Seven bits a byte, lowest first. */
export function varint(number: number): number[] {
  return number < 128 ? [number] : [128 + (number % 128), ...varint(Math.floor(number / 128))];
}

function typeOf(value: Value): number {
  if (typeof value === 'number') return I32;
  if (typeof value === 'bigint') return I64;
  if (typeof value === 'string' || Buffer.isBuffer(value)) return BINARY;
  return Array.isArray(value) ? LIST : STRUCT;
}

function put(bytes: number[], value: Value): void {
  if (typeof value === 'number' || typeof value === 'bigint') bytes.push(...varint(2 * Number(value)));
  else if (typeof value === 'string') put(bytes, Buffer.from(value));
  else if (Buffer.isBuffer(value)) bytes.push(...varint(value.length), ...value);
  else if (Array.isArray(value)) {
    bytes.push((Math.min(15, value.length) << 4) | typeOf(value[0] ?? {}));
    if (value.length >= 15) bytes.push(...varint(value.length));
    for (const item of value) put(bytes, item);
  } else {
    let last = 0;
    for (const id of Object.keys(value).map(Number)) {
      const field = value[id];
      if (field === undefined) continue;
      bytes.push(((id - last) << 4) | typeOf(field));
      put(bytes, field);
      last = id;
    }
    bytes.push(0);
  }
}

/** No number may be negative, and no id more than 15 above the one before. */
export function encodeStruct(struct: Struct): Buffer {
  const bytes: number[] = [];
  put(bytes, struct);
  return Buffer.from(bytes);
}

/** Reads on from `at`. It throws at the end of the bytes, and at anything that `encodeStruct` doesn't write. */
export class Cursor {
  at = 0;

  constructor(private readonly source: Buffer) {}

  byte(): number {
    return this.source.readUInt8(this.at++);
  }

  bytes(length: number): Buffer {
    if (this.at + length > this.source.length) throw new RangeError('It ends too soon.');
    return this.source.subarray(this.at, (this.at += length));
  }

  varint(): number {
    const byte = this.byte();
    return byte < 128 ? byte : byte - 128 + 128 * this.varint();
  }

  /** Whole numbers of either size come as numbers, and text as bytes. */
  struct<Fields>(): Fields {
    const struct: Struct = {};
    for (let id = 0, header; (header = this.byte());) struct[(id += header >> 4)] = this.value(header & 15);
    return struct as Fields;
  }

  private value(type: number): Value {
    if (type === I32 || type === I64) return this.varint() / 2;
    if (type === BINARY) return this.bytes(this.varint());
    if (type === STRUCT) return this.struct<Struct>();
    if (type !== LIST) throw new RangeError(`It has a field of type ${type}.`);
    const header = this.byte();
    const items: Value[] = [];
    for (let left = header >> 4 === 15 ? this.varint() : header >> 4; left; left--) items.push(this.value(header & 15));
    return items;
  }
}
