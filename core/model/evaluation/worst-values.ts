// For each input, the value at which the test flights' predictions are highest, whatever terms make them so.
import { changed, loop, type Written } from '../../base/loops';
import { labelOf } from '../../flights/features/labels';
import { evaluateExpression } from '../predictor/columns';
import { AIRPORT_COLUMNS } from '../scoring/effects';
import type { Input } from '../scoring/model-file';
import type { Selection } from './test-rows';

/** A small airport's mean is of little interest. */
const BUSIEST = 14;
/** A value that fewer flights have is passed over: as a count and, of the hours, as a share. */
const FEWEST = { flights: 20, share: 0.005 };

/** By input and by value, the flights and the sum of their scores. */
export type ScoresByValue = Map<string, Map<string, { flights: number; sum: number }>>;

const perHourOf = (name: string): number | undefined => ({ hour: 1, hhmm: 100 })[labelOf(name).unit as string];

type Binning = [width: number, bins: number, middle: number];
const addByBin =
  loop<[totals: Written, values: Float64Array, scores: Float64Array, list: Int32Array, rows: number, ...Binning]>(
    'addByBin',
  );

function add(into: ScoresByValue, column: string, value: string, flights: number, sum: number): void {
  if (!flights) return;
  if (!into.has(column)) into.set(column, new Map());
  const before = into.get(column)!.get(value) ?? { flights: 0, sum: 0 };
  into.get(column)!.set(value, { flights: before.flights + flights, sum: before.sum + sum });
}

/** A text counts by its level, a time of day by its hour, and any other number as `low` or `high`. */
export function addScores(
  into: ScoresByValue,
  inputs: readonly Input[],
  { block, positions }: Selection,
  scores: Float64Array,
): void {
  const spare = new Float64Array(block.rows);
  for (const input of inputs) {
    const [column, perHour] = [block.columns[input.name], perHourOf(input.name)];
    const isText = column.type === 'factor';
    const names = isText
      ? column.levels
      : perHour
        ? Array.from({ length: 24 }, (_, hour) => String(hour))
        : ['low', 'high'];
    // Most flights have the best visibility, which is then both the median and the highest.
    const middle =
      input.type === 'text'
        ? 0
        : input.median === input.high
          ? input.high - 1e-4 * (input.high - input.low)
          : Math.fround(input.median);
    const totals = new Float64Array(2 * names.length);
    const numbers = isText ? spare : evaluateExpression({ op: 'column', name: input.name }, block, spare);
    if (isText) numbers.set(column.values);
    addByBin(
      changed(totals),
      numbers,
      scores,
      positions,
      positions.length,
      isText ? 1 : (perHour ?? 0),
      names.length,
      middle,
    );
    names.forEach((name, bin) => add(into, input.name, name, totals[2 * bin], totals[2 * bin + 1]));
  }
}

export interface WorstValue {
  value: string;
  /** Only the busiest airports were compared. */
  ofBusiest?: true;
}

/** An input that has one value among the test flights has none. */
export function worstValuesOf(byFile: ScoresByValue[], rows: number): Record<string, WorstValue> {
  const all: ScoresByValue = new Map();
  for (const [column, values] of byFile.flatMap((file) => [...file])) {
    for (const [value, { flights, sum }] of values) add(all, column, value, flights, sum);
  }
  const found = [...all].flatMap(([column, values]): [string, WorstValue][] => {
    const fewest = Math.max(FEWEST.flights, perHourOf(column) ? FEWEST.share * rows : 0);
    const common = [...values]
      .filter(([, { flights }]) => flights >= fewest)
      .sort(([, a], [, b]) => b.flights - a.flights);
    const compared = AIRPORT_COLUMNS.includes(column) ? common.slice(0, BUSIEST) : common;
    if (compared.length < 2) return [];
    const [[value]] = compared.toSorted(([, a], [, b]) => b.sum / b.flights - a.sum / a.flights);
    return [[column, { value, ...(compared.length < common.length && { ofBusiest: true }) }]];
  });
  return Object.fromEntries(found);
}
