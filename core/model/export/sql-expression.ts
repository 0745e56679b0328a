// Only what SQLite, DuckDB, PostgreSQL and SQL Server all have, and mean the same by. NULL is the missing value.
import { InputError } from '../../base/errors';
import { sqlName } from '../../frames/sql';
import { depthOf } from '../formula/chain';
import type { Expression } from '../scoring/model-file';
import { type BinaryOp, type UnaryOp, columnsIn, valueOf } from '../scoring/operations';

/** Guards repeat what they guard, so the text grows fast with nesting. */
const LONGEST_SQL = 2 ** 20;
const DEEPEST_SQL = 300;
/** PostgreSQL fails where a result overflows or underflows. These bound its natural logarithm. */
const [LEAST_EXPONENT, GREATEST_EXPONENT] = ['-700', '709.78'];

/** The exponent makes it floating-point to every engine, never an integer or a decimal. */
export function literal(value: number): string {
  if (Number.isNaN(value)) return 'CAST(NULL AS DOUBLE PRECISION)';
  const text = String(value).toUpperCase();
  return text.includes('E') ? text : `${text}E0`;
}

export const asText = (column: string, width = 255): string => `CAST(f.${sqlName(column)} AS VARCHAR(${width}))`;

/** Loaders spell a missing number in several ways, and SQLite would cast each of them to 0. */
export const hasNumber = (column: string): string => `${asText(column)} NOT IN ('', 'NA', 'NaN', 'nan')`;

/** Rounds to float32 by Veltkamp's split, with the factor 2^29 + 1. SQLite has no such type to cast to. */
export const asFloat32 = (x: string): string => `(${x} * 536870913E0 - (${x} * 536870913E0 - ${x}))`;

// SQL Server has no LN, and its LOG is not the others'.
const logOf = (x: string): string => `(LOG10(CASE WHEN ${x} > 0 THEN ${x} END) * ${literal(Math.LN10)})`;

const UNARY: Record<UnaryOp, (x: string) => string> = {
  negate: (x) => `(0 - ${x})`,
  abs: (x) => `ABS(${x})`,
  floor: (x) => `FLOOR(${x})`,
  sqrt: (x) => `SQRT(CASE WHEN ${x} >= 0 THEN ${x} END)`,
  exp: (x) => `CASE WHEN ${x} < ${LEAST_EXPONENT} THEN 0E0 WHEN ${x} <= ${GREATEST_EXPONENT} THEN EXP(${x}) END`,
  log: logOf,
  log1p: (x) => logOf(`(1 + ${x})`),
};

function power(x: string, y: string): string {
  const exponent = `${y} * LOG10(ABS(NULLIF(${x}, 0))) * ${literal(Math.LN10)}`;
  return (
    `CASE WHEN ${x} = 0 AND ${y} >= 0 THEN POWER(${x}, ${y}) WHEN ${x} < 0 AND ${y} <> FLOOR(${y}) THEN NULL ` +
    `WHEN ${exponent} < ${LEAST_EXPONENT} THEN 0E0 WHEN ${exponent} <= ${GREATEST_EXPONENT} THEN POWER(${x}, ${y}) END`
  );
}

const constantOf = (expression: Expression): number | undefined =>
  columnsIn(expression).length ? undefined : valueOf(expression, () => NaN);

/** Whether it can't be missing, given that the column `present` isn't. */
function isSure(expression: Expression, present?: string): boolean {
  if (expression.op === 'column') return expression.name === present;
  if (expression.op === 'constant' || expression.op === 'fill' || expression.op === 'isMissing') return true;
  if (!('left' in expression) || expression.op === '/' || expression.op === '^') return false;
  return isSure(expression.left, present) && isSure(expression.right, present);
}

/** min(max(x, low), high), as a spline's segment is, in one CASE. */
function clampSql({ left, right }: Expression & { op: BinaryOp }, upper: Expression, present?: string): string {
  const [x, low, high] = [left, right, upper].map((it) => numberSql(it, present));
  return `CASE WHEN ${x} > ${high} THEN ${high} WHEN ${x} > ${low} THEN ${x} ELSE ${low} END`;
}

function binarySql(expression: Expression & { op: BinaryOp }, present?: string): string {
  const { op, left, right } = expression;
  const [x, y] = [numberSql(left, present), numberSql(right, present)];
  const choose = (test: string, then: string, otherwise: string): string =>
    `CASE WHEN ${test} THEN ${then} ${isSure(expression, present) ? 'ELSE' : `WHEN NOT (${test}) THEN`} ${otherwise} END`;
  switch (op) {
    case '+':
    case '-':
    case '*':
      return `(${x} ${op} ${y})`;
    case '/':
      return `(${x} / NULLIF(${y}, 0))`;
    case '^':
      // No float32 overflows in these.
      return left.op === 'column' && [2, 3, 4].includes(constantOf(right) ?? 0) ? `POWER(${x}, ${y})` : power(x, y);
    case 'min':
    case 'max':
      if (op === 'min' && left.op === 'max' && constantOf(left.right)! < constantOf(right)! && isSure(left, present)) {
        return clampSql(left, right, present);
      }
      return choose(`${x} ${op === 'min' ? '<' : '>'} ${y}`, x, y);
  }
  const rounded = (side: Expression, sql: string): string => {
    const constant = constantOf(side);
    const nearest = Math.fround(constant ?? NaN);
    return Number.isFinite(nearest) ? literal(nearest) : asFloat32(sql);
  };
  return choose(
    `${rounded(left, x)} ${op === '==' ? '=' : op === '!=' ? '<>' : op} ${rounded(right, y)}`,
    '1E0',
    '0E0',
  );
}

function anySql(expression: Expression, present?: string): string {
  switch (expression.op) {
    case 'constant':
      return literal(expression.value);
    case 'column': {
      const number = `CAST(f.${sqlName(expression.name)} AS DOUBLE PRECISION)`;
      return expression.name === present ? number : `CASE WHEN ${hasNumber(expression.name)} THEN ${number} END`;
    }
    case 'isMissing':
      return isSure(expression.of, present)
        ? '0E0'
        : `CASE WHEN ${numberSql(expression.of, present)} IS NULL THEN 1E0 ELSE 0E0 END`;
    case 'fill': {
      const value = numberSql(expression.of, present);
      return isSure(expression.of, present) ? value : `COALESCE(${value}, ${literal(expression.value)})`;
    }
  }
  return 'of' in expression ? UNARY[expression.op](numberSql(expression.of, present)) : binarySql(expression, present);
}

/**
 * The expression over a table called `f`, as one operand.
 * @param present A column that is known to hold a number here.
 */
export function numberSql(expression: Expression, present?: string): string {
  if (depthOf(expression) <= DEEPEST_SQL) {
    const constant = constantOf(expression);
    const sql = constant === undefined ? anySql(expression, present) : literal(constant);
    if (sql.length <= LONGEST_SQL) return sql;
  }
  throw new InputError("The formula's arithmetic is nested too deeply for SQL.", 'Simplify it, or export as ONNX.');
}
