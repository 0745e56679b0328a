import { closest } from 'fastest-levenshtein';
import { JOINED_COLUMNS } from '../../flights/features/columns';
import type { RecipeName } from '../../flights/features/join-settings';
import { OUTCOME } from '../../flights/features/outcome';
import type { ColumnType } from '../../frames/frame';
import type { FormulaText } from './text';

/** The factors whose levels are names, even where they are spelled in digits. */
const NAMES = ['Carrier', 'OriginAirportID', 'DestAirportID'];

export interface Scope {
  source: FormulaText;
  recipe: RecipeName;
}

export function nearest(name: string, valid: readonly string[]): string {
  const lowered = valid.map((it) => it.toLowerCase());
  return valid[lowered.indexOf(closest(name.toLowerCase(), lowered))];
}

export const termColumns = (recipe: RecipeName): string[] =>
  Object.keys(JOINED_COLUMNS[recipe]).filter((name) => name !== OUTCOME);

/** The type of a column that a term may use. `at` is the name's place in the formula. */
export function typeOfColumn(name: string, at: number, { source, recipe }: Scope): ColumnType {
  if (name === OUTCOME) throw source.mistake(`${OUTCOME} is the outcome, so it can't be a term.`, 'Remove it.', at);
  if (Object.hasOwn(JOINED_COLUMNS[recipe], name)) return JOINED_COLUMNS[recipe][name];
  const other = Object.entries(JOINED_COLUMNS).find(([, columns]) => Object.hasOwn(columns, name));
  if (other) throw source.mistake(`The ${recipe} recipe has no column ${name}.`, `Use recipe ${other[0]}.`, at);
  throw source.mistake(`There is no column ${name}.`, `Did you mean ${nearest(name, termColumns(recipe))}?`, at);
}

export function checkIsNumber(name: string, at: number, scope: Scope): void {
  typeOfColumn(name, at, scope);
  if (NAMES.includes(name)) {
    throw scope.source.mistake(`${name} is not a number.`, `Use it alone, or in an interaction: ${name}:Month.`, at);
  }
}
