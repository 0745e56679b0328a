import type { Frame } from '../../frames/frame';
import { creditsOf } from '../scoring/explain';
import { explainerOf, levelReaderOf } from '../scoring/forest';
import type { Feature, FittedModel, Forest, Tree } from '../scoring/model-file';
import { allInputsOf } from '../scoring/records';
import { columnOf, evaluateExpression } from './columns';
import { logOddsOf, predict } from './predict';
import type { Learned } from './predictor';

/** So many rows' features stay in the processor's cache while all the trees pass over them. */
const CHUNK_ROWS = 4096;

function numbersOf(feature: Feature, frame: Frame): Float32Array {
  const column = columnOf(frame, feature.column);
  if (!feature.levels) return new Float32Array(evaluateExpression({ op: 'column', name: feature.column }, frame));
  if (column.type !== 'factor') throw new Error(`${feature.column} is not a factor.`);
  const table = Float32Array.from(column.levels, levelReaderOf(feature));
  const numbers = new Float32Array(frame.rows);
  for (let row = 0; row < frame.rows; row++) numbers[row] = column.values[row] < 0 ? NaN : table[column.values[row]];
  return numbers;
}

/**
 * Copies a range of row numbers to the same range of `to`, those that go left first, and gives where the others start.
 * Each row is written at both ends, so that there is no branch to mispredict.
 */
function divide(
  tree: Tree,
  split: number,
  x: Float32Array,
  from: Int32Array,
  to: Int32Array,
  start: number,
  end: number,
): number {
  const threshold = Math.fround(tree.threshold[split]);
  let [low, high] = [start, end - 1];
  // NaN fails either comparison.
  if (tree.missingLeft[split]) {
    for (let at = start; at < end; at++) {
      const row = (to[low] = to[high] = from[at]);
      const goesRight = +(x[row] > threshold);
      low += 1 - goesRight;
      high -= goesRight;
    }
  } else {
    for (let at = start; at < end; at++) {
      const row = (to[low] = to[high] = from[at]);
      const goesLeft = +(x[row] <= threshold);
      low += goesLeft;
      high -= 1 - goesLeft;
    }
  }
  return low;
}

/** Sends rows down the trees together, which is several times faster than walking each tree for each row. */
function addTrees(logOdds: Float64Array, { features, trees }: Forest, frame: Frame): void {
  const columns = features.map((feature) => numbersOf(feature, frame));

  function descend(tree: Tree, node: number, from: Int32Array, to: Int32Array, start: number, end: number): void {
    if (node < 0) {
      const value = tree.leaf[~node];
      for (let at = start; at < end; at++) logOdds[from[at]] += value;
    } else if (start < end) {
      const middle = divide(tree, node, columns[tree.feature[node]], from, to, start, end);
      descend(tree, tree.left[node], to, from, start, middle);
      descend(tree, tree.right[node], to, from, middle, end);
    }
  }

  const [chunk, order, spare] = [0, 1, 2].map(() => new Int32Array(CHUNK_ROWS));
  for (let first = 0; first < frame.rows; first += CHUNK_ROWS) {
    for (let at = 0; at < CHUNK_ROWS; at++) chunk[at] = first + at;
    for (const tree of trees) {
      order.set(chunk);
      descend(tree, 0, order, spare, 0, Math.min(CHUNK_ROWS, frame.rows - first));
    }
  }
}

/** For each input, the sum over the rows of the size of its share, as `explain` gives it. */
function influenceOf(model: FittedModel, forest: Forest, frame: Frame): number[] {
  const credits = creditsOf(model, forest);
  const shares = allInputsOf(model).map(() => new Float64Array(frame.rows));
  model.terms.forEach((term, at) => {
    const { logOdds } = logOddsOf({ intercept: -term.mean, terms: [term] }, frame);
    const places = credits.terms[at];
    for (const place of places) logOdds.forEach((share, row) => (shares[place][row] += share / places.length));
  });
  const [columns, { sharesOf }] = [forest.features.map((feature) => numbersOf(feature, frame)), explainerOf(forest)];
  for (let row = 0; row < frame.rows; row++) {
    const numbers = Float32Array.from(columns, (column) => column[row]);
    sharesOf(numbers).forEach((share, at) => (shares[credits.features[at]][row] += share));
  }
  return shares.map((byRow) => byRow.reduce((sum, share) => sum + Math.abs(share), 0));
}

/** A logistic regression, and trees that add to its log-odds. */
export const boosted = (model: FittedModel, forest: Forest): Learned => ({
  learner: 'trees',
  terms: allInputsOf(model).map(({ name }) => name),
  predict: (frame) => predict(model, frame, (logOdds) => addTrees(logOdds, forest, frame)),
  influence: (frame) => influenceOf(model, forest, frame),
});
