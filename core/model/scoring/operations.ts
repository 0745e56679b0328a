import type { Expression } from './model-file';

export type UnaryOp = Exclude<Extract<Expression, { of: Expression }>['op'], 'isMissing' | 'fill'>;
export type BinaryOp = Extract<Expression, { left: Expression }>['op'];

/** NaN stands for a missing value, and so for any result that is not finite. */
export const finite = (value: number): number => value + (value - value);

export const UNARY: Record<UnaryOp, (value: number) => number> = {
  negate: (value) => -value,
  abs: Math.abs,
  sqrt: Math.sqrt,
  exp: Math.exp,
  log: Math.log,
  log1p: Math.log1p,
  floor: Math.floor,
};

const anyMissing = (left: number, right: number): boolean => Number.isNaN(left) || Number.isNaN(right);

// Columns hold float32, in which 0.01 is a little less than 0.01. Compared at that precision, `Rain >= 0.01` holds.
function comparison(holds: (left: number, right: number) => boolean): (left: number, right: number) => number {
  return (left, right) => (anyMissing(left, right) ? NaN : Number(holds(Math.fround(left), Math.fround(right))));
}

export const BINARY: Record<BinaryOp, (left: number, right: number) => number> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '^': (left, right) => (anyMissing(left, right) ? NaN : left ** right),
  min: Math.min,
  max: Math.max,
  '<': comparison((left, right) => left < right),
  '<=': comparison((left, right) => left <= right),
  '>': comparison((left, right) => left > right),
  '>=': comparison((left, right) => left >= right),
  '==': comparison((left, right) => left === right),
  '!=': comparison((left, right) => left !== right),
};

/** The expression's value for one row, or NaN. */
export function valueOf(expression: Expression, read: (column: string) => number): number {
  switch (expression.op) {
    case 'column':
      return finite(read(expression.name));
    case 'constant':
      return expression.value;
    case 'isMissing':
      return Number(Number.isNaN(valueOf(expression.of, read)));
    case 'fill': {
      const value = valueOf(expression.of, read);
      return Number.isNaN(value) ? expression.value : value;
    }
  }
  if ('of' in expression) return finite(UNARY[expression.op](valueOf(expression.of, read)));
  return finite(BINARY[expression.op](valueOf(expression.left, read), valueOf(expression.right, read)));
}

/** The columns that an expression reads, with repeats. */
export function columnsIn(expression: Expression): string[] {
  if (expression.op === 'column') return [expression.name];
  if (expression.op === 'constant') return [];
  return 'of' in expression
    ? columnsIn(expression.of)
    : [...columnsIn(expression.left), ...columnsIn(expression.right)];
}

/** A decimal number's value. Any other text gives NaN, where `Number` would make 0 of a space and 31 of `0x1F`. */
export function numberIn(text: string): number {
  return /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(text) ? finite(Number(text)) : NaN;
}
