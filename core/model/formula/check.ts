import { recipeOf } from '../../flights/features/recipes';
import { columnsIn } from '../scoring/operations';
import { columnsOfCondition } from './condition';
import type { Table } from './names';
import { parseFormula } from './parse';
import { parseWhere } from './where';

type Written = Table & { formula?: string; terms?: string; where?: string };

/** The joined columns that the options' formula, terms and condition name. */
export async function columnsNamed({ where, ...table }: Written): Promise<string[]> {
  const formula = table.terms === undefined ? table.formula : recipeOf(table).formula;
  const terms = formula === undefined ? [] : await parseFormula(formula, table);
  const outcome = table.outcome ?? /^\s*(\w+)\s*~/.exec(formula ?? '')?.[1];
  const conditions = where === undefined ? [] : [await parseWhere(where, { ...table, outcome })];
  return [
    ...terms.flatMap(({ variables }) => variables).flatMap(({ of }) => columnsIn(of)),
    ...conditions.flatMap(columnsOfCondition),
  ];
}

/** Throws an InputError that points at the first mistake in the options' formula or `where`. */
export async function checkFormula(options: Written): Promise<void> {
  await columnsNamed(options);
}

/** The joined columns that a formula can't do without, each once. The table says what `.` stands for. */
export async function requiredColumnsOf(formula: string, table: Table): Promise<string[]> {
  const terms = await parseFormula(formula, table);
  const required = terms.flatMap(({ variables }) => variables).filter(({ optional }) => !optional);
  return [...new Set(required.flatMap(({ of }) => columnsIn(of)))];
}
