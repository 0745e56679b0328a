import { takeRows } from '../../frames/rows';
import { logOddsOf } from '../predictor/predict';
import type { Term } from '../scoring/model-file';
import type { Selection } from './test-rows';

const SAMPLED_PER_BLOCK = 1024;

/** For each term, the sum over the rows of how far it moves their log-odds. It is estimated from evenly spaced rows. */
export function totalShares(terms: Term[], { block, positions }: Selection): number[] {
  const count = Math.min(positions.length, SAMPLED_PER_BLOCK);
  const spaced = Int32Array.from({ length: count }, (_, at) => positions[Math.floor((at * positions.length) / count)]);
  const sample = takeRows(block, spaced);
  return terms.map((term) => {
    const { logOdds } = logOddsOf({ intercept: -term.mean, terms: [term] }, sample);
    let sum = 0;
    for (let row = 0; row < count; row++) sum += Math.abs(logOdds[row]);
    return count && (sum * positions.length) / count;
  });
}
