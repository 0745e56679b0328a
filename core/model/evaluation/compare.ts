import type { WorkContext } from '../../engine/steps/step';
import type { Airport } from '../../flights/airports/roster';
import type { BinaryTable } from '../../flights/tables/outputs';
import type { Predictor } from '../predictor/predictor';
import { predictorOf } from '../predictor/predictor-of';
import type { FittedModel } from '../scoring/model-file';
import type { Split } from '../split/outputs';
import type { Comparison, Performance } from './outputs';
import { allEnded, measureModel, scoreFiles, testSetOf, totalsOf } from './test-set';

/** The challenger's table, and what is known of it. */
export interface Ground {
  binary: BinaryTable;
  split: Split;
  /** Those of the test rows. Of two with one name, the later counts. */
  airports: readonly Airport[];
  /** The challenger on all the test rows that it can score, if that is known. */
  measured?: Performance;
}

const termsOf = ({ learner, formula, terms }: Predictor): string => JSON.stringify([learner, formula, terms]);

/**
 * Both models on the test rows that both can score. Undefined if their outcomes differ, if one needs a column that the
 * table lacks, or if those rows aren't of both classes.
 */
export async function compareModels(
  context: WorkContext,
  { binary, split, airports, measured }: Ground,
  challenger: FittedModel,
  champion: FittedModel,
): Promise<Comparison | undefined> {
  const [ours, theirs] = [challenger, champion].map((model) => predictorOf(model));
  const columns = new Set(binary.description.columns.map(({ name }) => name));
  if (ours.outcome.column !== theirs.outcome.column) return undefined;
  if (![...ours.inputs, ...theirs.inputs].every(({ name }) => columns.has(name))) return undefined;

  // Night after night the terms are the same, and so are the rows that they can score.
  const known = termsOf(ours) === termsOf(theirs) ? measured : undefined;
  const defender = { model: champion, airports: new Map(airports.map((it) => [it.name, theirs.nameOf(it)])) };
  const models = known ? [defender] : [{ model: challenger }, defender];
  const testSet = testSetOf(binary, split);
  return context.workspace.withScratch(async (scratch) => {
    const scored = await scoreFiles(context, testSet, models, scratch);
    const { rows, late } = totalsOf(scored);
    if (late === 0 || late === rows) return undefined;
    const evaluations = await allEnded(models.map((_, at) => measureModel(context, testSet, scored, at)));
    const both = known ? [known, ...evaluations] : evaluations;
    const [first, second] = both.map(({ metrics, curve }): Performance => ({ rows, late, metrics, curve }));
    return { challenger: first, champion: second };
  });
}
