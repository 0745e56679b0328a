import { instantiate } from '../base/kernel';
import type { Kernels } from '../base/kernel-exports';

type Kernel = Kernels['lz4'];

const MAGIC = 0x184d2204;
const PAGE_BYTES = 65_536;
const SLACK_BYTES = 64;
/** The format can't pack more than this into a byte. */
const BEST_RATIO = 255;

let kernel: Kernel | undefined;

/**
 * The `size` bytes that an LZ4 frame holds, valid until the next call, or undefined if it is damaged.
 * lz4-napi would take twice as long, and leave a buffer a call that only a turn of the event loop can free.
 */
export function decompressFrame(frame: Buffer, size: number): Buffer | undefined {
  if (frame.length < 11 || frame.readUInt32LE(0) !== MAGIC || size > BEST_RATIO * frame.length) return undefined;
  kernel ??= instantiate('lz4');
  const start = Math.ceil(frame.length / SLACK_BYTES + 1) * SLACK_BYTES;
  const lacking = start + size + SLACK_BYTES - kernel.memory.buffer.byteLength;
  if (lacking > 0) kernel.memory.grow(Math.ceil(lacking / PAGE_BYTES));
  const memory = Buffer.from(kernel.memory.buffer);
  memory.set(frame);

  // The flags say whether the header has a size and a dictionary's id, and each block a checksum.
  const flags = frame[4];
  let to = start;
  for (let from = 7 + (flags & 8) + 4 * (flags & 1); to && from + 4 <= frame.length;) {
    const header = frame.readUInt32LE(from);
    if (header === 0) return to === start + size ? memory.subarray(start, to) : undefined;
    const end = from + 4 + (header & 0x7fffffff);
    if (end > frame.length) break;
    if (header >>> 31 === 0) to = kernel.decompressBlock(to, from + 4, end, start, start + size);
    else to = to + end - from - 4 > start + size ? 0 : to + frame.copy(memory, to, from + 4, end);
    from = end + (flags & 16 ? 4 : 0);
  }
  return undefined;
}
