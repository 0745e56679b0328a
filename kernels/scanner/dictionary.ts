// One hash table for each wanted column, from a field's bytes to a code. Codes count up from 0.
// A dictionary is: slots, bits, count, keys. A slot holds an entry, which is a code + 1, or 0 when it is free.
// Keys lie apart, by entry, so that a month's dictionaries fit in the processor's cache together.
//
// No field starts or ends with a line feed. So the key of one of up to 8 bytes is those bytes, filled up with line
// feeds, and the key of a longer one is a line feed, its text's address (3 bytes) and its hash (4 bytes).
import { DICTIONARIES, TABLES, TEXTS, reach } from './memory';
import { LF } from './split';

const MIX: u64 = ((0x9e3779b9 as u64) << 32) | 0x7f4a7c15;
const LINE_FEEDS: u64 = ((0x0a0a0a0a as u64) << 32) | 0x0a0a0a0a;
const FIRST_BITS = 9;

let textsEnd: i32 = TEXTS;
let tablesEnd: i32 = TABLES;

export function endOfTexts(): i32 {
  return textsEnd;
}

/** There are four slots for each key, so that the first one tried is nearly always right. */
function allocate(dictionary: i32, bits: i32): void {
  const slots = tablesEnd;
  const keys = slots + (4 << bits);
  tablesEnd = keys + (2 << bits) + 8;
  reach(tablesEnd);
  memory.fill(slots, 0, 4 << bits);
  store<u64>(keys, LF);
  store<i32>(dictionary, slots);
  store<i32>(dictionary, bits, 4);
  store<i32>(dictionary, keys, 12);
}

export function resetDictionaries(columns: i32): void {
  textsEnd = TEXTS;
  tablesEnd = TABLES;
  for (let column = 0; column < columns; column++) {
    allocate(DICTIONARIES + (column << 4), FIRST_BITS);
    store<i32>(DICTIONARIES + (column << 4), 0, 8);
  }
}

/** By a field's length, the bits of 8 bytes that lie beyond it. */
const BEYOND = memory.data<i64>([
  -1, -0x100, -0x10000, -0x1000000, -0x100000000, -0x10000000000, -0x1000000000000, -0x100000000000000, 0,
]);

function shortKey(start: i32, length: i32): u64 {
  const bytes = load<u64>(start);
  return bytes ^ ((bytes ^ LINE_FEEDS) & load<u64>(length << 3, BEYOND));
}

function home(key: u64, bits: i32): i32 {
  return ((key * MIX) >> ((64 - bits) as u64)) as i32;
}

function hashOf(start: i32, length: i32): u64 {
  const last = start + length - 8;
  let hash = load<u64>(last) * MIX;
  for (let at = start; at < last; at += 8) hash = (rotl<u64>(hash, 23) ^ load<u64>(at)) * MIX;
  return hash >> 32;
}

function isLong(key: u64): bool {
  return (key as u8) == LF && key != LINE_FEEDS;
}

function holds(key: u64, start: i32, length: i32): bool {
  const text = ((key as u32) >> 8) as i32;
  if (!isLong(key) || load<i32>(text - 4) != length) return false;
  const last = length - 8;
  for (let at = 0; at < last; at += 8) if (load<u64>(text + at) != load<u64>(start + at)) return false;
  return load<u64>(text + last) == load<u64>(start + last);
}

function place(dictionary: i32, entry: i32, key: u64): void {
  const slots = load<i32>(dictionary);
  const bits = load<i32>(dictionary, 4);
  let index = home(isLong(key) ? key >> 32 : key, bits);
  while (load<i32>(slots + (index << 2))) index = (index + 1) & ((1 << bits) - 1);
  store<i32>(slots + (index << 2), entry);
  store<u64>(load<i32>(dictionary, 12) + (entry << 3), key);
}

function add(column: i32, key: u64, start: i32, length: i32): i32 {
  const dictionary = DICTIONARIES + (column << 4);
  const count = load<i32>(dictionary, 8);
  const bits = load<i32>(dictionary, 4);
  if (count << 2 == 1 << bits) {
    const keys = load<i32>(dictionary, 12);
    allocate(dictionary, bits + 1);
    for (let entry = 1; entry <= count; entry++) place(dictionary, entry, load<u64>(keys + (entry << 3)));
  }
  const text = textsEnd + 8;
  store<i32>(textsEnd, column);
  store<i32>(textsEnd, length, 4);
  memory.copy(text, start, length);
  textsEnd = text + ((length + 7) & ~7);
  place(dictionary, count + 1, length > 8 ? (key << 32) | ((text as u64) << 8) | LF : key);
  store<i32>(dictionary, count + 1, 8);
  return count;
}

function search(column: i32, start: i32, length: i32): i32 {
  const dictionary = DICTIONARIES + (column << 4);
  const slots = load<i32>(dictionary);
  const bits = load<i32>(dictionary, 4);
  const key = length > 8 ? hashOf(start, length) : inline.always(shortKey(start, length));
  let index = inline.always(home(key, bits));
  for (let entry = load<i32>(slots + (index << 2)); entry; entry = load<i32>(slots + (index << 2))) {
    const held = load<u64>(load<i32>(dictionary, 12) + (entry << 3));
    if (length > 8 ? held >> 32 == key && holds(held, start, length) : held == key) return entry - 1;
    index = (index + 1) & ((1 << bits) - 1);
  }
  return add(column, key, start, length);
}

/** Whether the 9 to 16 bytes of two fields are the same. */
function areAlike(one: i32, other: i32, length: i32): bool {
  return load<u64>(one) == load<u64>(other) && load<u64>(one + length - 8) == load<u64>(other + length - 8);
}

/** Writes the codes that the first slot tried has, and returns the place in `codes` of the first that it hasn't. */
function encodeKnown(dictionary: i32, cuts: i32, stride: i32, codes: i32, end: i32): i32 {
  const slots = load<i32>(dictionary);
  const shift = 64 - load<i32>(dictionary, 4);
  const keys = load<i32>(dictionary, 12);
  for (; codes < end; codes += 4, cuts += stride) {
    const start = load<i32>(cuts) + 1;
    const length = load<i32>(cuts, 4) - start;
    if (length > 8) break;
    const key = inline.always(shortKey(start, length));
    const entry = load<i32>(slots + ((((key * MIX) >> (shift as u64)) as i32) << 2));
    if (load<u64>(keys + (entry << 3)) != key) break;
    store<i32>(codes, entry - 1);
  }
  return codes;
}

/** Writes the codes of one column of a batch. `cuts` is the column's first cut in the first row. */
export function encode(column: i32, cuts: i32, stride: i32, rows: i32, codes: i32): void {
  const dictionary = DICTIONARIES + (column << 4);
  for (let row = 0; row < rows; row++) {
    row = (encodeKnown(dictionary, cuts + row * stride, stride, codes + (row << 2), codes + (rows << 2)) - codes) >> 2;
    if (row == rows) return;
    const start = load<i32>(cuts + row * stride) + 1;
    const length = load<i32>(cuts + row * stride, 4) - start;
    const code = search(column, start, length);
    store<i32>(codes + (row << 2), code);
    // A long field is often a date, and the same in row after row.
    for (let at = cuts + (row + 1) * stride; length > 8 && length <= 16 && row + 1 < rows; at += stride) {
      const next = load<i32>(at) + 1;
      if (load<i32>(at, 4) - next != length || !areAlike(start, next, length)) break;
      store<i32>(codes + (++row << 2), code);
    }
  }
}
