// Runs in a thread.
import type { Job } from '../../engine/threads/job';
import { predictorOf } from '../predictor/predictor-of';
import { everyFitOf, heldOutOf } from '../scoring/fits';
import type { Basis, FittedModel, Minutes } from '../scoring/model-file';
import { Delay, PERCENTILES, THRESHOLDS } from './delay';
import { learnMinutes } from './learn';
import { sampleOf, type Sample, type SampleSource } from './sample';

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

const pinballOf = (delay: number, percentiles: number[]): number =>
  SHARES.reduce(
    (sum, share, at) => sum + (delay - percentiles[at]) * (delay < percentiles[at] ? share - 1 : share),
    0,
  ) / SHARES.length;

function testOf(
  minutes: Minutes,
  fit: number,
  { traits, chances, delays }: Sample,
  rows: Int32Array,
  constants: number[],
): MinutesTest {
  const { basis } = minutes.fits[fit];
  const zeros = (list: readonly unknown[]): number[] => list.map(() => 0);
  const [within, predicted, observed] = [zeros(SHARES), zeros(THRESHOLDS), zeros(THRESHOLDS)];
  let [pinball, pinballOfConstants] = [0, 0];
  for (const row of rows) {
    const delay = new Delay(
      minutes,
      basis,
      traits.map(({ codes, levels }) => levels[codes[row]]),
      chances[fit][row],
    );
    const percentiles = SHARES.map((share) => delay.percentile(share));
    pinball += pinballOf(delays[row], percentiles) / rows.length;
    pinballOfConstants += pinballOf(delays[row], constants) / rows.length;
    percentiles.forEach((percentile, at) => (within[at] += Number(delays[row] <= percentile) / rows.length));
    THRESHOLDS.forEach((threshold, at) => {
      predicted[at] += delay.atLeast(threshold) / rows.length;
      observed[at] += Number(delays[row] >= threshold) / rows.length;
    });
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
  const { isTest, delays } = sample;
  const all = new Int32Array(sample.rows).map((_, row) => row);
  const training = all.filter((row) => !isTest[row]);
  const tested = learnMinutes(sample, training, bases);
  job.check();
  const minutes = model.heldOut ? learnMinutes(sample, all, bases) : tested;
  const testing = all.filter((row) => isTest[row] && !Number.isNaN(delays[row]));
  if (!tested || !testing.length) return { minutes };
  const known = new Float64Array(training)
    .map((row) => delays[row])
    .filter(Number.isFinite)
    .sort();
  const constants = SHARES.map((share) => known[Math.floor(share * known.length)]);
  return { minutes, tests: bases.map((_, fit) => testOf(tested, fit, sample, testing, constants)) };
}
