import { MISSING, type FactorColumn, type Frame } from '../../frames/frame';
import { Delay, PERCENTILES } from '../../model/minutes/delay';
import { TRAIT_COLUMNS, indicesIn, traitsIn } from '../../model/minutes/traits';
import type { Basis, Minutes } from '../../model/scoring/model-file';

export const MINUTES_COLUMNS = Object.keys(PERCENTILES).map((name) => `Minutes_${name.toUpperCase()}`);

export const TRAIT_INPUTS = TRAIT_COLUMNS.map((name) => ({
  name,
  type: /^Carrier$|AirportID$/.test(name) ? ('text' as const) : ('number' as const),
}));

/** The percentiles of each scored flight's delay. */
export function minutesColumns(
  minutes: Minutes,
  traits: Frame,
  scores: Float64Array,
  bases?: FactorColumn,
): Frame['columns'] {
  const [shares, indicesAt] = [Object.values(PERCENTILES), indicesIn(minutes, traitsIn(traits))];
  const columns = shares.map(() => new Int32Array(scores.length).fill(MISSING));
  for (let row = 0; row < scores.length; row++) {
    if (Number.isNaN(scores[row])) continue;
    const delay = new Delay(
      minutes,
      bases?.levels[bases.values[row]] as Basis | undefined,
      indicesAt(row),
      scores[row],
    );
    for (let at = 0; at < shares.length; at++) columns[at][row] = delay.percentile(shares[at]);
  }
  return Object.fromEntries(MINUTES_COLUMNS.map((name, at) => [name, { type: 'integer', values: columns[at] }]));
}
