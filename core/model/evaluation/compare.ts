import type { WorkContext } from '../../engine/steps/step';
import type { BinaryTable } from '../../flights/tables/outputs';
import type { FittedModel } from '../scoring/model-file';
import type { Split } from '../split/outputs';
import type { Comparison, Performance } from './outputs';
import { allEnded, measureModel, scoreFiles, testSetOf, totalsOf } from './test-set';

const termsOf = ({ formula, terms }: FittedModel): string => JSON.stringify([formula, terms.map(({ label }) => label)]);

/**
 * Both models on the test rows that both can score. Undefined if one needs a column that the table lacks,
 * or if those rows aren't of both classes.
 * @param measured The challenger on all the test rows that it can score, if that is known.
 */
export async function compareModels(
  context: WorkContext,
  binary: BinaryTable,
  split: Split,
  challenger: FittedModel,
  champion: FittedModel,
  measured?: Performance,
): Promise<Comparison | undefined> {
  // Night after night the terms are the same, and so are the rows that they can score.
  const known = termsOf(challenger) === termsOf(champion) ? measured : undefined;
  const models = (known ? [champion] : [challenger, champion]).map(({ inputs, intercept, terms }) => ({
    inputs,
    intercept,
    terms,
  }));
  const columns = new Set(binary.description.columns.map(({ name }) => name));
  if (!models.every(({ inputs }) => inputs.every(({ name }) => columns.has(name)))) return undefined;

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
