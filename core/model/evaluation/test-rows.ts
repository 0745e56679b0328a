import type { Period } from '../../base/calendar';
import { begun, changed, filled, loop, type Written } from '../../base/loops';
import type { Outcome } from '../../flights/features/outcome';
import type { Frame } from '../../frames/frame';
import { HOLDS, truthOf, type Condition } from '../formula/condition';
import { columnOf, evaluateExpression } from '../predictor/columns';
import { DATE_COLUMNS, factorOf } from '../split/sides';

export { factorOf };

/** What says which flight a prediction is for, beside its date. */
export const NAME_COLUMNS = ['Carrier', 'OriginAirportID', 'DestAirportID'];

/** Some rows of a block. */
export interface Selection {
  block: Frame;
  positions: Int32Array;
  /** No row is dated outside it. */
  period: Period;
  /** These three are as long as the block. `months` counts from January of the year 0. */
  days: Int32Array;
  months: Int32Array;
  late: Int32Array;
}

type Dated = [list: Written, days: Written, months: Written, period: Written];
type Dates = [years: Float64Array, months: Float64Array, dates: Float64Array];
type Wanted = [outcomes: Int32Array, truth: Uint8Array | undefined, holds: number];
const listDated = loop<[...Dated, ...Dates, ...Wanted, rows: number]>('listDated');
const listScored = loop<[list: Written, listed: Int32Array, rows: number, scores: Float64Array]>('listScored');

/** The block's rows that are dated within `test`, have an outcome and meet the condition. */
export function testRowsOf(block: Frame, test: Period, outcome: Outcome, where?: Condition): Selection {
  const dates = DATE_COLUMNS.map((name) => evaluateExpression({ op: 'column', name }, block)) as Dates;
  const late = columnOf(block, outcome.column).values as Int32Array;
  const [positions, days, months] = [0, 1, 2].map(() => new Int32Array(block.rows));
  const ends = Int32Array.of(Math.max(test.from, -(2 ** 30)), Math.min(test.to, 2 ** 30));
  const dated: Dated = [begun(positions), filled(days), filled(months), changed(ends)];
  const count = listDated(...dated, ...dates, late, where && truthOf(where, block), HOLDS, block.rows);
  const [from, to] = ends;
  return { block, positions: positions.subarray(0, count), period: { from, to }, days, months, late };
}

export function withScores(selection: Selection, scores: Float64Array): Selection {
  const positions = new Int32Array(selection.positions.length);
  const count = listScored(begun(positions), selection.positions, positions.length, scores);
  return { ...selection, positions: positions.subarray(0, count) };
}

export function evenlySpaced(positions: Int32Array, most: number): Int32Array {
  const length = Math.min(positions.length, most);
  return Int32Array.from({ length }, (_, at) => positions[Math.floor((at * positions.length) / length)]);
}
