// What sets apart flights that are equally likely to be late: a padded flight that is on time is early.
import type { FactorColumn, Frame } from '../../frames/frame';
import { gather, gatherDoubles } from '../../frames/gather';
import { distinctOf } from '../../frames/numbering';
import { bitsOf, cellAt, type Cell } from '../../frames/rows';
import type { Minutes, TraitEffects } from '../scoring/model-file';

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

type Cells = (Cell | undefined)[];

/** For each trait: the positions of its columns in TRAIT_COLUMNS, and its level given their cells. */
const RULES: Record<Trait, [columns: number[], levelOf: (cells: Cells) => Levels[number]]> = {
  carrier: [[0], ([carrier]) => carrier ?? ''],
  origin: [[1], ([origin]) => origin ?? ''],
  dest: [[2], ([dest]) => dest ?? ''],
  hour: [[3], ([hour]) => stepOf(hour, 1, 24)],
  length: [[4], ([planned]) => stepOf(Math.log2(Number(planned)), 0.25, 40)],
  padding: [[5], ([padding]) => stepOf(padding, 5, 20)],
  routePadding: [[6], ([padding]) => stepOf(padding, 2, 8)],
  service: [[0, 1, 2], ([carrier, origin, dest]) => `${carrier} ${origin} ${dest}`],
};

/** A trait of many flights: each one's code, and the levels that those stand for. */
export interface Coded {
  codes: Int32Array;
  levels: Levels;
}

function appendDigit(keys: Float64Array, { values, levels }: FactorColumn): void {
  for (let row = 0; row < keys.length; row++) keys[row] = keys[row] * (levels.length + 1) + values[row];
}

/** Each of TRAITS, for a frame that has TRAIT_COLUMNS. */
export function traitsIn({ rows, columns }: Frame): Coded[] {
  const keys = new Float64Array(rows);
  return TRAITS.map((trait) => {
    const [places, levelOf] = RULES[trait];
    const own = places.map((at) => columns[TRAIT_COLUMNS[at]]);
    // Only factors come several to a trait. A number counts by its bits, so that NaN is a key too.
    keys.set(bitsOf(own[0]));
    for (const more of own.slice(1)) appendDigit(keys, more as FactorColumn);
    const { codes, distinct } = distinctOf(keys);
    const levels: Levels = [];
    for (let row = 0; levels.length < distinct.length; row++) {
      if (codes[row] === levels.length) levels.push(levelOf(own.map((column) => cellAt(column, row))));
    }
    if (own[0].type === 'factor') return { codes, levels };
    // Several numbers fall in one step.
    const steps = [...new Set(levels)];
    gather(
      Int32Array.from(levels, (level) => steps.indexOf(level)),
      codes,
      0,
      codes,
    );
    return { codes, levels: steps };
  });
}

/** A flight's three sums of effects. */
export type Indices = Record<keyof Minutes['effects'], number>;

/** A level that training never saw adds nothing. */
function effectOf(effects: TraitEffects, trait: Trait, level: Levels[number]): number {
  const effect: unknown = effects[trait]?.[level];
  return typeof effect === 'number' ? effect : 0;
}

/** @param cells One flight's, of TRAIT_COLUMNS. */
export function indicesOf({ effects }: Minutes, cells: Cells): Indices {
  const levels = TRAITS.map((trait) => RULES[trait][1](RULES[trait][0].map((at) => cells[at])));
  const sum = (own: TraitEffects): number =>
    TRAITS.reduce((all, trait, at) => all + effectOf(own, trait, levels[at]), 0);
  return { early: sum(effects.early), late: sum(effects.late), lost: sum(effects.lost) };
}

/** The same for many flights, by row. */
export function indicesIn({ effects }: Minutes, traits: Coded[]): (row: number) => Indices {
  const spare = new Float64Array(traits[0].codes.length);
  const [early, late, lost] = [effects.early, effects.late, effects.lost].map((own) => {
    const sums = new Float64Array(spare.length);
    traits.forEach(({ codes, levels }, at) => {
      if (!own[TRAITS[at]]) return;
      gatherDoubles(new Float64Array(levels.map((level) => effectOf(own, TRAITS[at], level))), codes, 0, spare);
      for (let row = 0; row < sums.length; row++) sums[row] += spare[row];
    });
    return sums;
  });
  return (row) => ({ early: early[row], late: late[row], lost: lost[row] });
}
