import type { FactorColumn, Frame } from '../../frames/frame';
import { rowsWhere, takeRows } from '../../frames/rows';
import type { Prediction, Predictor } from '../../model/predictor/predictor';
import type { Basis } from '../../model/scoring/model-file';

export function addCounts(total: Record<string, number>, more: Record<string, number>): void {
  for (const [name, count] of Object.entries(more)) total[name] = (total[name] ?? 0) + count;
}

/**
 * Scores each row with the richest fit whose data reaches its cutoff, and that has the values that it needs.
 * @param predictors One for each basis, the richest first.
 */
export function predictByBasis(
  predictors: readonly Predictor[],
  frame: Frame,
  reach: (basis: Basis) => Uint8Array,
): Prediction & { basis: FactorColumn } {
  const levels = predictors.map(({ basis }) => basis!);
  const scores = new Float64Array(frame.rows).fill(NaN);
  const chosen = new Int32Array(frame.rows).fill(-1);
  const unseen: Record<string, number> = {};
  predictors.forEach((predictor, at) => {
    const reached = reach(levels[at]);
    const rows = rowsWhere(frame.rows, (row) => chosen[row] < 0 && reached[row] > 0);
    if (!rows.length) return;
    const prediction = predictor.predict(rows.length === frame.rows ? frame : takeRows(frame, rows));
    addCounts(unseen, prediction.unseen);
    prediction.scores.forEach((score, place) => {
      if (Number.isNaN(score)) return;
      scores[rows[place]] = score;
      chosen[rows[place]] = at;
    });
  });
  return { scores, unseen, basis: { type: 'factor', values: chosen, levels } };
}
