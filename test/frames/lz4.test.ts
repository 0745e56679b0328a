import fc from 'fast-check';
import { compressFrameSync } from 'lz4-napi';
import { decompressFrame } from '../../core/frames/lz4';

// Patterns of every short length, repeated a little or a lot, make literals and overlapping matches of all sizes.
const runs = fc.array(fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 40 }), fc.constantFrom(1, 2, 3, 7, 60, 4000)), {
  maxLength: 30,
});

test("lz4-napi's frames decompress to what went in", () =>
  fc.assert(
    fc.property(runs, fc.boolean(), (parts, checksums) => {
      const plain = Buffer.concat(parts.flatMap(([pattern, times]) => Array(times).fill(pattern)));
      const frame = compressFrameSync(plain, { blockChecksums: checksums, contentChecksum: checksums });
      expect(decompressFrame(frame, plain.length)?.equals(plain)).toBe(true);
    }),
    { seed: 1, numRuns: 200 },
  ));

test('a frame that is cut off, or of another size, is refused', () => {
  const frame = compressFrameSync(Buffer.from('abcdefgh'.repeat(100)));
  expect(decompressFrame(frame.subarray(0, -6), 800)).toBeUndefined();
  expect(decompressFrame(frame, 799)).toBeUndefined();
  expect(decompressFrame(frame.subarray(1), 800)).toBeUndefined();
});

function frameOf(...block) {
  return Buffer.from([4, 0x22, 0x4d, 0x18, 0x60, 0x70, 0x73, block.length, 0, 0, 0, ...block, 0, 0, 0, 0]);
}

test('a match may reach back to the first byte, and no further', () => {
  const matching = (distance) => decompressFrame(frameOf(0x20, 97, 98, distance, 0, 0x10, 99), 7)?.toString();
  expect([0, 1, 2, 3, 200].map(matching)).toEqual([undefined, 'abbbbbc', 'abababc', undefined, undefined]);
});

test('a size that no frame could hold is refused', () => {
  expect(decompressFrame(frameOf(0x10, 97), 2 ** 32 - 1)).toBeUndefined();
});

test('whatever bytes are damaged, the answer is nothing or has the size, and the next frame is read rightly', () => {
  const plain = Buffer.from(Array.from({ length: 3000 }, (_, at) => (at % 700 < 300 ? at % 7 : (at * at) % 251)));
  const whole = compressFrameSync(plain);
  const damage = fc.tuple(fc.nat(whole.length - 1), fc.constantFrom(0, 15, 240, 255), fc.integer({ min: 1, max: 400 }));
  fc.assert(
    fc.property(fc.array(damage, { minLength: 1, maxLength: 3 }), (spots) => {
      const frame = Buffer.from(whole);
      for (const [at, byte, length] of spots) frame.fill(byte, at, Math.min(frame.length, at + length));
      expect([undefined, plain.length]).toContain(decompressFrame(frame, plain.length)?.length);
      expect(decompressFrame(whole, plain.length)?.equals(plain)).toBe(true);
    }),
    { seed: 1, numRuns: 1000 },
  );
});
