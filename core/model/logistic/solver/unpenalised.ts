import type { Design } from '../design/design';
import type { Likelihood, Point } from './likelihood';
import { TOLERANCE, minimise, type Search, type Solution } from './newton';

/** R starts each row at a probability of 3/4 for its own outcome. Its first step is Newton's from 0, times this. */
const FIRST_STEP = (Math.log(3) + 4 / 3) / 2;
/** If earlier columns explain all but this share of a number, float32 sums would blur what is left. */
const NEARLY_COLLINEAR = 1e-3;

const ALL = { days: 'all' } as const;
const SAMPLE = { days: 'all', sample: true } as const;
export const SAMPLE_SEARCH = { maxIterations: 15, refresh: 'when needed and last', report: () => undefined } as const;

export interface Problem {
  likelihood: Likelihood;
  design: Design;
  /** Whether the sample is less than all the rows. */
  sampled: boolean;
  maxIterations: number;
  progress(text: string): void;
}

type Goal = Omit<Search, 'refresh'>;

function firstGuess(origin: Point): Point {
  return { ...origin, gradient: origin.gradient.map((it) => FIRST_STEP * it), deviance: Infinity };
}

/** R's own steps, so that even an unconverged fit agrees with it. */
async function fitAsR(likelihood: Likelihood, origin: Point, goal: Goal): Promise<Solution> {
  const solution = await minimise(likelihood, firstGuess(origin), { ...goal, refresh: 'always' });
  // Its first weights are 3/16, where ours are 1/4.
  if (solution.iterations === 1)
    await likelihood.factorise(
      origin.hessian.map((it) => 0.75 * it),
      0,
    );
  return solution;
}

/** Gives up if the sample misleads, as when it separates outcomes that the other rows don't. */
async function fitFromSample(
  { likelihood, design, progress }: Problem,
  origin: Point,
  goal: Goal,
): Promise<Solution | undefined> {
  const { cholesky, dropped } = likelihood;
  const isClear = (at: number): boolean =>
    dropped.has(at) || cholesky.pivot(at) > NEARLY_COLLINEAR * cholesky.diagonal(at);
  if (design.columns.every(({ product }, at) => !product.segments.length || isClear(at))) likelihood.size = 4;

  progress('fitting a sample');
  const rough = await minimise(likelihood, firstGuess(origin), {
    ...SAMPLE_SEARCH,
    rows: SAMPLE,
    penalty: 0,
    tolerance: 1e-7,
  });
  const start = await likelihood.at(rough.beta, ALL, rough.point.hessian);
  const solution = await minimise(likelihood, start, { ...goal, refresh: 'when needed and last', maxHalvings: 1 });
  if (solution.stuck) return undefined;
  const { hessian } = solution.point.fresh ? solution.point : await likelihood.at(solution.beta, ALL);
  await likelihood.factorise(hessian, 0);
  // A column that has lost all its weight was thrown far out, and has stopped without arriving.
  return likelihood.isComplete() ? solution : undefined;
}

/** Maximum likelihood. It leaves a Hessian of all rows factorised, for the standard errors. */
export async function fitUnpenalised(problem: Problem): Promise<Solution> {
  const { likelihood, maxIterations, progress } = problem;
  const report = (iteration: number): void => progress(`iteration ${iteration}`);
  const goal = { rows: ALL, penalty: 0, maxIterations, tolerance: TOLERANCE, report };
  const zero = new Float64Array(likelihood.columns);
  if (problem.sampled) {
    const origin = await likelihood.at(zero, SAMPLE);
    await likelihood.dropCollinear(origin.hessian);
    // Columns that differ in the sample differ. Those that don't may yet in other rows.
    if (likelihood.dropped.size) await likelihood.dropCollinear((await likelihood.at(zero, ALL)).hessian);
    const solution = await fitFromSample(problem, origin, goal);
    if (solution) return solution;
  }
  likelihood.size = 8;
  const origin = await likelihood.at(zero, ALL);
  await likelihood.dropCollinear(origin.hessian);
  return fitAsR(likelihood, origin, goal);
}
