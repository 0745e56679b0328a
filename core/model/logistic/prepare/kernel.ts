import { instantiate } from '../../../base/kernel';

/** Rows in a prepared block, as in kernels/solver/vectors.ts. */
export const BLOCK = 512;
/** Bytes in a float. */
export type Size = 4 | 8;
export const columnBytes = (size: Size): number => BLOCK * size + 64;
export const roundUp = (count: number, unit: number): number => Math.ceil(count / unit) * unit;

const PAGE_BYTES = 65_536;

type Four = [number, number, number, number];

/** The exports of kernels/solver, which documents them. */
export interface Kernel {
  memory: WebAssembly.Memory;
  expand(size: Size, columns: number, block: number, rules: number, count: number): void;
  multiply(size: Size, column: number, left: number, right: number, centre: number, scale: number): void;
  combine(size: Size, logOdds: number, columns: number, count: number, coefficients: number): void;
  narrow(size: Size, column: number, values: number): void;
  addProjections(size: Size, totals: number, columns: number, count: number, other: number): void;
  addCrossProducts(size: Size, totals: number, weighted: number, columns: number, count: number): void;
  transpose(size: Size, rows: number, columns: number, count: number): void;
  weigh(size: Size, weighted: number, columns: number, count: number, weights: number): void;
  addLaneEffects(four: number, logOdds: number, effects: number, slotOfCell: number, ...cells: Four): void;
  addByLane(totals: number, four: number, amounts: number): void;
  addLanePairs(lineOfSlot: number, fours: number, position: number, weights: number): void;
  addRowsByLane(size: Size, sums: number, four: number, rows: number, count: number): void;
  setSlots(entry: number, width: number, cells: number, slotOfCell: number): void;
  setValues(size: Size, entry: number, width: number, column: number): void;
  addEffects(logOdds: number, entries: number, width: number, coefficients: number): void;
  addBySlot(totals: number, entries: number, width: number, amounts: number): void;
  addSlotPairs(lineOfSlot: number, entries: number, width: number, weights: number, fours: number, count: number): void;
  addRowsBySlot(size: Size, sums: number, entries: number, width: number, rows: number, count: number): void;
  drain(size: Size, totals: number, sums: number, count: number): void;
  logistic(residuals: number, weights: number, logOdds: number, outcomes: number, multiplier: number): number;
  addOutcomes(roles: number, outcomes: number, rows: number): void;
  flagMissingCodes(roles: number, codes: number, rows: number, flag: number): void;
  flagMissingNumbers(roles: number, numbers: number, rows: number, flag: number): void;
  flagWhere(roles: number, rows: number, cause: number, flag: number): void;
  flagKinds(flags: number, keys: number, roles: number, list: number, count: number): void;
  flagSample(roles: number, rows: number, stride: number, flag: number, seed: number): void;
  countRows(roles: number, rows: number, mask: number, wanted: number): number;
  countKinds(counts: number, keys: number, roles: number, list: number, count: number): void;
  listRows(list: number, roles: number, rows: number, mask: number, wanted: number): number;
  toFloats(floats: number, integers: number, rows: number): void;
  appendDigit(keys: number, codes: number, rows: number, width: number): void;
  gatherNumbers(to: number, numbers: number, list: number, range: number): void;
  gatherCells(to: number, keys: number, list: number, cellOfKey: number): void;
  gatherOutcomes(to: number, roles: number, list: number, count: number): void;
  countValues(table: number, top: number, values: number, count: number, weights: number, step: number): void;
  listBuckets(values: number, counts: number, table: number, number: number): number;
  factoriseRows(matrix: number, stride: number, inverses: number, floors: number, first: number): void;
  invertRows(
    diagonal: number,
    rows: number,
    factor: number,
    stride: number,
    inverses: number,
    size: number,
    first: number,
  ): void;
  solve(vector: number, factor: number, stride: number, inverses: number, size: number): void;
}

/** An instance with a memory of its own. */
export const newKernel = (): Kernel => instantiate<Kernel>('solver');

let shared: Kernel | undefined;

/** This thread's instance, for work that never waits. */
export const threadKernel = (): Kernel => (shared ??= newKernel());

/** Lays areas of the given bytes out in the kernel's memory, over any before, and gives their addresses. */
export function reserve<Name extends string>({ memory }: Kernel, sizes: Record<Name, number>): Record<Name, number> {
  const addresses = { ...sizes };
  // The first page holds the kernel's constants.
  let end = PAGE_BYTES;
  for (const name in sizes) {
    addresses[name] = end;
    end += roundUp(sizes[name], 64) + 64;
  }
  const lacking = end - memory.buffer.byteLength;
  if (lacking > 0) memory.grow(Math.ceil(lacking / PAGE_BYTES));
  return addresses;
}

/** As `reserve`, with the areas zeroed. */
export function allocate<Name extends string>(kernel: Kernel, sizes: Record<Name, number>): Record<Name, number> {
  const addresses = reserve(kernel, sizes);
  for (const name in sizes) new Uint8Array(kernel.memory.buffer, addresses[name], sizes[name]).fill(0);
  return addresses;
}
