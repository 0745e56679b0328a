// Calls the loops of kernels/loops on ordinary typed arrays. Even with the copying they are several times as fast as
// JavaScript's, and they need no time to warm up, which is most of what a single month would take.
import { instantiate } from './kernel';
import type { Kernels } from './kernel-exports';

export type Values = Uint8Array | Int32Array | Float32Array | Float64Array;

/** An array that a loop writes to. */
export interface Written {
  array: Values;
  how: 'filled' | 'begun' | 'changed';
}

/** Zeroed memory for a loop's own use. */
export interface Room {
  bytes: number;
}

/** The loop writes all of the array. */
export const filled = (array: Values): Written => ({ array, how: 'filled' });
/** The loop writes as many values as it returns. */
export const begun = (array: Values): Written => ({ array, how: 'begun' });
/** The loop reads the array, and changes it. */
export const changed = (array: Values): Written => ({ array, how: 'changed' });

/** An array arrives as its address, and one that is absent as 0. */
type Argument = number | Values | Written | Room | undefined;
type Kernel = Kernels['loops'];
type Name = Exclude<keyof Kernel, 'memory'>;
/** What may be given for each of a loop's parameters: an array only where it takes an address. */
type Accepted<Taken> = { [At in keyof Taken]: 'mayBeAddress' extends keyof Taken[At] ? Argument : number };
type NameTaking<Arguments> = {
  [Each in Name]: Required<Arguments> extends Accepted<Parameters<Kernel[Each]>> ? Each : never;
}[Name];

const PAGE_BYTES = 65_536;
/** A loop may read and write this far past the end of an array, so that it needn't treat the last few values apart. */
const SLACK_BYTES = 64;
/** Memory never shrinks, so after a larger call the kernel is dropped. */
const MOST_KEPT_BYTES = 2 ** 25;

let loaded: { kernel: Kernel; memory: Uint8Array } | undefined;

const bytesOf = ({ buffer, byteOffset, byteLength }: Values): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

function withMemory(bytes: number): NonNullable<typeof loaded> {
  if (loaded && loaded.memory.length >= bytes) return loaded;
  const kernel = loaded?.kernel ?? instantiate('loops');
  kernel.memory.grow(Math.max(0, Math.ceil((bytes - kernel.memory.buffer.byteLength) / PAGE_BYTES)));
  return (loaded = { kernel, memory: new Uint8Array(kernel.memory.buffer) });
}

function call(name: Name, given: Argument[]): number {
  // The first page holds the kernel's constants.
  let end = PAGE_BYTES;
  const numbers = given.map((argument = 0) => {
    if (typeof argument === 'number') return argument;
    const bytes = 'bytes' in argument ? argument.bytes : ('array' in argument ? argument.array : argument).byteLength;
    const address = end;
    end += bytes + (-bytes & 63) + SLACK_BYTES;
    return address;
  });
  const { kernel, memory } = withMemory(end);
  given.forEach((argument, at) => {
    if (typeof argument !== 'object') return;
    if ('bytes' in argument) memory.fill(0, numbers[at], numbers[at] + argument.bytes);
    else if (!('array' in argument)) memory.set(bytesOf(argument), numbers[at]);
    else if (argument.how === 'changed') memory.set(bytesOf(argument.array), numbers[at]);
  });
  const result = (kernel[name] as (...numbers: number[]) => number)(...numbers);
  given.forEach((argument, at) => {
    if (typeof argument !== 'object' || !('array' in argument)) return;
    const { array, how } = argument;
    const bytes = how === 'begun' ? result * array.BYTES_PER_ELEMENT : array.byteLength;
    bytesOf(array).set(memory.subarray(numbers[at], numbers[at] + bytes));
  });
  if (end > MOST_KEPT_BYTES) loaded = undefined;
  return result;
}

/** The export of kernels/loops that has this name, which compiles only if it takes such arguments. */
export function loop<Arguments extends Argument[]>(name: NameTaking<Arguments>): (...given: Arguments) => number {
  return (...given) => call(name, given);
}
