import type { Frame } from '../../frames/frame';
import { cellAt } from '../../frames/rows';
import { columnOf, evaluateExpression } from '../predictor/columns';
import type { Expression } from '../scoring/model-file';
import { columnsIn } from '../scoring/operations';

/** The option `where`, parsed. */
export type Condition =
  | { op: 'and' | 'or'; of: Condition[] }
  | { op: 'not'; of: [Condition] }
  | { op: 'among'; column: string; levels: string[] }
  | { op: 'missing'; column: string }
  /** Holds unless it is 0. */
  | { op: 'number'; value: Expression };

// In this order `and` is the least of its parts and `or` the greatest, which is R's logic of missing values.
const [FAILS, UNKNOWN] = [0, 1];
export const HOLDS = 2;

export function columnsOfCondition(condition: Condition): string[] {
  if ('of' in condition) return condition.of.flatMap(columnsOfCondition);
  return 'column' in condition ? [condition.column] : columnsIn(condition.value);
}

/** For each row, HOLDS or something less. */
export function truthOf(condition: Condition, frame: Frame): Uint8Array {
  const truth = new Uint8Array(frame.rows);
  if (condition.op === 'number') {
    const values = evaluateExpression(condition.value, frame);
    return truth.map((_, row) => (Number.isNaN(values[row]) ? UNKNOWN : values[row] ? HOLDS : FAILS));
  }
  if ('of' in condition) {
    const parts = condition.of.map((part) => truthOf(part, frame));
    if (condition.op === 'not') return parts[0].map((it) => HOLDS - it);
    const pick = condition.op === 'and' ? Math.min : Math.max;
    return parts.reduce((all, part) => all.map((it, row) => pick(it, part[row])));
  }
  const column = columnOf(frame, condition.column);
  if (condition.op === 'missing') return truth.map((_, row) => (cellAt(column, row) === null ? HOLDS : FAILS));
  if (column.type !== 'factor') throw new Error(`${condition.column} is not a factor.`);
  const byLevel = column.levels.map((level) => (condition.levels.includes(level) ? HOLDS : FAILS));
  return truth.map((_, row) => (column.values[row] < 0 ? UNKNOWN : byLevel[column.values[row]]));
}

/** The condition with other levels in its comparisons of text. */
export function withLevels(condition: Condition, levelsFor: (column: string, level: string) => string[]): Condition {
  if ('of' in condition) {
    return { ...condition, of: condition.of.map((part) => withLevels(part, levelsFor)) } as Condition;
  }
  if (condition.op !== 'among') return condition;
  return { ...condition, levels: condition.levels.flatMap((level) => levelsFor(condition.column, level)) };
}
