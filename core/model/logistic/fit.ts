// The fit goes through prepare/, design/, passes/ and solver/, each of which imports only from those before it.
// Three words are theirs:
// - A lane is a few factors that share one column of the prepared rows, such as Carrier with DayOfWeek.
// - A cell is one combination of levels, such as AA on Monday. In each lane, a row is in exactly one cell.
// - A slot is a place in a pass's sums. A lane has one for each cell, and each number has one.
import type { WorkContext } from '../../engine/steps/step';
import type { JoinSettings } from '../../flights/features/join-settings';
import { outcomeOf } from '../../flights/features/outcome';
import type { BinaryTable } from '../../flights/tables/outputs';
import { formulaOf, termsByBasis } from '../formula/bases';
import { parseFormula } from '../formula/parse';
import type { FormulaTerm } from '../formula/terms';
import type { Basis, FittedModel } from '../scoring/model-file';
import type { RowCounts, Split } from '../split/outputs';
import type { History } from '../track-records/history';
import { Journal } from './passes/journal';
import { narrowed, readTrainingRows, type TrainingRows } from './prepare/training-rows';
import { solve, type Start } from './solve';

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
  /** Given for `forecast` and `live`, which also fit the terms that each poorer basis has. */
  history?: History;
  leftovers?: Leftovers;
}

/** What a large fit of `forecast` or `live` leaves, so that a refit need only add the test days. */
export interface Leftovers {
  /** Takes the prepared rows, and outlasts both fits. */
  folder: string;
  training?: TrainingRows;
  starts: Map<Basis, Start>;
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
  leftovers: Leftovers,
  context: WorkContext,
  task: FitTask,
  journal: Journal,
  tuning: Tuning,
): Promise<Fit> {
  const { binary, split, history } = task;
  const { ridge, maxIterations, ...stated } = task.settings;
  const outcome = outcomeOf(stated.outcome);
  const read = (formula: FormulaTerm[], into: string, earlier?: TrainingRows): Promise<TrainingRows> =>
    readTrainingRows(
      context,
      { binary, split, formula, outcome, eras: history?.eras, earlier },
      into,
      tuning.sampleRows,
    );
  const formula = await parseFormula(stated.formula, { ...stated, description: binary.description });
  const training = await read(formula, leftovers.folder, leftovers.training);
  const rough = Boolean(history) && training.sampled;
  if (rough && training.isExtensible) leftovers.training = training;

  const [first, ...others] = termsByBasis(training.terms);
  const goal = {
    description: binary.description,
    outcome,
    ridge,
    maxIterations,
    rough,
    designEffect: history?.designEffect,
  };
  const { starts } = leftovers;
  async function solveFor(basis: Basis, within: WorkContext, rows: TrainingRows): ReturnType<typeof solve> {
    const start = starts.get(basis) ?? starts.get(first.basis);
    const solved = await solve(within, rows, { ...goal, start, journal: journal.of(basis) });
    if (rough) starts.set(basis, solved.start);
    return solved;
  }

  const richest = await solveFor(first.basis, context, training);
  const model: FittedModel = { format: 1, ...stated, ...richest.found };
  const fit = { model, rows: training.rows, warnings: [...training.warnings, ...richest.warnings] };
  if (!history) return fit;

  Object.assign(model, { format: 3, basis: first.basis }, history.records.length && { records: history.records });
  for (const { basis, terms } of others) {
    const within = { ...context, progress: (text: string) => context.progress(`${basis}: ${text}`) };
    within.progress('starting');
    const shared = narrowed(training, terms);
    const { found } = await (shared
      ? solveFor(basis, within, shared)
      : context.workspace.withScratch(async (own) => solveFor(basis, within, await read(terms, own))));
    (model.poorer ??= []).push({ basis, formula: formulaOf(outcome.column, terms), ...found });
    if (model.fit.converged && !found.fit.converged) {
      fit.warnings.push(`The fit for the basis ${basis} did not converge. Raise max-iterations, or set ridge.`);
    }
  }
  return fit;
}

/** Fits the formula to the training rows, going on from the checkpoints of an attempt that was cut short. */
export async function fitModel(context: WorkContext, task: FitTask, tuning = TUNING): Promise<Fit> {
  const journal = new Journal(context.workspace.store, task.checkpoints, tuning.checkpointAfterMs);
  const fit = await context.workspace.withScratch((folder) =>
    fitIn(task.leftovers ?? { folder, starts: new Map() }, context, task, journal, tuning),
  );
  await journal.remove();
  return fit;
}
