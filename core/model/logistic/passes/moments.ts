import { InputError } from '../../../base/errors';
import type { Passes, Rows } from './passes';

/** A spread this small beside the mean is float32's rounding. */
const LEAST_SPREAD = 1e-6;
const MAX_VALUE = 1e30;

/** The kernel works on (number - centre) × scale, whose float32 sums keep their digits. */
export interface Moments {
  centres: Float64Array;
  scales: Float64Array;
  isConstant: boolean[];
  /** By slot: the mean over all rows of its value before centring, which is 0 in the rows of other slots. */
  means: Float64Array;
}

export async function momentsOf(passes: Passes, rows: Rows): Promise<Moments> {
  const { shape, places } = passes;
  const { slots, width, entries } = shape;
  const totals = await passes.sum(rows, {
    wants: 'moments',
    size: 8,
    coefficients: new Float64Array(slots + width),
    centres: new Float64Array(width),
    scales: new Float64Array(width).fill(1),
  });
  const sums = totals.subarray(places.gradient, places.hessian);
  const count = sums.subarray(0, entries[0].slots).reduce((sum, slot) => sum + slot, 0);
  const means = sums.map((sum) => sum / count);
  const centres = means.slice(slots);
  const spreads = centres.map((mean, at) => Math.sqrt(Math.max(0, totals[places.hessian + at] / count - mean ** 2)));
  if (!spreads.every((spread, at) => spread + Math.abs(centres[at]) < MAX_VALUE)) {
    throw new InputError("An interaction's values are too large to fit.", 'Scale its numbers down in the formula.');
  }
  const isConstant = Array.from(spreads, (spread, at) => spread <= LEAST_SPREAD * Math.abs(centres[at]));
  const scales = spreads.map((spread, at) => {
    // A missing value's indicator stays 0 or 1, so that a penalty shrinks a rare one as it does a rare level.
    if (shape.numbers[at]?.every(({ low, high }) => low === high)) return 1;
    return 1 / (isConstant[at] ? Math.abs(centres[at]) || 1 : spread);
  });
  return { centres, scales, isConstant, means };
}
