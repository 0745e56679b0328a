import { BASES, type Basis, type ModelFile, type Tested } from '../../model/scoring/model-file';

/** Whether the AUC's 95% interval, by the spread that guessing would have, reaches down to guessing's 0.5. */
const isChance = ({ rows, late, metrics }: Tested): boolean =>
  !(metrics.auc - 1.96 * Math.sqrt((rows + 1) / (12 * late * (rows - late))) > 0.5);

/** The bases on which a model's test showed no skill. Undefined if its file keeps no test. */
export function basesWithoutSkill(model: ModelFile): Basis[] | undefined {
  if (!model.tested) return undefined;
  const fits = [model, ...(model.poorer ?? [])];
  return fits.flatMap(({ basis, tested }) => (tested && isChance(tested) ? (basis ?? BASES) : []));
}
