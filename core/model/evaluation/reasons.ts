// Which of a fit's topics the test days bear out: flights whose risk a topic raises must really be late more often.
import { hazardOf } from '../../flights/features/directions';
import { cellAt } from '../../frames/rows';
import type { TopicScorer } from '../predictor/topic-scorer';
import type { Selection } from './test-rows';

const SAMPLED_PER_BLOCK = 4096;
/** Standard errors by which a topic's shares must go with the outcome. */
const LEAST_EVIDENCE = 1;

/** For each topic, the sums of 1, the outcome, the share, its square, and the share times the outcome. */
export type Evidence = number[][];

/** Adds evenly spaced rows. */
export function addEvidence(evidence: Evidence, scorer: TopicScorer, { block, positions, late }: Selection): void {
  const columns = scorer.inputs.map(({ name }) => block.columns[name]);
  const count = Math.min(positions.length, SAMPLED_PER_BLOCK);
  for (let at = 0; at < count; at++) {
    const row = positions[Math.floor((at * positions.length) / count)];
    columns.forEach((column, place) => {
      if (column?.type === 'factor') scorer.texts[place] = cellAt(column, row) as string | null;
      else if (column) scorer.numbers[place] = Number(cellAt(column, row) ?? NaN);
    });
    scorer.logOdds();
    const shares = scorer.inputShares();
    scorer.topics.forEach(({ places }, topic) => {
      const share = places.reduce((sum, place) => sum + shares[place], 0);
      const sums = (evidence[topic] ??= [0, 0, 0, 0, 0]);
      sums[0]++;
      sums[1] += late[row];
      sums[2] += share;
      sums[3] += share * share;
      sums[4] += share * late[row];
    });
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
