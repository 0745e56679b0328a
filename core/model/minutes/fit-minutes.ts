// Runs in a thread.
import type { Job } from '../../engine/threads/job';
import { rowsWhere } from '../../frames/rows';
import { predictorOf } from '../predictor/predictor-of';
import { everyFitOf, heldOutOf } from '../scoring/fits';
import type { Basis, FittedModel, Minutes } from '../scoring/model-file';
import { TEST } from '../split/sides';
import { Delay, PERCENTILES, THRESHOLDS } from './delay';
import { learnMinutes } from './learn';
import { sampleOf, valuesAt, type Sample, type SampleSource } from './sample';
import { indicesIn, type Indices } from './traits';

/** How the minutes held on test flights that they weren't learnt from. */
export interface MinutesTest {
  basis?: Basis;
  rows: number;
  /** The mean pinball loss of the three percentiles, and that of the training flights' own. */
  pinball: number;
  pinballOfConstants: number;
  /** The share of flights within each percentile. */
  within: number[];
  /** For each threshold. */
  predicted: number[];
  observed: number[];
}

const SHARES = Object.values(PERCENTILES);

const pinballOf = (error: number, share: number): number => (error * (error < 0 ? share - 1 : share)) / SHARES.length;

function testOf(
  minutes: Minutes,
  fit: number,
  { chances, delays }: Sample,
  indicesAt: (row: number) => Indices,
  rows: Int32Array,
  constants: number[],
): MinutesTest {
  const { basis } = minutes.fits[fit];
  const zeros = (list: readonly unknown[]): number[] => list.map(() => 0);
  const [within, predicted, observed] = [zeros(SHARES), zeros(THRESHOLDS), zeros(THRESHOLDS)];
  let [pinball, pinballOfConstants] = [0, 0];
  for (const row of rows) {
    const delay = new Delay(minutes, basis, indicesAt(row), chances[fit][row]);
    for (let at = 0; at < SHARES.length; at++) {
      const percentile = delay.percentile(SHARES[at]);
      pinball += pinballOf(delays[row] - percentile, SHARES[at]) / rows.length;
      pinballOfConstants += pinballOf(delays[row] - constants[at], SHARES[at]) / rows.length;
      within[at] += Number(delays[row] <= percentile) / rows.length;
    }
    for (let at = 0; at < THRESHOLDS.length; at++) {
      predicted[at] += delay.atLeast(THRESHOLDS[at]) / rows.length;
      observed[at] += Number(delays[row] >= THRESHOLDS[at]) / rows.length;
    }
  }
  return { basis, rows: rows.length, pinball, pinballOfConstants, within, predicted, observed };
}

/** Learns and tests a model's minutes. After a refit, those that are kept have learnt from the test days too. */
export function fitMinutes(
  { model, ...source }: SampleSource & { model: FittedModel },
  job: Job,
): { minutes?: Minutes; tests?: MinutesTest[] } {
  const held = heldOutOf(model);
  const bases = everyFitOf(held).map(({ basis }) => basis);
  const sample = sampleOf(
    source,
    bases.map((basis) => predictorOf(held, basis)),
    job,
  );
  if (!sample) return {};
  const { rows, sides, delays } = sample;
  const tested = learnMinutes(
    sample,
    rowsWhere(rows, (row) => sides[row] !== TEST),
    bases,
    !model.heldOut,
  );
  job.check();
  const minutes = model.heldOut
    ? learnMinutes(
        sample,
        rowsWhere(rows, () => true),
        bases,
        true,
      )
    : tested;
  const timed = (isTest: boolean): Int32Array =>
    rowsWhere(rows, (row) => (sides[row] === TEST) === isTest && !Number.isNaN(delays[row]));
  const testing = timed(true);
  if (!tested || !testing.length) return { minutes };
  const known = new Int32Array(valuesAt(delays, timed(false))).sort();
  const constants = SHARES.map((share) => known[Math.floor(share * known.length)]);
  const indicesAt = indicesIn(tested, sample.traits);
  return { minutes, tests: bases.map((_, fit) => testOf(tested, fit, sample, indicesAt, testing, constants)) };
}
