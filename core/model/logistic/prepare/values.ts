// A reading's value for each row of a frame whose columns lie in the kernel's memory. `room` lies there too.
import { BLOCK_ROWS } from '../../../frames/file';
import type { Frame } from '../../../frames/frame';
import { columnOf, evaluateExpression } from '../../predictor/columns';
import type { Expression } from '../../scoring/model-file';
import { roundUp, type Kernel } from './kernel';

/** Larger results are cut to this, so that they are refused as too large and not taken for missing. */
const MAX_FLOAT = 3e38;
/** Whole numbers below this find their code in a table, which is faster than a map. */
const SMALL = 4096;

const results = new Float64Array(BLOCK_ROWS);

/** The address of a factor's codes, which are positions in `levels`, or -1. */
export interface Coded {
  codes: number;
  levels: readonly string[];
}

export function codedOf(of: Expression, frame: Frame, kernel: Kernel, room: number): Coded {
  const column = of.op === 'column' ? columnOf(frame, of.name) : undefined;
  if (column?.type === 'factor') return { codes: column.values.byteOffset, levels: column.levels };
  const values = evaluateExpression(of, frame, results.subarray(0, frame.rows));
  const codes = new Int32Array(kernel.memory.buffer, room, frame.rows);
  const known = new Map<number, number>();
  const small = new Int32Array(SMALL).fill(-1);
  for (let row = 0; row < codes.length; row++) {
    const value = values[row];
    const isSmall = (value & (SMALL - 1)) === value;
    let code = isSmall ? small[value] : -1;
    if (code < 0 && !Number.isNaN(value)) {
      code = known.get(value) ?? known.size;
      known.set(value, code);
      if (isSmall) small[value] = code;
    }
    codes[row] = code;
  }
  return { codes: room, levels: Array.from(known.keys(), String) };
}

/** The address of the values as float32. A missing one is not finite. */
export function floatsOf(of: Expression, frame: Frame, kernel: Kernel, room: number): number {
  const column = of.op === 'column' ? columnOf(frame, of.name) : undefined;
  if (column?.type === 'number') return column.values.byteOffset;
  if (column?.type === 'integer') kernel.toFloats(room, column.values.byteOffset, roundUp(frame.rows, 16));
  else {
    const values = evaluateExpression(of, frame, results.subarray(0, frame.rows));
    const floats = new Float32Array(kernel.memory.buffer, room, frame.rows);
    for (let row = 0; row < floats.length; row++) {
      floats[row] = Math.abs(values[row]) > MAX_FLOAT ? MAX_FLOAT : values[row];
    }
  }
  return room;
}
