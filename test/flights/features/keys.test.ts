import fc from 'fast-check';
import { sharedPairsOf } from '../../../core/flights/features/keys';

test.each([40, 100_000])('pairs of keys below %i are numbered as they first occur', (count) => {
  const key = fc.oneof(fc.integer({ min: -1, max: 2 }), fc.integer({ min: 0, max: count - 1 }));
  const numbersThem = fc.property(fc.array(fc.tuple(key, key, key), { size: 'medium' }), (rows) => {
    const [first, ...others] = [0, 1, 2].map((at) => ({ of: Int32Array.from(rows, (row) => row[at]), count }));
    const pairs = [1, 2].flatMap((at) => rows.map((row) => (row[0] < 0 || row[at] < 0 ? '' : `${row[0]} ${row[at]}`)));
    const distinct = [...new Set(pairs.filter(Boolean))];
    const found = sharedPairsOf(first, ...others);
    expect(found.flatMap(({ of }) => [...of])).toEqual(pairs.map((pair) => distinct.indexOf(pair)));
    expect(found[0].count).toBe(distinct.length);
  });
  fc.assert(numbersThem, { seed: 1 });
});
