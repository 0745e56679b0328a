import { HINDSIGHT_COLUMNS, RECENT_FEATURES, WEATHER_COLUMNS } from './columns';
import type { RecipeName } from './join-settings';

/** What is known of a flight at its cutoff, richest first. Each basis has all the columns of those after it. */
export const BASES = ['operations', 'weather', 'schedule'] as const;
export type Basis = (typeof BASES)[number];

/** The bases that a recipe's columns reach, richest first. `classic` has one fit, which needs its weather. */
export const BASES_OF: Record<RecipeName, readonly Basis[]> = {
  classic: ['weather'],
  forecast: ['weather', 'schedule'],
  live: BASES,
};

const OPERATIONS = new Set<string>([...HINDSIGHT_COLUMNS, ...RECENT_FEATURES]);

/** The poorest basis that has a joined column. A carried column that is known in advance belongs to the schedule. */
export function basisOfColumn(name: string): Basis {
  if (OPERATIONS.has(name)) return 'operations';
  return WEATHER_COLUMNS.includes(name) ? 'weather' : 'schedule';
}

export const basisHas = (basis: Basis, column: string): boolean =>
  BASES.indexOf(basisOfColumn(column)) >= BASES.indexOf(basis);
