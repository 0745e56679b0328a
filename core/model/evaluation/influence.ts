import { takeRows } from '../../frames/rows';
import type { Predictor } from '../predictor/predictor';
import { evenlySpaced, type Selection } from './test-rows';

const SAMPLED_PER_BLOCK = 1024;

/** For each term, the sum over the rows of how far it moves their log-odds. It is estimated from evenly spaced rows. */
export function totalShares(predictor: Predictor, { block, positions }: Selection): number[] {
  const spaced = evenlySpaced(positions, SAMPLED_PER_BLOCK);
  const count = spaced.length;
  return predictor.influence(takeRows(block, spaced)).map((sum) => count && (sum * positions.length) / count);
}
