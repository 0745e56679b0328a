import { counted } from '../../base/wording';
import type { WorkContext } from '../../engine/steps/step';
import type { Outcome } from '../../flights/features/outcome';
import type { Description } from '../../flights/tables/outputs';
import type { Fit, FitFacts } from '../scoring/model-file';
import { inputsOf, levelsByName, nullDevianceOf, separationWarnings } from './describe';
import { designOf, type Column } from './design/design';
import { Estimates } from './estimates';
import type { Journal } from './passes/journal';
import { Links } from './passes/links';
import { momentsOf } from './passes/moments';
import { Passes } from './passes/passes';
import { slotsOf } from './passes/shape';
import type { TrainingRows } from './prepare/training-rows';
import { penaltyFactorsOf, signsOf, usualPenalty } from './priors';
import { Likelihood } from './solver/likelihood';
import { FALLBACK_PENALTY, fitRidge } from './solver/ridge';
import { fitUnpenalised } from './solver/unpenalised';

/** On a million flights this leaves ten of deviance, far less than chance puts into the hundreds of coefficients. */
const ROUGH_TOLERANCE = 1e-5;

/** A penalised fit's standardised coefficients, by `keyOf` their columns. */
export type Start = Map<string, number>;

/** Alike in two fits of a term, though a spline's knots have moved a little. */
const keyOf = ({ term, product, cell }: Column): string =>
  JSON.stringify([term.label, term.products.indexOf(product), term.group.cells[cell].levels]);

export interface Goal {
  description: Description;
  outcome: Outcome;
  ridge: number | 'auto';
  maxIterations: number;
  journal: Pick<Journal, 'recall'>;
  /** A penalised fit standardises its numbers by the sample, and ends sooner. */
  rough?: boolean;
  /** Of a fit much like this one. */
  start?: Start;
  /** Given for `forecast` and `live`, whose penalised fits then have their priors. */
  designEffect?: number;
}

/** Fits the terms of rows that are prepared. */
export async function solve(
  context: WorkContext,
  { layout, census, sampled, rows }: TrainingRows,
  { description, outcome, ridge: wanted, maxIterations, journal, rough = false, start, designEffect }: Goal,
): Promise<{ found: Omit<Fit, 'formula'>; warnings: string[]; start: Start }> {
  const warnings: string[] = [];
  const penalised = wanted !== 0;
  const design = designOf(layout, census, penalised);
  const slots = slotsOf(layout, census, design);
  const passes = new Passes(context, census, slots, journal);
  // Only a penalty makes the result depend on how the numbers are standardised.
  const moments = await momentsOf(passes, { days: 'all', sample: sampled && (rough || !penalised) });
  const links = new Links(design, slots, passes.places, moments, penalised);
  const likelihood = new Likelihood(design.columns.length, passes, links, moments, context.signal);
  const problem = { likelihood, design, sampled, maxIterations, progress: (text: string) => context.progress(text) };

  const [{ latest }] = design.terms[0].group.cells;
  let ridge = wanted;
  if (wanted === 'auto' && designEffect) {
    ridge = usualPenalty(designEffect);
    likelihood.penaltyFactors.set(penaltyFactorsOf(design, moments, designEffect).subarray(1), 1);
  } else if (wanted === 'auto' && (latest === 0 || latest === rows.train)) {
    ridge = FALLBACK_PENALTY;
    warnings.push(`There are too few training days to choose the ridge penalty, so it is ${ridge}.`);
  }
  design.columns.forEach(({ product: { number, group } }, at) => {
    if (penalised && number !== undefined && !group.factors.length && moments.isConstant[number])
      likelihood.dropped.add(at);
  });
  const keys = design.columns.map(keyOf);
  const solution = penalised
    ? await fitRidge(problem, ridge, {
        tolerance: rough ? ROUGH_TOLERANCE : undefined,
        signs: designEffect ? signsOf(design) : undefined,
        start: start && Float64Array.from(keys, (key, at) => (likelihood.dropped.has(at) ? 0 : (start.get(key) ?? 0))),
      })
    : { ...(await fitUnpenalised(problem)), penalty: 0 };

  const { beta, converged, iterations, deviance, penalty } = solution;
  const estimates = new Estimates(design, moments, beta, penalised);
  const coefficients = estimates.coefficients(
    likelihood.dropped,
    penalised ? undefined : await estimates.standardErrors(likelihood),
  );
  const rank = coefficients.filter(({ dropped }) => !dropped).length;
  const aic = penalised ? null : deviance + 2 * rank;
  const fit: FitFacts = { converged, iterations, rank, deviance, nullDeviance: nullDevianceOf(census), aic };
  if (!penalised) warnings.push(...separationWarnings(design, outcome));
  if (!converged) {
    warnings.push(
      `The fit did not converge in ${counted(iterations, 'iteration')}. Raise max-iterations, or set ridge.`,
    );
  }
  const found = {
    penalty,
    inputs: inputsOf(layout, census, description),
    levels: levelsByName(design),
    coefficients,
    intercept: estimates.intercept,
    terms: estimates.terms(slots),
    fit,
  };
  return { found, warnings, start: new Map(keys.map((key, at) => [key, beta[at]])) };
}
