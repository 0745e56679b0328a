import type { Design, Product } from '../design/design';
import type { Rows } from '../passes/passes';
import type { Point } from './likelihood';
import { TOLERANCE, minimise, type Solution } from './newton';
import { SAMPLE_SEARCH, type Problem } from './unpenalised';

/** Tried in this order, each from the fit before it. */
const PENALTIES = [10_000, 3000, 1000, 300, 100, 30, 10, 3, 1];
/** For training rows that can't be divided by day. Levels' effects typically spread by 0.2, and this is about 1 / 0.2². */
export const FALLBACK_PENALTY = 30;
/** Close enough to tell one penalty from the next. */
const PATH_SEARCH = { maxIterations: 25, tolerance: 2e-5, refresh: 'when needed', report: () => undefined } as const;

/** A sample's Hessian is off by a few percent, so it tells a move that costs this many tolerances to within one. */
const SHORT_MOVE = 10;

/** A point of the rows, with the sample's Hessian where there is a sample. */
async function startAt({ likelihood, sampled }: Problem, beta: Float64Array, rows: Rows): Promise<Point> {
  if (!sampled) return likelihood.at(beta, rows);
  return likelihood.at(beta, rows, (await likelihood.at(beta, { ...rows, sample: true })).hessian);
}

async function coldStart({ likelihood, design, sampled }: Problem, rows: Rows, penalty: number): Promise<Point> {
  const [{ rows: count, late }] = design.terms[0].group.cells;
  const beta = new Float64Array(likelihood.columns);
  beta[0] = Math.log(late / (count - late));
  if (!sampled) return likelihood.at(beta, rows);
  const sample = { ...rows, sample: true };
  const search = { ...PATH_SEARCH, ...SAMPLE_SEARCH, tolerance: PATH_SEARCH.tolerance, rows: sample, penalty };
  const rough = await minimise(likelihood, await likelihood.at(beta, sample), search);
  return likelihood.at(rough.beta, rows, rough.point.hessian);
}

/** Gives the levels that only the latest days have their factor's mean effect, as scoring would. */
function withUnseen(beta: Float64Array, { columns, terms }: Design): Float64Array {
  const earlier = ({ rows, latest }: { rows: number; latest: number }): number => rows - latest;
  const all = earlier(terms[0].group.cells[0]);
  const means = new Map<Product, number>();
  columns.forEach(({ product, cell }, at) => {
    means.set(product, (means.get(product) ?? 0) + (beta[at] * earlier(product.group.cells[cell])) / all);
  });
  return Float64Array.from(columns, ({ product, cell }, at) =>
    earlier(product.group.cells[cell]) ? beta[at] : (means.get(product) ?? 0),
  );
}

/** The penalty whose fit to the earlier training days has the least deviance on the latest. */
async function choosePenalty(problem: Problem): Promise<{ penalty: number; beta: Float64Array }> {
  const { likelihood, design, progress } = problem;
  const rows = { days: 'earlier' } as const;
  let point = await coldStart(problem, rows, PENALTIES[0]);
  let best = { penalty: PENALTIES[0], beta: point.beta, deviance: Infinity };
  for (const [position, penalty] of PENALTIES.entries()) {
    if (position > PENALTIES.indexOf(best.penalty) + 2) break;
    progress(`trying penalty ${penalty}`);
    const solution = await minimise(likelihood, point, { ...PATH_SEARCH, rows, penalty });
    point = solution.point;
    const beta = withUnseen(solution.beta, design);
    const { deviance } = await likelihood.at(beta, { days: 'latest' }, point.hessian);
    if (deviance < best.deviance) best = { penalty, beta, deviance };
  }
  return best;
}

interface RidgeOptions {
  tolerance?: number;
  /** For each column, the sign that its coefficient may have, or 0 for either. */
  signs?: Int8Array;
  /** Coefficients that are near the solution. */
  start?: Float64Array;
}

export async function fitRidge(
  problem: Problem,
  ridge: number | 'auto',
  { tolerance = TOLERANCE, signs, start: near }: RidgeOptions,
): Promise<Solution & { penalty: number }> {
  const { likelihood, design, maxIterations, progress } = problem;
  // The penalty has to outweigh float32's rounding, as nothing else tells collinear columns apart.
  const least = ridge === 'auto' ? Math.min(...PENALTIES) : ridge;
  if (least >= Math.max(1, 1e-8 * design.terms[0].group.cells[0].rows)) likelihood.size = 4;

  const rows = { days: 'all' } as const;
  const { penalty, beta } = ridge === 'auto' ? await choosePenalty(problem) : { penalty: ridge, beta: near };
  let start = beta ? await startAt(problem, beta, rows) : await coldStart(problem, rows, penalty);
  const report = (iteration: number): void => progress(`iteration ${iteration}`);
  const search = { rows, penalty, maxIterations, tolerance, refresh: 'when needed', report } as const;
  // Columns of the wrong sign are pinned at 0 until none is left. Until then a rough fit is enough to tell which they are.
  for (let rough = tolerance === TOLERANCE && (signs?.some(Boolean) ?? false); ;) {
    const solution = await minimise(
      likelihood,
      start,
      rough ? { ...search, tolerance: PATH_SEARCH.tolerance } : search,
    );
    const wrong = [...solution.beta.keys()].filter((at) => signs && solution.beta[at] * signs[at] < 0);
    if (!wrong.length && !rough) return { ...solution, penalty };
    rough &&= wrong.length > 0;
    likelihood.pin(wrong);
    const allowed = solution.beta.map((it, at) => (wrong.includes(at) ? 0 : it));
    const { point } = solution;
    const guess = tolerance > TOLERANCE && likelihood.near(point, allowed, SHORT_MOVE * tolerance * point.deviance);
    start = guess || (await likelihood.at(allowed, rows, point.hessian));
  }
}
