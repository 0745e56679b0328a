import type { Addend, FittedModel, Grouping, Term } from './model-file';
import { columnsIn } from './operations';

export const AIRPORT_COLUMNS = ['OriginAirportID', 'DestAirportID'];

/** Null is a missing value that is kept as a level. */
export type Level = string | null;

const lookups = new WeakMap<Addend, Map<string, number>>();

/** The effect of a combination of levels, if training saw it. */
export function effectOf(addend: Addend, levels: readonly Level[]): number | undefined {
  let lookup = lookups.get(addend);
  if (!lookup)
    lookups.set(addend, (lookup = new Map(addend.effects.map((it) => [JSON.stringify(it.levels), it.effect]))));
  return lookup.get(JSON.stringify(levels));
}

/** The text column that a grouping sorts by, unless it sorts by a number. */
export function textColumnOf({ of }: Grouping, model: Pick<FittedModel, 'inputs'>): string | undefined {
  if (of.op !== 'column') return undefined;
  return model.inputs.find(({ name, type }) => name === of.name && type === 'text')?.name;
}

/** The columns that a term reads, each once. */
export function columnsOfTerm({ addends }: Pick<Term, 'addends'>): string[] {
  const expressions = addends.flatMap(({ value, by }) => [...(value ? [value] : []), ...by.map(({ of }) => of)]);
  return [...new Set(expressions.flatMap(columnsIn))];
}

/** Whether a text column holds whole numbers, as years and airport ids are. Other tools may spell those `2012.0`. */
export function holdsWholeNumbers(column: string, model: Pick<FittedModel, 'terms' | 'records'>): boolean {
  const levels = [...levelsSeen(model, [column])];
  const isWhole = (level: string): boolean => /^\d+$/.test(level);
  // Airports may have codes beside their ids.
  return levels.every(isWhole) || (AIRPORT_COLUMNS.includes(column) && levels.some(isWhole));
}

/** The levels that training saw in any of these columns. */
export function levelsSeen(
  { terms, records = [] }: Pick<FittedModel, 'terms' | 'records'>,
  columns: readonly string[],
): Set<string> {
  const levels = terms.flatMap(({ addends }) =>
    addends.flatMap(({ by, effects }) =>
      by.flatMap(({ of }, at) =>
        of.op === 'column' && columns.includes(of.name) ? effects.flatMap(({ levels }) => levels[at] ?? []) : [],
      ),
    ),
  );
  const seen = new Set(levels);
  // Where a term has a column's levels, the records have no others.
  for (const { by, entries, aliases } of seen.size ? [] : records) {
    by.forEach((name, at) => {
      if (!columns.includes(name)) return;
      for (const entry of entries) if (entry.levels[at] !== null) seen.add(entry.levels[at]);
      if (AIRPORT_COLUMNS.includes(name)) for (const alias of aliases?.keys() ?? []) seen.add(alias);
    });
  }
  return seen;
}
