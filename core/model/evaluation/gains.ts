// What a richer fit gains over a poorer one, flight by flight, where both have their data.
import type { Day } from '../../base/calendar';
import { kept } from '../../base/kept';
import { basisOfColumn } from '../../flights/features/basis';
import { WEATHER_COLUMNS } from '../../flights/features/columns';
import type { Frame } from '../../frames/frame';
import { evaluateExpression } from '../predictor/columns';
import type { Basis, Fit } from '../scoring/model-file';
import type { Selection } from './test-rows';

/** Fewer flights than this show nothing either way. */
const LEAST_ROWS = 50;

/** By day, the sums of 1, of the poorer fit's log loss less the richer one's, and of that gain's square. */
export type DailyGains = Map<Day, [rows: number, sum: number, squares: number]>;
/** For each pair of bases, under its `pairOf`. */
export type Gains = Map<string, DailyGains>;

export const pairOf = (richer?: Basis, poorer?: Basis): string => `${richer} over ${poorer}`;

/** 1 for each row that has a value in any of the columns which the fit's basis adds. */
function reachOf({ basis, inputs }: Fit, block: Frame): Uint8Array {
  const own = inputs.filter(({ name }) =>
    basis === 'weather' ? WEATHER_COLUMNS.includes(name) : basisOfColumn(name) === 'operations',
  );
  const reached = new Uint8Array(block.rows).fill(own.length ? 0 : 1);
  for (const { name } of own) {
    const values = evaluateExpression({ op: 'column', name }, block);
    for (let row = 0; row < block.rows; row++) if (!Number.isNaN(values[row])) reached[row] = 1;
    if (!reached.includes(0)) break;
  }
  return reached;
}

const lossOf = (score: number, late: number): number => -Math.log(Math.max(late ? score : 1 - score, 1e-15));

/** @param fits The richest first, and `scores` likewise. */
export function addGains(
  gains: Gains,
  fits: Fit[],
  scores: Float64Array[],
  { block, positions, days, late }: Selection,
): void {
  const reached = fits.map((fit) => reachOf(fit, block));
  for (let richer = 0; richer < fits.length; richer++) {
    for (let poorer = richer + 1; poorer < fits.length; poorer++) {
      const daily = kept(gains, pairOf(fits[richer].basis, fits[poorer].basis), (): DailyGains => new Map());
      for (const row of positions) {
        if (!reached[richer][row] || !reached[poorer][row]) continue;
        const gain = lossOf(scores[poorer][row], late[row]) - lossOf(scores[richer][row], late[row]);
        if (!daily.has(days[row])) daily.set(days[row], [0, 0, 0]);
        const sums = daily.get(days[row])!;
        sums[0]++;
        sums[1] += gain;
        sums[2] += gain * gain;
      }
    }
  }
}

/**
 * Whether the total gain is above its standard error. A day's flights share their luck, so that is the larger of the
 * errors by flight and by day.
 * @returns Undefined if there are too few flights to tell.
 */
export function isClearGain(byFile: readonly (DailyGains | undefined)[]): boolean | undefined {
  const days: DailyGains = new Map();
  for (const [day, [rows, sum, squares]] of byFile.flatMap((daily) => [...(daily ?? [])])) {
    const before = days.get(day) ?? [0, 0, 0];
    days.set(day, [before[0] + rows, before[1] + sum, before[2] + squares]);
  }
  const all = [...days.values()];
  const [rows, sum, squares] = [0, 1, 2].map((at) => all.reduce((total, day) => total + day[at], 0));
  if (rows < LEAST_ROWS) return undefined;
  const spread = all.reduce((total, [count, gain]) => total + (gain - (count * sum) / rows) ** 2, 0);
  const byDay = all.length > 1 ? (spread * all.length) / (all.length - 1) : 0;
  return sum > Math.sqrt(Math.max(0, squares - sum ** 2 / rows, byDay));
}
