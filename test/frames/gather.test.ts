import fc from 'fast-check';
import { gather, gatherDoubles, renumber } from '../../core/frames/gather';
import { MISSING } from '../../core/frames/frame';
import { asFactor } from '../../core/flights/tables/joined';

// Sizes on both sides of a run, and of the point from which the kernel is used.
const shapes = fc.tuple(fc.constantFrom(1, 7, 3000, 70_000), fc.constantFrom(0, 5, 40, 4096, 4097, 9000), fc.nat(999));
const positionsOf = ([size, rows, seed]) =>
  Int32Array.from({ length: rows }, (_, row) => (((row + seed) * (row + 7919)) % (size + 2)) - 2);
const forAll = (check) => fc.assert(fc.property(shapes, check), { seed: 1, numRuns: 40 });

test.each([
  [gather, Int32Array, (at) => 2 ** 31 - 1 - 60_000 * at, -9],
  [gatherDoubles, Float64Array, (at) => at / 3, NaN],
])('%p takes each entry, or the blank', (take, Kind, entryAt, blank) =>
  forAll((shape) => {
    const positions = positionsOf(shape);
    const taken = new Kind(positions.length);
    take(
      Kind.from({ length: shape[0] }, (_, at) => entryAt(at)),
      positions,
      blank,
      taken,
    );
    expect(taken.join()).toBe([...positions].map((at) => (at < 0 ? blank : entryAt(at))).join());
  }),
);

test('codes are given in the order of first use, and kept from call to call', () =>
  forAll((shape) => {
    const positions = positionsOf(shape);
    const [values, codes] = [positions.slice(), new Int32Array(shape[0]).fill(-1)];
    const seen = renumber(values.subarray(0, 20), codes, 0, 0);
    const all = [...seen, ...renumber(values.subarray(20), codes, 0, seen.length)];
    expect(all.join()).toBe([...new Set(positions.filter((at) => at >= 0))].join());
    expect([...values].map((code) => all[code] ?? -1).join()).toBe(positions.map((at) => Math.max(-1, at)).join());
  }));

test.each([
  [12_478, -3],
  [2 ** 31 - 1, 2 ** 31 - 2],
  [2 ** 31 - 1, 1 - 2 ** 31],
])('%i and %i become levels, and a missing number none', (first, second) => {
  const { values, levels } = asFactor({ type: 'integer', values: Int32Array.of(MISSING, first, second, first) });
  expect([[...values], levels]).toEqual([
    [-1, 0, 1, 0],
    [`${first}`, `${second}`],
  ]);
});
