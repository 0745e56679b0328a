import type { RecipeName } from '../../flights/features/join-settings';
import { columnsIn } from '../scoring/operations';
import { parseFormula } from './parse';

/** Throws an InputError that points at the first mistake in the options' formula. */
export async function checkFormula(options: { recipe: RecipeName; formula?: string }): Promise<void> {
  if (options.formula !== undefined) await parseFormula(options.formula, options.recipe);
}

/** The joined columns that a formula can't do without, each once. The recipe says what `.` stands for. */
export async function requiredColumnsOf(formula: string, recipe: RecipeName): Promise<string[]> {
  const terms = await parseFormula(formula, recipe);
  const required = terms.flatMap(({ variables }) => variables).filter(({ optional }) => !optional);
  return [...new Set(required.flatMap(({ of }) => columnsIn(of)))];
}
