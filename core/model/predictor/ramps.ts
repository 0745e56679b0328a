// A spline's segments are ramps of one value. The kernel adds each in one step, where its expression would take five.
import { isDeepStrictEqual } from 'node:util';
import { changed, loop, type Values, type Written } from '../../base/loops';
import type { Frame } from '../../frames/frame';
import type { Addend, Expression } from '../scoring/model-file';
import { columnOf, evaluateExpression } from './columns';

const addRamps =
  loop<[sums: Written, values: Values, size: number, rows: number, ramps: Float64Array, count: number]>('addRamps');

/** The value that an expression is a ramp of, and that ramp as the kernel takes it. Any expression is one of itself. */
function rampOf(expression: Expression): { of: Expression; ramp: number[] } {
  if (expression.op === 'isMissing') return { of: expression.of, ramp: [1, 0, 0, 0] };
  let of: Expression = expression;
  const peel = (op: '-' | 'min' | 'max', otherwise: number): number => {
    if (of.op !== op || of.right.op !== 'constant') return otherwise;
    const { value } = of.right;
    of = of.left;
    return value;
  };
  const [offset, high, low] = [peel('-', 0), peel('min', Infinity), peel('max', -Infinity)];
  const missing = of.op === 'fill' ? Math.min(Math.max(of.value, low), high) - offset : NaN;
  return { of: of.op === 'fill' ? of.of : of, ramp: [missing, low, high, offset] };
}

/** Adds the addends that have no groupings. `spare` is overwritten. */
export function addPlain(logOdds: Float64Array, addends: Addend[], frame: Frame, spare: Float64Array): void {
  const runs: { of: Expression; ramps: number[][] }[] = [];
  for (const { value, effects, unseen } of addends) {
    const { of, ramp } = rampOf(value ?? { op: 'constant', value: 1 });
    if (!isDeepStrictEqual(runs.at(-1)?.of, of)) runs.push({ of, ramps: [] });
    runs.at(-1)!.ramps.push([...ramp, effects[0]?.effect ?? unseen]);
  }
  for (const { of, ramps } of runs) {
    const column = of.op === 'column' ? columnOf(frame, of.name) : undefined;
    const values = column?.type === 'number' ? column.values : evaluateExpression(of, frame, spare);
    addRamps(
      changed(logOdds),
      values,
      values.BYTES_PER_ELEMENT,
      frame.rows,
      new Float64Array(ramps.flat()),
      ramps.length,
    );
  }
}
