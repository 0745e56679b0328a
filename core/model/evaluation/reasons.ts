// Which of a fit's topics the test days bear out: flights whose risk a topic raises must really be late more often.
import { hazardOf } from '../../flights/features/directions';
import { cellAt, pickColumns, takeRows } from '../../frames/rows';
import { evaluateExpression } from '../predictor/columns';
import type { TopicScorer } from '../predictor/topic-scorer';
import { evenlySpaced, type Selection } from './test-rows';

const SAMPLED_PER_BLOCK = 4096;
/** Standard errors by which a topic's shares must go with the outcome. */
const LEAST_EVIDENCE = 1;

/** For each topic, the sums of 1, the outcome, the share, its square, and the share times the outcome. */
export type Evidence = number[][];

/** Adds evenly spaced rows. */
export function addEvidence(evidence: Evidence, scorer: TopicScorer, { block, positions, late }: Selection): void {
  const spaced = evenlySpaced(positions, SAMPLED_PER_BLOCK);
  const names = scorer.inputs.map(({ name }) => name);
  const some = takeRows(pickColumns(block, names), spaced);
  const columns = names.map((name) => some.columns[name]);
  const numbers = names.map((name, place) =>
    columns[place].type === 'factor' ? undefined : evaluateExpression({ op: 'column', name }, some),
  );
  const all = scorer.topics.map((_, topic) => (evidence[topic] ??= [0, 0, 0, 0, 0]));
  for (let row = 0; row < spaced.length; row++) {
    for (let place = 0; place < columns.length; place++) {
      const own = numbers[place];
      if (own) scorer.numbers[place] = own[row];
      else scorer.texts[place] = cellAt(columns[place], row) as string | null;
    }
    scorer.logOdds();
    const [shares, outcome] = [scorer.inputShares(), late[spaced[row]]];
    for (let topic = 0; topic < all.length; topic++) {
      let share = 0;
      for (const place of scorer.topics[topic].places) share += shares[place];
      const sums = all[topic];
      sums[0]++;
      sums[1] += outcome;
      sums[2] += share;
      sums[3] += share * share;
      sums[4] += share * outcome;
    }
  }
}

/** Bad weather is known to delay flights, and the test days may have had none. So it counts unless they speak against it. */
export function topicsBorneOut({ topics, inputs }: TopicScorer, byFile: Evidence[]): string[] {
  return topics.flatMap(({ name, places }, topic) => {
    const [rows, late, shares, squares, products] = [0, 1, 2, 3, 4].map((at) =>
      byFile.reduce((sum, evidence) => sum + (evidence[topic]?.[at] ?? 0), 0),
    );
    const spread = squares - shares ** 2 / rows;
    const error = Math.sqrt(spread * (late / rows) * (1 - late / rows));
    const z = spread > 1e-9 * rows && error ? (products - (shares * late) / rows) / error : 0;
    return z > (hazardOf(inputs[places[0]].name) ? -LEAST_EVIDENCE : LEAST_EVIDENCE) ? name : [];
  });
}
