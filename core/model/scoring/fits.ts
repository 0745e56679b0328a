import { type Outcome, outcomeOf } from '../../flights/features/outcome';
import type { Basis, Fit, Fits, FittedModel } from './model-file';

/** What a model predicts. */
export const outcomeIn = ({ outcome }: Pick<FittedModel, 'outcome'>): Outcome => outcomeOf(outcome);

/** Only a fit's own fields, out of a whole model. Those that it lacks are undefined, so that they replace another's. */
export function fitIn(model: Fit): Fit {
  const { basis, formula, penalty, inputs, levels, coefficients, intercept, terms, fit, forest, tested } = model;
  return { basis, formula, penalty, inputs, levels, coefficients, intercept, terms, fit, forest, tested };
}

/** The bases that a model has a fit for, the richest first. Empty if it is not fitted by basis. */
export const basesOf = (model: Fits): Basis[] => [model, ...(model.poorer ?? [])].flatMap(({ basis }) => basis ?? []);

/** Why the model can't score on that basis, as a problem and its remedy. Undefined if it can. */
export function faultOfBasis(model: Fits, basis: string): [problem: string, remedy: string] | undefined {
  const bases = basesOf(model);
  if (bases.some((it) => it === basis)) return undefined;
  const remedy = bases.length
    ? `Choose one of ${bases.join(', ')}.`
    : 'It has only one fit, so name no basis, or train a new forecast or live model.';
  return [`This model has no fit for the basis ${JSON.stringify(basis)}.`, remedy];
}

/** The model with only its fit for that basis, or by default its richest. */
export function onBasis<Model extends FittedModel>(model: Model, basis?: string): Model {
  const fault = basis === undefined ? undefined : faultOfBasis(model, basis);
  if (fault) throw new Error(fault.join(' '));
  const fit = model.poorer?.find((it) => it.basis === basis) ?? model;
  return { ...model, ...fitIn(fit), poorer: undefined, heldOut: undefined };
}

/** The model as it was before `refit` gave it the test days. Any other is returned as it is. */
export function heldOutOf<Model extends FittedModel>(model: Model): Model {
  const { heldOut } = model;
  return heldOut ? { ...model, ...fitIn(heldOut), poorer: heldOut.poorer, heldOut: undefined } : model;
}

/** What a model's scores mean, as a sentence for an export. */
export function meaningOf(model: FittedModel): string {
  const { scoreColumn, event } = outcomeIn(model);
  return `${scoreColumn} is the chance that a flight ${event}${model.basis ? `, on the basis ${model.basis}` : ''}.`;
}
