import type { Frame } from '../../frames/frame';
import type { FittedModel, Term } from '../scoring/model-file';
import { logOddsOf, predict } from './predict';
import type { Learned } from './predictor';

function influenceOf(term: Term, frame: Frame): number {
  const { logOdds } = logOddsOf({ intercept: -term.mean, terms: [term] }, frame);
  let sum = 0;
  for (let row = 0; row < frame.rows; row++) sum += Math.abs(logOdds[row]);
  return sum;
}

/** A logistic regression, whose terms add up to the log-odds. */
export const additive = (model: FittedModel): Learned => ({
  learner: 'logistic',
  terms: model.terms.map(({ label }) => label),
  predict: (frame) => predict(model, frame),
  influence: (frame) => model.terms.map((term) => influenceOf(term, frame)),
});
