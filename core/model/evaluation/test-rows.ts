import { type Day, type Period, dayOf } from '../../base/calendar';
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

/** The block's rows that are dated within `test`, have an outcome and meet the condition. */
export function testRowsOf(block: Frame, test: Period, outcome: Outcome, where?: Condition): Selection {
  const truth = where && truthOf(where, block);
  const [years, numbers, dates] = DATE_COLUMNS.map((name) => evaluateExpression({ op: 'column', name }, block));
  const late = columnOf(block, outcome.column).values as Int32Array;
  const [positions, days, months] = [0, 1, 2].map(() => new Int32Array(block.rows));
  const period = { from: test.to, to: test.from };
  let count = 0;
  let month = -1;
  let eve: Day = 0;
  for (let row = 0; row < block.rows; row++) {
    if (12 * years[row] + numbers[row] - 1 !== month) {
      month = 12 * years[row] + numbers[row] - 1;
      eve = dayOf(years[row], numbers[row], 0);
    }
    const day = eve + dates[row];
    days[row] = day;
    months[row] = month;
    if (day < test.from || day > test.to || late[row] < 0 || (truth && truth[row] !== HOLDS)) continue;
    positions[count++] = row;
    if (day < period.from) period.from = day;
    if (day > period.to) period.to = day;
  }
  return { block, positions: positions.subarray(0, count), period, days, months, late };
}

export function withScores(selection: Selection, scores: Float64Array): Selection {
  const positions = new Int32Array(selection.positions.length);
  let count = 0;
  for (let at = 0; at < positions.length; at++) {
    if (!Number.isNaN(scores[selection.positions[at]])) positions[count++] = selection.positions[at];
  }
  return { ...selection, positions: positions.subarray(0, count) };
}
