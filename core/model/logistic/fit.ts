// The fit goes through prepare/, design/, passes/ and solver/, each of which imports only from those before it.
// Three words are theirs:
// - A lane is a few factors that share one column of the prepared rows, such as Carrier with DayOfWeek.
// - A cell is one combination of levels, such as AA on Monday. In each lane, a row is in exactly one cell.
// - A slot is a place in a pass's sums. A lane has one for each cell, and each number has one.
import { counted } from '../../base/wording';
import type { WorkContext } from '../../engine/steps/step';
import type { JoinSettings } from '../../flights/features/join-settings';
import type { BinaryTable } from '../../flights/tables/outputs';
import { parseFormula } from '../formula/parse';
import type { FitFacts, FittedModel } from '../scoring/model-file';
import type { RowCounts, Split } from '../split/outputs';
import { inputsOf, levelsByName, nullDevianceOf, separationWarnings } from './describe';
import { designOf } from './design/design';
import { Estimates } from './estimates';
import { Journal } from './passes/journal';
import { Links } from './passes/links';
import { momentsOf } from './passes/moments';
import { Passes } from './passes/passes';
import { slotsOf } from './passes/shape';
import { readTrainingRows } from './prepare/training-rows';
import { Likelihood } from './solver/likelihood';
import { FALLBACK_PENALTY, fitRidge } from './solver/ridge';
import { fitUnpenalised } from './solver/unpenalised';

export interface FitSettings extends JoinSettings {
  formula: string;
  ridge: number | 'auto';
  maxIterations: number;
}

export interface FitTask {
  binary: BinaryTable;
  split: Split;
  settings: FitSettings;
  /** The store's folder for this fit's checkpoints. */
  checkpoints: string;
}

export interface Fit {
  model: FittedModel;
  rows: RowCounts;
  warnings: string[];
}

export interface Tuning {
  /** With twice this many training rows or more, the fit starts from a sample of about this size. */
  sampleRows: number;
  checkpointAfterMs: number;
}

const TUNING: Tuning = { sampleRows: 300_000, checkpointAfterMs: 4000 };

async function fitIn(
  folder: string,
  context: WorkContext,
  task: FitTask,
  journal: Journal,
  tuning: Tuning,
): Promise<Fit> {
  const { binary, split } = task;
  const { ridge: wanted, maxIterations, ...stated } = task.settings;
  const formula = await parseFormula(stated.formula, stated.recipe);
  const training = await readTrainingRows(context, { binary, split, formula }, folder, tuning.sampleRows);
  const { layout, census, sampled, rows, warnings } = training;

  const penalised = wanted !== 0;
  const design = designOf(layout, census, penalised);
  const slots = slotsOf(layout, census, design);
  const passes = new Passes(context, census, slots, journal);
  // Only a penalty makes the result depend on how the numbers are standardised.
  const moments = await momentsOf(passes, { days: 'all', sample: sampled && !penalised });
  const links = new Links(design, slots, passes.places, moments, penalised);
  const likelihood = new Likelihood(design.columns.length, passes, links, moments, context.signal);
  const problem = { likelihood, design, sampled, maxIterations, progress: (text: string) => context.progress(text) };

  const [{ latest }] = design.terms[0].group.cells;
  const ridge = wanted === 'auto' && (latest === 0 || latest === rows.train) ? FALLBACK_PENALTY : wanted;
  if (ridge !== wanted)
    warnings.push(`There are too few training days to choose the ridge penalty, so it is ${ridge}.`);
  design.columns.forEach(({ product: { number, group } }, at) => {
    if (penalised && number !== undefined && !group.factors.length && moments.isConstant[number])
      likelihood.dropped.add(at);
  });
  const solution = penalised ? await fitRidge(problem, ridge) : { ...(await fitUnpenalised(problem)), penalty: 0 };

  const { beta, converged, iterations, deviance, penalty } = solution;
  const estimates = new Estimates(design, moments, beta, penalised);
  const coefficients = estimates.coefficients(
    likelihood.dropped,
    penalised ? undefined : await estimates.standardErrors(likelihood),
  );
  const rank = coefficients.filter(({ dropped }) => !dropped).length;
  const aic = penalised ? null : deviance + 2 * rank;
  const fit: FitFacts = { converged, iterations, rank, deviance, nullDeviance: nullDevianceOf(census), aic };
  if (!penalised) warnings.push(...separationWarnings(design));
  if (!converged) {
    warnings.push(
      `The fit did not converge in ${counted(iterations, 'iteration')}. Raise max-iterations, or set ridge.`,
    );
  }
  const model: FittedModel = {
    format: 1,
    ...stated,
    penalty,
    inputs: inputsOf(layout, census, binary.description),
    levels: levelsByName(design),
    coefficients,
    intercept: estimates.intercept,
    terms: estimates.terms(slots),
    fit,
  };
  return { model, rows, warnings };
}

/** Fits the formula to the training rows, going on from the checkpoints of an attempt that was cut short. */
export async function fitModel(context: WorkContext, task: FitTask, tuning = TUNING): Promise<Fit> {
  const journal = new Journal(context.workspace.store, task.checkpoints, tuning.checkpointAfterMs);
  const fit = await context.workspace.withScratch((folder) => fitIn(folder, context, task, journal, tuning));
  await journal.remove();
  return fit;
}
