import { closest, distance } from 'fastest-levenshtein';
import { knownColumns, refusalOf, type ColumnSettings } from '../../flights/features/carried';
import { JOINED_COLUMNS } from '../../flights/features/columns';
import { OUTCOME } from '../../flights/features/outcome';
import { dotColumns } from '../../flights/features/recipes';
import { isTrackRecord } from '../../flights/features/track-records';
import type { Description } from '../../flights/tables/outputs';
import type { ColumnType } from '../../frames/frame';
import type { FormulaText } from './text';

/** The factors whose levels are numbers. Any other's are names, even where they are spelled in digits. */
const DATE_FACTORS = ['Year', 'Month', 'DayofMonth', 'DayOfWeek'];

/** What decides which columns a formula may name. */
export interface Table extends ColumnSettings {
  /** Only the joined table tells the type of a carried column. Until there is one, any use of it is let through. */
  description?: Pick<Description, 'columns'>;
}

export interface Scope {
  source: FormulaText;
  table: Table;
}

export function nearest(name: string, valid: readonly string[]): string {
  const lowered = valid.map((it) => it.toLowerCase());
  return valid[lowered.indexOf(closest(name.toLowerCase(), lowered))];
}

function typeIn({ recipe, description }: Table, name: string): ColumnType | undefined {
  if (Object.hasOwn(JOINED_COLUMNS[recipe], name)) return JOINED_COLUMNS[recipe][name];
  return description?.columns.find((column) => column.name === name)?.type;
}

export const isName = (name: string, table: Table): boolean =>
  typeIn(table, name) === 'factor' && !DATE_FACTORS.includes(name);

export const mayBeName = (name: string, table: Table): boolean => isName(name, table) || !typeIn(table, name);

/** The type of a column that a term may use. `at` is the name's place in the formula. */
export function typeOfColumn(name: string, at: number, { source, table }: Scope): ColumnType {
  const { recipe, outcome = OUTCOME } = table;
  if (name === outcome) throw source.mistake(`${name} is the outcome, so it can't be a term.`, 'Remove it.', at);
  const refusal = refusalOf(name, table);
  if (refusal) throw source.mistake(refusal.problem, refusal.remedy, at);
  if (isTrackRecord(name)) {
    const remedy = recipe === 'classic' ? 'Use recipe forecast.' : `Write it alone, as in Carrier + ${name}.`;
    throw source.mistake(`${name} can only be a term of its own, in a formula of forecast or live.`, remedy, at);
  }
  const known = knownColumns(table);
  if (Object.hasOwn(JOINED_COLUMNS[recipe], name) || known.includes(name)) return typeIn(table, name) ?? 'number';
  const other = Object.entries(JOINED_COLUMNS).find(([, columns]) => Object.hasOwn(columns, name));
  if (other) throw source.mistake(`The ${recipe} recipe has no column ${name}.`, `Use recipe ${other[0]}.`, at);
  // The nearest spelling to these would be a weather column.
  const meant = /^(origin|dest)$/i.test(name) ? `${name}AirportID` : name;
  const guess = nearest(meant, [...dotColumns(recipe), ...known]);
  const ofTheUser =
    distance(meant.toLowerCase(), guess.toLowerCase()) > 3
      ? ' If your files have it, name it in columns and known.'
      : '';
  throw source.mistake(`There is no column ${name}.`, `Did you mean ${guess}?${ofTheUser}`, at);
}

export function checkIsNumber(name: string, at: number, scope: Scope): void {
  typeOfColumn(name, at, scope);
  if (isName(name, scope.table)) {
    throw scope.source.mistake(`${name} is not a number.`, `Use it alone, or in an interaction: ${name}:Month.`, at);
  }
}
