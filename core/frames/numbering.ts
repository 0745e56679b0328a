// Numbers distinct keys in order of appearance, many times faster than a Map. NaN gets -1.
import { begun, changed, filled, loop, type Room, type Written } from '../base/loops';

type Kept = Written | Float64Array | Int32Array | Room;
const numberKeys =
  loop<
    [to: Written, keys: Float64Array, rows: number, known: Kept, count: number, most: number, table: Kept, bits: number]
  >('numberKeys');

const bitsFor = (capacity: number): number => Math.ceil(Math.log2(capacity + 1)) + 1;

/** Most columns have fewer distinct values, and a table for so many stays in the processor's cache. */
const FEW = 4095;

export function distinctOf(keys: Float64Array, most = FEW): { codes: Int32Array; distinct: Float64Array } {
  const [codes, known, bits] = [new Int32Array(keys.length), new Float64Array(most), bitsFor(most)];
  const count = numberKeys(filled(codes), keys, keys.length, begun(known), 0, most, { bytes: 4 * 2 ** bits }, bits);
  return count === most && most < keys.length
    ? distinctOf(keys, keys.length)
    : { codes, distinct: known.subarray(0, count) };
}

/** The keys that have been numbered so far. It is plain data, so it can go to another thread. */
export interface Numbering {
  keys: Float64Array;
  count: number;
  table: Int32Array;
}

export const newNumbering = (capacity: number): Numbering => ({
  keys: new Float64Array(capacity),
  count: 0,
  table: new Int32Array(2 ** bitsFor(capacity)),
});

/** Each key's number, or -1. With `add`, new keys are numbered while there is room. */
export function numbersIn(numbering: Numbering, keys: Float64Array, add: boolean): Int32Array {
  const { keys: known, count, table } = numbering;
  const most = add ? known.length : 0;
  const kept = (array: Float64Array | Int32Array): Kept => (count < most ? changed(array) : array);
  const numbers = new Int32Array(keys.length);
  const bits = Math.log2(table.length);
  numbering.count = numberKeys(filled(numbers), keys, keys.length, kept(known), count, most, kept(table), bits);
  return numbers;
}
