import fc from 'fast-check';
import { knotsOf } from '../../../core/model/logistic/design/segments';
import { twoSidedP } from '../../../core/model/logistic/normal-tail';
import { Distributions, quantile } from '../../../core/model/logistic/prepare/distribution';

function tallyOf(values: number[]) {
  const distribution = new Distributions(1);
  distribution.add(0, new Uint32Array(Float32Array.from(values).buffer), 1);
  return distribution.tally(0);
}
const upTo = (count: number) => Array.from({ length: count }, (_, at) => at + 1);
const repeated = (value: number, count: number): number[] => Array(count).fill(value);

// R's 2 * pnorm(-z).
test.each([
  [0, 1],
  [0.3, 0.764177155622095],
  [1.96, 0.0499957902964409],
  [2.49, 0.0127743095298863],
  [2.51, 0.0120731161608253],
  [5, 5.73303143758388e-7],
  [12, 3.55296422415536e-33],
  [37, 1.14511424450492e-299],
])('the p-value of z = %d is %d', (z, p) => {
  expect(twoSidedP(-z) / p).toBeCloseTo(1, 11);
});

test("quantiles are R's, and pass over missing values", () => {
  const tally = tallyOf([29.92, -3, NaN, -0, 0, -7.5, 30.01, Infinity]);
  expect([0, 0.1, 0.5, 0.8, 1].map((share) => quantile(tally, share))).toEqual([-7.5, -5.25, 0, 29.92, 30.01]);
});

test('values of every size are all counted, in order', () => {
  const values = upTo(6000).map((step) => Math.fround((-1.02) ** step / 1e25));
  expect(tallyOf(values)).toEqual({ values: values.toSorted((a, b) => a - b), counts: repeated(1, 6000) });
});

test('a distribution is the same however its rows are divided', () =>
  fc.assert(
    fc.property(
      fc.array(fc.float({ min: -2, max: 2 })),
      fc.array(fc.float({ min: 1, max: 1.0009765625 })),
      (some, others) => {
        const merged = new Distributions(1);
        for (const part of [others, some]) merged.merge(0, tallyOf(part));
        expect(merged.tally(0)).toEqual(tallyOf([...some, ...others]));
      },
    ),
    { seed: 4 },
  ));

test.each([
  ['even', upTo(101), [26, 51, 76]],
  ['mostly the least', [...repeated(0, 900), ...upTo(101)], [26, 51, 76]],
  ['mostly the greatest', [...upTo(101), ...repeated(200, 900)], [26, 51, 76]],
  ['mostly one in the middle', [...upTo(100), ...repeated(0.5, 900), ...[-2, -1, 0]], [0.5, 32, 66]],
  ['two', [...repeated(0, 50), ...repeated(1, 50)], []],
  ['three', [0, 1, 2], [1]],
  ['one', [5, 5], []],
])('values that are %s get useful knots', (_, values, knots) => {
  expect(knotsOf(tallyOf(values), 4)).toEqual(knots);
});
