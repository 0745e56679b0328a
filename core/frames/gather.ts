// Looking up each row in a table. WebAssembly does that five times as fast as a loop here, even with the copying.
import { instantiate } from '../base/kernel';
import type { Kernels } from '../base/kernel-exports';

type Kernel = Kernels['gather'];

// The kernel's memory holds a run of positions, then a run of doubles, then the table.
const RUN = 4096;
const [DOUBLES_AT, TABLE_AT] = [4 * RUN, 12 * RUN];
const PAGE_BYTES = 65_536;
/** The kernel's memory never shrinks. */
const LARGEST_TABLE = 2 ** 20;

let loaded: { kernel: Kernel; words: Int32Array; doubles: Float64Array } | undefined;

function withRoomFor(tableBytes: number): NonNullable<typeof loaded> {
  const lacking = TABLE_AT + tableBytes - (loaded?.words.byteLength ?? 0);
  if (loaded && lacking <= 0) return loaded;
  const kernel = loaded?.kernel ?? instantiate('gather');
  kernel.memory.grow(Math.ceil(lacking / PAGE_BYTES));
  const { buffer } = kernel.memory;
  return (loaded = { kernel, words: new Int32Array(buffer), doubles: new Float64Array(buffer) });
}

const isWorthCopying = (size: number, rows: number): boolean => size <= Math.min(LARGEST_TABLE, 16 * (rows - 32));

/** Puts each run of positions before the kernel in turn. */
function eachRun(words: Int32Array, positions: Int32Array, work: (from: number, count: number) => void): void {
  for (let from = 0; from < positions.length; from += RUN) {
    const run = positions.subarray(from, from + RUN);
    words.set(run);
    work(from, run.length);
  }
}

/** Writes the table's entry at each position to `to`, or `blank` for a negative position. */
export function gather(table: Int32Array, positions: Int32Array, blank: number, to: Int32Array): void {
  if (!isWorthCopying(table.length, positions.length)) {
    for (let row = 0; row < positions.length; row++) to[row] = positions[row] < 0 ? blank : table[positions[row]];
    return;
  }
  const { kernel, words } = withRoomFor(table.byteLength + 4);
  words.set(table, TABLE_AT / 4);
  words[TABLE_AT / 4 + table.length] = blank;
  eachRun(words, positions, (from, count) => {
    kernel.gatherWords(0, count, TABLE_AT, table.length);
    to.set(words.subarray(0, count), from);
  });
}

/** The same for doubles. */
export function gatherDoubles(table: Float64Array, positions: Int32Array, blank: number, to: Float64Array): void {
  if (!isWorthCopying(2 * table.length, positions.length)) {
    for (let row = 0; row < positions.length; row++) to[row] = positions[row] < 0 ? blank : table[positions[row]];
    return;
  }
  const { kernel, words, doubles } = withRoomFor(table.byteLength + 8);
  doubles.set(table, TABLE_AT / 8);
  doubles[TABLE_AT / 8 + table.length] = blank;
  eachRun(words, positions, (from, count) => {
    kernel.gatherDoubles(0, count, TABLE_AT, table.length, DOUBLES_AT);
    to.set(doubles.subarray(DOUBLES_AT / 8, DOUBLES_AT / 8 + count), from);
  });
}

/**
 * Replaces each value by its code, which `codes` holds at `value - low`. A value that has none yet, -1, gets the next
 * one from `next` on, and a value outside `codes` becomes -1. Returns the values that got a code, in that order.
 */
export function renumber(values: Int32Array, codes: Int32Array, low: number, next: number): number[] {
  const { kernel, words } = withRoomFor(2 * codes.byteLength + 4 * next);
  const [table, firsts, first] = [TABLE_AT / 4, TABLE_AT / 4 + codes.length, next];
  words.set(codes, table);
  eachRun(words, values, (from, count) => {
    next = kernel.renumber(0, count, TABLE_AT, codes.length, low, 4 * firsts, next);
    values.set(words.subarray(0, count), from);
  });
  codes.set(words.subarray(table, firsts));
  return Array.from(words.subarray(firsts + first, firsts + next), (position) => low + position);
}
