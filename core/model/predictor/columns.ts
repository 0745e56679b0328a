import { filled, loop, type Values, type Written } from '../../base/loops';
import type { Column, Frame } from '../../frames/frame';
import { gatherDoubles } from '../../frames/gather';
import { distinctOf } from '../../frames/numbering';
import type { Expression } from '../scoring/model-file';
import { BINARY, type BinaryOp, UNARY, finite, numberIn } from '../scoring/operations';

export function columnOf(frame: Frame, name: string): Column {
  if (!Object.hasOwn(frame.columns, name)) throw new Error(`The table has no column ${name}.`);
  return frame.columns[name];
}

type Widen = [to: Written, values: Values, rows: number];
const WIDEN = { number: loop<Widen>('widenNumbers'), integer: loop<Widen>('widenIntegers') };

function numbersOf(column: Column, result: Float64Array): Float64Array {
  const values = column.values.subarray(0, result.length);
  if (column.type !== 'factor') WIDEN[column.type](filled(result), values, result.length);
  else gatherDoubles(Float64Array.from(column.levels, numberIn), values as Int32Array, NaN, result);
  return result;
}

/** Overwrites `left`. `right` is as long, or is one value for every row. */
function combine(op: BinaryOp, left: Float64Array, right: Float64Array): Float64Array {
  const rows = left.length;
  const mask = right.length === 1 ? 0 : -1;
  // Splines and interactions are made of these four: a loop each is several times faster than a call for each row.
  if (op === '-') for (let row = 0; row < rows; row++) left[row] = finite(left[row] - right[row & mask]);
  else if (op === '*') for (let row = 0; row < rows; row++) left[row] = finite(left[row] * right[row & mask]);
  else if (op === 'max') for (let row = 0; row < rows; row++) left[row] = Math.max(left[row], right[row & mask]);
  else if (op === 'min') for (let row = 0; row < rows; row++) left[row] = Math.min(left[row], right[row & mask]);
  else {
    const apply = BINARY[op];
    for (let row = 0; row < rows; row++) left[row] = finite(apply(left[row], right[row & mask]));
  }
  return left;
}

/**
 * The expression for every row. NaN is missing. A factor gives the number that its level spells.
 * @param into An array of the frame's length to overwrite, in place of a new one.
 */
export function evaluateExpression(
  expression: Expression,
  frame: Frame,
  into: Float64Array = new Float64Array(frame.rows),
): Float64Array {
  const { rows } = frame;
  if (expression.op === 'column') return numbersOf(columnOf(frame, expression.name), into);
  if (expression.op === 'constant') return into.fill(expression.value);
  if ('left' in expression) {
    const { op, left, right } = expression;
    const other = right.op === 'constant' ? Float64Array.of(right.value) : evaluateExpression(right, frame);
    return combine(op, evaluateExpression(left, frame, into), other);
  }
  const values = evaluateExpression(expression.of, frame, into);
  if (expression.op === 'isMissing') {
    for (let row = 0; row < rows; row++) values[row] = Number.isNaN(values[row]) ? 1 : 0;
  } else if (expression.op === 'fill') {
    for (let row = 0; row < rows; row++) if (Number.isNaN(values[row])) values[row] = expression.value;
  } else if (expression.op === 'sqrt') {
    for (let row = 0; row < rows; row++) values[row] = Math.sqrt(values[row]);
  } else {
    // A reading has few distinct values, and finding those is quicker than a call for each row.
    const [apply, { codes, distinct }] = [UNARY[expression.op], distinctOf(values)];
    gatherDoubles(
      distinct.map((value) => finite(apply(value))),
      codes,
      NaN,
      values,
    );
  }
  return values;
}
