// The library's stream decodes all that it is given at once, however much that is, so we drive its block decoder.
import decoder from 'unbzip2-stream/lib/bzip2';
import type { Chunks } from './content';

/** No packed block is longer: 900,000 symbols of at most 20 bits, and its tables. */
const PACKED_BLOCK_BYTES = 2_400_000;

export async function* unbzip2(chunks: Chunks): Chunks {
  let input = Buffer.alloc(0);
  let position = 0;
  let held = 0;
  let heldBits = 0;
  const bits = (count: number | null): number => {
    if (count === null) return (heldBits = 0);
    if (count > 24) return (bits(count - 16) << 16) | bits(16);
    for (; heldBits < count; heldBits += 8) {
      if (position === input.length) throw new Error('unexpected end of file');
      held = (held << 8) | input[position++];
    }
    heldBits -= count;
    return (held >>> heldBits) & ((1 << count) - 1);
  };

  let output = Buffer.allocUnsafe(2 ** 20);
  let length = 0;
  const put = (byte: number): void => {
    if (length === output.length) output = Buffer.concat([output], 2 * length);
    output[length++] = byte;
  };

  const work = new Int32Array(900_000);
  let blockSize = 0;
  // Null between streams. Parallel compressors write many, end to end.
  let crc: number | null = null;
  function* blocks(reserve: number): Generator<Uint8Array> {
    while (input.length - position > reserve || (!reserve && crc !== null)) {
      if (crc === null) blockSize = 100_000 * decoder.header(bits);
      length = 0;
      crc = decoder.decompress(bits, put, work, blockSize, crc ?? 0);
      if (length) yield output.subarray(0, length);
    }
  }

  for await (const chunk of chunks) {
    input = Buffer.concat([input.subarray(position), chunk]);
    position = 0;
    yield* blocks(PACKED_BLOCK_BYTES);
  }
  yield* blocks(0);
}
