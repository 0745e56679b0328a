import fc from 'fast-check';
import { changed, filled, loop } from '../../core/base/loops';
import { sumOf, wholeUnits } from '../../core/frames/arithmetic';
import { MISSING } from '../../core/frames/frame';

const integers = fc.array(fc.oneof(fc.constant(MISSING), fc.integer({ min: -(2 ** 30), max: 2 ** 30 })), {
  maxLength: 70,
  size: 'max',
});

test('whole units round down and sums leave out what is missing, at any length and offset', () => {
  const property = fc.property(integers, fc.constantFrom(1, 60, 100, 1440), fc.nat(9), (all, unit, less) => {
    const values = Int32Array.from([7, ...all, 7]).subarray(1, -1);
    expect([...wholeUnits(values, unit, less).values]).toEqual(
      all.map((value) => (value === MISSING ? MISSING : Math.floor(value / unit) - less)),
    );
    expect(sumOf(values)).toBe(all.reduce((sum, value) => sum + (value === MISSING ? 0 : value), 0));
  });
  fc.assert(property, { seed: 1 });
});

test('a loop writes nothing outside its array, and sees nothing of an earlier call', () => {
  const keepWithin = loop('keepWithin');
  const reading = fc.oneof(fc.constantFrom(NaN, -0, -5, 10, 60, Infinity), fc.double({ min: -9, max: 70 }));
  const property = fc.property(fc.array(reading, { maxLength: 9 }), (readings) => {
    keepWithin(filled(new Float32Array(16)), new Float64Array(16).fill(999), 16, -5, 60, 50);
    const around = new Float32Array(readings.length + 2).fill(77);
    const any = keepWithin(filled(around.subarray(1, -1)), Float64Array.from(readings), readings.length, -5, 60, 50);
    const kept = readings.map((value) => (value >= -5 && value <= 60 ? Math.min(50, value) + 0 : NaN));
    // By their bytes, which a piece's digest is of.
    expect(Buffer.from(around.buffer)).toEqual(Buffer.from(Float32Array.of(77, ...kept, 77).buffer));
    expect(any).toBe(Number(readings.some((value) => value < -5 || value > 60)));
  });
  fc.assert(property, { seed: 2 });
});

test('calls go on after one that was too large to keep its memory', () => {
  for (const rows of [5_000_000, 3]) {
    const [marks, values] = [new Int32Array(rows), new Float32Array(rows).fill(NaN).fill(1, -1)];
    loop('markPresent')(changed(marks), values, rows);
    expect([marks.indexOf(1), sumOf(marks)]).toEqual([rows - 1, 1]);
  }
});
