import { addGains, type Gains } from '../../../core/model/evaluation/gains';
import { verdictsOf } from '../../../core/model/evaluation/proven';

const FITS = [
  { basis: 'weather', inputs: [{ name: 'RainOrigin', type: 'number' }] },
  { basis: 'schedule', inputs: [] },
];

/** Each day has 100 late flights. The schedule's fit gives them 0.5, and the weather's the day's score. */
function verdictOn(...days: [score: number, rain: number][]) {
  const column = (valueOf: (day: number) => number) =>
    Float64Array.from({ length: 100 * days.length }, (_, row) => valueOf(Math.floor(row / 100)));
  const RainOrigin = { type: 'number', values: Float32Array.from(column((day) => days[day][1])) };
  const block = { rows: 100 * days.length, columns: { RainOrigin } };
  const rows = { block, positions: [...RainOrigin.values.keys()], days: column((day) => day), late: column(() => 1) };
  const gains: Gains = new Map();
  addGains(gains, FITS as never, [column((day) => days[day][0]), column(() => 0.5)], rows as never);
  return verdictsOf(['weather', 'schedule'], [gains])[0];
}

test('a richer fit is judged only on the flights that have its data', () => {
  expect(verdictOn([0.6, 1], [0.6, 0], [0.1, NaN])).toEqual({});
  expect(verdictOn([0.4, 1], [0.4, 0], [0.9, NaN])).toEqual({ unproven: true });
  expect(verdictOn([0.9, NaN], [0.9, NaN])).toEqual({ unproven: true, untested: true });
});

test('a gain that is within the spread between days proves nothing', () => {
  expect(verdictOn([0.7, 1], [0.4, 1], [0.5, 1])).toEqual({ unproven: true });
});
