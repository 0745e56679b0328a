import { joinSettingsOf } from '../../flights/features/join-settings';
import { LATE_ARRIVAL } from '../../flights/features/outcome';
import type { FittedModel } from '../scoring/model-file';
import { additive } from './additive';
import { AIRPORT_COLUMNS, namerFor } from './naming';
import type { Predictor } from './predictor';

/** The one place that tells from a model file which learner made it, and for which outcome. */
export function predictorOf(model: FittedModel): Predictor {
  const learned = additive(model);
  return {
    ...learned,
    outcome: LATE_ARRIVAL,
    formula: model.formula,
    inputs: model.inputs,
    join: joinSettingsOf(model),
    nameOf: namerFor(learned.levelsSeen(AIRPORT_COLUMNS)),
  };
}
