import type { Rows } from '../passes/passes';
import type { Likelihood, Point } from './likelihood';

/** As R's `glm`: the fit ends once the deviance changes by less than this share of itself. */
export const TOLERANCE = 1e-8;
const MAX_HALVINGS = 30;
/** A step that takes this share off the deviance changes the weights too much for an old Hessian to serve. */
const LONG_STEP = 0.02;
/** The share of a step's gain that the next one is expected to have, until there are two to compare. */
const FIRST_RATE = 0.05;

export interface Search {
  rows: Rows;
  /** The search minimises the deviance plus this times the coefficients' squares, each times its penalty factor. */
  penalty: number;
  maxIterations: number;
  tolerance: number;
  /** When the Hessian is found anew: at every step, when the old one serves badly, or then and for the last step. */
  refresh: 'always' | 'when needed' | 'when needed and last';
  /** How often a step that does harm is halved before the search gives up. */
  maxHalvings?: number;
  report(iteration: number): void;
}

export interface Solution {
  beta: Float64Array;
  deviance: number;
  converged: boolean;
  iterations: number;
  /** No step would do any good. */
  stuck?: true;
  /** The last point that a pass saw. */
  point: Point;
}

/** A step, and the fall in the gradient along it. */
interface Secant {
  step: Float64Array;
  change: Float64Array;
}

export const dot = (a: Float64Array, b: Float64Array): number => a.reduce((sum, value, at) => sum + value * b[at], 0);
const plus = (a: Float64Array, times: number, b: Float64Array): Float64Array =>
  a.map((value, at) => value + times * b[at]);

/** Newton's step, corrected by what the steps since the Hessian was found have shown (L-BFGS). */
function direction(likelihood: Likelihood, slope: Float64Array, secants: Secant[]): Float64Array {
  const last = secants.at(-1);
  if (!last) return likelihood.cholesky.solve(slope);
  const curvature = dot(last.step, last.change);
  const share = dot(last.step, slope) / curvature;
  const inner = direction(likelihood, plus(slope, -share, last.change), secants.slice(0, -1));
  return plus(inner, share - dot(last.change, inner) / curvature, last.step);
}

export async function minimise(likelihood: Likelihood, start: Point, search: Search): Promise<Solution> {
  const { rows, penalty, maxIterations, tolerance, refresh, maxHalvings = MAX_HALVINGS } = search;
  const factors = likelihood.penaltyFactors;
  const charge = (beta: Float64Array): number =>
    penalty *
    dot(
      beta,
      beta.map((it, at) => it * factors[at]),
    );
  const objective = ({ beta, deviance }: Point): number => deviance + charge(beta);
  const slopeAt = ({ beta, gradient }: Point): Float64Array =>
    gradient.map((it, at) => it - penalty * factors[at] * beta[at]);
  const negligible = (point: Point): number => tolerance * (objective(point) + 0.1);

  let point = start;
  let secants: Secant[] = [];
  let lastGain: number | undefined;
  const solution = (converged: boolean, iterations: number): Solution => ({
    beta: point.beta,
    deviance: point.deviance,
    converged,
    iterations,
    point,
  });

  for (let iteration = 1; iteration <= maxIterations; iteration++) {
    search.report(iteration);
    await likelihood.factorise(point.hessian, penalty);
    const slope = slopeAt(point);
    const step = direction(likelihood, slope, secants);
    /** What the step would take off the objective if that were quadratic. */
    const gain = dot(slope, step);
    const isFirstGuess = point.deviance === Infinity;
    const trusted = point.fresh || likelihood.isComplete();
    const mayEnd = refresh === 'when needed' ? trusted : refresh === 'when needed and last' && point.fresh;
    if (mayEnd && !isFirstGuess && gain < negligible(point)) {
      // Over so short a step it is quadratic, which spares a pass.
      const beta = plus(point.beta, 1, step);
      return { ...solution(true, iteration), beta, deviance: Math.max(0, objective(point) - gain - charge(beta)) };
    }

    const rate = lastGain ? gain / lastGain : FIRST_RATE;
    const stepsLeft =
      gain < negligible(point) ? 0 : rate < 1 ? Math.log(negligible(point) / gain) / Math.log(rate) : Infinity;
    let renew =
      refresh === 'always' ||
      isFirstGuess ||
      !trusted ||
      gain > LONG_STEP * objective(point) ||
      (refresh === 'when needed and last' && stepsLeft <= 1) ||
      (!point.fresh && stepsLeft > likelihood.hessianCost + 3) ||
      stepsLeft > maxIterations - iteration - 1;

    let next = await likelihood.at(plus(point.beta, 1, step), rows, renew ? undefined : point.hessian);
    let halvings = 0;
    while (!(objective(next) <= objective(point) + negligible(point))) {
      if (++halvings > maxHalvings) return { ...solution(false, iteration), stuck: true };
      renew = true;
      next = await likelihood.at(plus(point.beta, 2 ** -halvings, step), rows, point.hessian);
    }
    if (renew && !next.fresh) next = await likelihood.at(next.beta, rows);

    const change = Math.abs(objective(point) - objective(next));
    const secant = { step, change: plus(slope, -1, slopeAt(next)) };
    secants = renew ? [] : dot(step, secant.change) > 0 ? [...secants, secant] : secants;
    lastGain = gain;
    point = next;
    if (refresh === 'always' && !halvings && change < negligible(point)) return solution(true, iteration);
  }
  return solution(false, maxIterations);
}
