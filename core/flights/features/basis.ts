import {
  HINDSIGHT_COLUMNS,
  INBOUND_FEATURES,
  OUTLOOK_FEATURES,
  RECENT_FEATURES,
  RECORD_FEATURES,
  WEATHER_COLUMNS,
} from './columns';

/** What is known of a flight at its cutoff, richest first. Each basis has all the columns of those after it. */
export const BASES = ['operations', 'weather', 'schedule'] as const;
export type Basis = (typeof BASES)[number];

const OPERATIONS = new Set<string>([
  ...HINDSIGHT_COLUMNS,
  ...RECENT_FEATURES,
  ...RECORD_FEATURES,
  ...INBOUND_FEATURES,
  ...OUTLOOK_FEATURES,
]);
/** These count the overnight flights of other dates too, so one day's schedule alone doesn't give them. */
const WEATHER = new Set([...WEATHER_COLUMNS, 'OriginArrivals', 'DestArrivals']);

/** The poorest basis that has a joined column. A carried column that is known in advance belongs to the schedule. */
export function basisOfColumn(name: string): Basis {
  if (OPERATIONS.has(name)) return 'operations';
  return WEATHER.has(name) ? 'weather' : 'schedule';
}

export const basisHas = (basis: Basis, column: string): boolean =>
  BASES.indexOf(basisOfColumn(column)) >= BASES.indexOf(basis);

/** Whether a column needs no actual departures. A model that was trained without those has only such columns. */
export const needsNoDepartures = (name: string): boolean => !OPERATIONS.has(name) || name.endsWith('LateArrivals');
