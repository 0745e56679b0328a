// What sets apart flights that are equally likely to be late: a padded flight that is on time is early.
import type { Frame } from '../../frames/frame';
import { cellAt, type Cell } from '../../frames/rows';
import type { TraitEffects } from '../scoring/model-file';

export const TRAIT_COLUMNS = [
  'Carrier',
  'OriginAirportID',
  'DestAirportID',
  'CRSDepTime',
  'PlannedMinutes',
  'Padding',
  'RoutePadding',
];
export const TRAITS = ['carrier', 'origin', 'dest', 'hour', 'length', 'padding', 'routePadding', 'service'] as const;
export type Trait = (typeof TRAITS)[number];

/** A flight's level of each of TRAITS. */
export type Levels = (string | number)[];

const stepOf = (value: Cell | undefined, size: number, most: number): string | number =>
  typeof value === 'number' && Number.isFinite(value)
    ? Math.max(-most, Math.min(most, Math.round(value / size))) + 0
    : '';

/** @param cells Those of TRAIT_COLUMNS. */
export function levelsOf([carrier, origin, dest, hour, planned, padding, routePadding]: (Cell | undefined)[]): Levels {
  return [
    carrier ?? '',
    origin ?? '',
    dest ?? '',
    stepOf(hour, 1, 24),
    stepOf(Math.log2(Number(planned)), 0.25, 40),
    stepOf(padding, 5, 20),
    stepOf(routePadding, 2, 8),
    `${carrier} ${origin} ${dest}`,
  ];
}

export function levelsIn({ columns }: Frame): (row: number) => Levels {
  const own = TRAIT_COLUMNS.map((name) => columns[name]);
  return (row) => levelsOf(own.map((column) => cellAt(column, row)));
}

/** The sum of a flight's effects. A level that training never saw adds nothing. */
export function indexOf(effects: TraitEffects, levels: Levels): number {
  let sum = 0;
  for (let at = 0; at < TRAITS.length; at++) {
    const effect: unknown = effects[TRAITS[at]]?.[levels[at]];
    if (typeof effect === 'number') sum += effect;
  }
  return sum;
}
