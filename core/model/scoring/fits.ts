import { type Outcome, outcomeOf } from '../../flights/features/outcome';
import { BASES, type Basis, type Fit, type Fits, type FittedModel } from './model-file';

/** What a model predicts. */
export const outcomeIn = ({ outcome }: Pick<FittedModel, 'outcome'>): Outcome => outcomeOf(outcome);

/** Only a fit's own fields, out of a whole model. Those that it lacks are undefined, so that they replace another's. */
export function fitIn(model: Fit): Fit {
  const { basis, formula, penalty, inputs, levels, coefficients, intercept, terms, fit, forest, tested, reasons } =
    model;
  return { basis, formula, penalty, inputs, levels, coefficients, intercept, terms, fit, forest, tested, reasons };
}

/** The same of all its fits, with what they share. */
export function fitsIn(model: Fits): Fits {
  const { poorer, unproven, records } = model;
  return { ...fitIn(model), poorer, unproven, records };
}

/** Every fit, whether it answers or not, the richest first. */
export const everyFitOf = (model: Fits): Fit[] =>
  [fitIn(model), ...(model.poorer ?? []), ...(model.unproven ?? [])].sort(
    (a, b) => BASES.indexOf(a.basis!) - BASES.indexOf(b.basis!),
  );

/** The bases on which a model answers, the richest first. Empty if it is not fitted by basis. */
export const basesOf = (model: Fits): Basis[] => [model, ...(model.poorer ?? [])].flatMap(({ basis }) => basis ?? []);

/** Why the model can't score on that basis, as a problem and its remedy. Undefined if it can. */
export function faultOfBasis(model: Fits, basis: string): [problem: string, remedy: string] | undefined {
  const bases = everyFitOf(model).flatMap((fit) => fit.basis ?? []);
  if (bases.some((it) => it === basis)) return undefined;
  const remedy = bases.length
    ? `Choose one of ${bases.join(', ')}.`
    : 'It has only one fit, so name no basis, or train a new forecast or live model.';
  return [`This model has no fit for the basis ${JSON.stringify(basis)}.`, remedy];
}

/** The model with only its fit for that basis, or by default the richest that answers. */
export function onBasis<Model extends FittedModel>(model: Model, basis?: string): Model {
  const fault = basis === undefined ? undefined : faultOfBasis(model, basis);
  if (fault) throw new Error(fault.join(' '));
  const fit = everyFitOf(model).find((it) => it.basis === basis) ?? model;
  return { ...model, ...fitIn(fit), poorer: undefined, unproven: undefined, heldOut: undefined };
}

/** The model with only the fit that has all of the formula's terms, whether or not that one answers. */
export const wholeFormulaOf = <Model extends FittedModel>(model: Model): Model =>
  onBasis(model, everyFitOf(model)[0].basis);

/** The model as it was before `refit` gave it the test days. Any other is returned as it is. */
export function heldOutOf<Model extends FittedModel>(model: Model): Model {
  const { heldOut } = model;
  return heldOut ? { ...model, ...fitsIn(heldOut), heldOut: undefined } : model;
}

/** What a model's scores mean, as a sentence for an export. */
export function meaningOf(model: FittedModel): string {
  const { scoreColumn, event } = outcomeIn(model);
  return `${scoreColumn} is the chance that a flight ${event}${model.basis ? `, on the basis ${model.basis}` : ''}.`;
}
