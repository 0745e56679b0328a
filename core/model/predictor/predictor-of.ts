import { joinSettingsOf } from '../../flights/features/join-settings';
import { airportAliasesOf, withBothNames } from '../scoring/airports';
import { levelsSeen } from '../scoring/effects';
import { onBasis, outcomeIn } from '../scoring/fits';
import type { Basis, FittedModel } from '../scoring/model-file';
import { additive } from './additive';
import { boosted } from './boosted';
import { AIRPORT_COLUMNS, namerFor } from './naming';
import type { Predictor } from './predictor';
import { withRecords } from './record-columns';

/**
 * The one place that tells from a model file which learner made it, and for which outcome.
 * @param basis One of `basesOf(file)`. By default the richest.
 */
export function predictorOf(file: FittedModel, basis?: Basis): Predictor {
  const model = onBasis(file, basis);
  const scored = withBothNames(model);
  const learned = scored.forest ? boosted(scored, scored.forest) : additive(scored);
  return {
    ...learned,
    predict: (frame) => learned.predict(withRecords(frame, scored.records)),
    influence: (frame) => learned.influence(withRecords(frame, scored.records)),
    levelsSeen: (columns) => levelsSeen(model, columns),
    outcome: outcomeIn(model),
    basis: model.basis,
    tested: model.tested,
    formula: model.formula,
    inputs: model.inputs,
    join: joinSettingsOf(model),
    nameOf: namerFor(levelsSeen(model, AIRPORT_COLUMNS), airportAliasesOf(model)),
  };
}
