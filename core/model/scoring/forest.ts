// The trees, a row at a time. ../predictor/boosted.ts scores many rows at once.
import type { Feature, Forest, Tree } from './model-file';

/** The number that trees see for a level. One that training never saw is missing. */
export function levelReaderOf({ levels = [], values = [] }: Feature): (level: string) => number {
  const known = new Map(levels.map((level, at) => [level, values[at]]));
  return (level) => known.get(level) ?? NaN;
}

/** For each split, the mean value of the leaves under it, over the training rows. */
function meansOf({ left, right, leaf, rows }: Tree): Float64Array {
  const [sums, counts] = [new Float64Array(left.length), new Float64Array(left.length)];
  for (let split = left.length - 1; split >= 0; split--) {
    for (const child of [left[split], right[split]]) {
      sums[split] += child < 0 ? leaf[~child] * rows[~child] : sums[child];
      counts[split] += child < 0 ? rows[~child] : counts[child];
    }
  }
  return sums.map((sum, split) => sum / (counts[split] || 1));
}

export interface ForestExplainer {
  /** What the trees add to the average training flight's log-odds. */
  baseline: number;
  /** How far each feature moves the row from `baseline`: a split is credited with the change of mean on its path. */
  sharesOf(row: Float32Array): Float64Array;
}

export function explainerOf({ features, trees }: Forest): ForestExplainer {
  const means = trees.map(meansOf);
  return {
    baseline: means.reduce((sum, [root]) => sum + root, 0),
    sharesOf(row) {
      const shares = new Float64Array(features.length);
      trees.forEach(({ feature, threshold, missingLeft, left, right, leaf }, tree) => {
        for (let split = 0; split >= 0;) {
          const value = row[feature[split]];
          const goesLeft = Number.isNaN(value) ? missingLeft[split] : value <= Math.fround(threshold[split]);
          const child = goesLeft ? left[split] : right[split];
          shares[feature[split]] += (child < 0 ? leaf[~child] : means[tree][child]) - means[tree][split];
          split = child;
        }
      });
      return shares;
    },
  };
}
