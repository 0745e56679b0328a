import { instantiate } from '../../../base/kernel';
import type { Kernels } from '../../../base/kernel-exports';

/** Rows in a prepared block, as in kernels/solver/vectors.ts. */
export const BLOCK = 512;
/** Bytes in a float. */
export type Size = 4 | 8;
export const columnBytes = (size: Size): number => BLOCK * size + 64;
export const roundUp = (count: number, unit: number): number => Math.ceil(count / unit) * unit;

const PAGE_BYTES = 65_536;

export type Kernel = Kernels['solver'];

/** An instance with a memory of its own. */
export const newKernel = (): Kernel => instantiate('solver');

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
