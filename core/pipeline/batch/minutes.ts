import { MISSING, type FactorColumn, type Frame } from '../../frames/frame';
import { Delay, PERCENTILES } from '../../model/minutes/delay';
import { TRAIT_COLUMNS, levelsIn } from '../../model/minutes/traits';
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
  const [shares, levelsAt] = [Object.values(PERCENTILES), levelsIn(traits)];
  const columns = shares.map(() => new Int32Array(scores.length).fill(MISSING));
  scores.forEach((score, row) => {
    if (Number.isNaN(score)) return;
    const delay = new Delay(minutes, bases?.levels[bases.values[row]] as Basis | undefined, levelsAt(row), score);
    shares.forEach((share, at) => (columns[at][row] = delay.percentile(share)));
  });
  return Object.fromEntries(MINUTES_COLUMNS.map((name, at) => [name, { type: 'integer', values: columns[at] }]));
}
