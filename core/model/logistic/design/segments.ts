import type { Variable } from '../../formula/terms';
import { MISSING_LEVEL, type Expression } from '../../scoring/model-file';
import { quantile, shortest, type Tally } from '../prepare/distribution';

/** How a block's stored number becomes a column: `fill` where it is missing, else clamped, and then less `offset`. */
export interface Clamp {
  source: number;
  /** NaN for a number that is never missing and has no bounds. */
  fill: number;
  low: number;
  high: number;
  offset: number;
}

/** One of the columns of a numeric variable, as the kernel makes it and as the model file states it. */
export interface Segment {
  clamp: Clamp;
  expression: Expression;
  label: string | null;
}

function only({ values, counts }: Tally, keeps: (value: number, at: number) => boolean): Tally {
  return { values: values.filter(keeps), counts: counts.filter((_, at) => keeps(values[at], at)) };
}

/**
 * Knots at the quantiles that cut the rows into equal segments. Where those fall on an end or on each other, as
 * for rain, which is mostly 0, the values at fault are set aside and the remaining knots divide the other rows.
 */
export function knotsOf(tally: Tally, segments: number): number[] {
  const ends = [tally.values[0], tally.values[tally.values.length - 1]].map(shortest);
  const fixed: number[] = [];
  for (let rest = tally; rest.values.length;) {
    const count = segments - fixed.length;
    const knots = Array.from({ length: count - 1 }, (_, at) => quantile(rest, (at + 1) / count));
    const tied = [...new Set(knots.filter((knot, at) => ends.includes(knot) || knot === knots[at + 1]))];
    const others = only(rest, (value) => !tied.some((knot) => Math.fround(knot) === value));
    if (others.values.length === rest.values.length) {
      fixed.push(...knots);
      break;
    }
    fixed.push(...tied.filter((knot) => !ends.includes(knot)));
    rest = others;
  }
  // A knot with no value of its own beside it would make a segment that its neighbours already span.
  const knots = [...new Set(fixed)].filter((knot) => !ends.includes(knot)).sort((a, b) => a - b);
  return knots.length < tally.values.length - 1 ? knots : tally.values.slice(1, -1).map(shortest);
}

function withConstant(left: Expression, op: 'min' | 'max' | '-', value: number): Expression {
  return Number.isFinite(value) && (value || op !== '-') ? { op, left, right: { op: 'constant', value } } : left;
}

function labelOf(low: number, high: number): string | null {
  if (low === -Infinity) return high === Infinity ? null : `up to ${high}`;
  return high === Infinity ? `from ${low}` : `${low} to ${high}`;
}

/**
 * A spline's segment is how far the value reaches into it, so that its coefficient is the slope there.
 * An optional variable takes its median where it is missing, and has an indicator if it ever is.
 */
export function segmentsOf(
  { kind, of, optional, segments = 1 }: Variable,
  source: number,
  { tally, isEverMissing }: { tally: Tally; isEverMissing: boolean },
): Segment[] {
  const known = tally.values.length > 0;
  const median = optional && known ? quantile(tally, 0.5) : 0;
  const value: Expression = optional ? { op: 'fill', of, value: median } : of;
  const isSpline = kind === 'spline' && known;
  const knots = !isSpline ? [] : typeof segments === 'number' ? knotsOf(tally, segments) : segments;

  const result = [-Infinity, ...knots].map((low, at): Segment => {
    const high = knots[at] ?? Infinity;
    const offset = at ? low : isSpline ? Math.min(high, shortest(tally.values[0])) : 0;
    const fill = optional || knots.length ? Math.max(low, Math.min(high, median)) : NaN;
    return {
      clamp: { source, fill, low, high, offset: Math.fround(offset) },
      expression: withConstant(withConstant(withConstant(value, 'max', low), 'min', high), '-', offset),
      label: labelOf(low, high),
    };
  });
  if (optional && isEverMissing) {
    const clamp = { source, fill: 1, low: 0, high: 0, offset: 0 };
    result.push({ clamp, expression: { op: 'isMissing', of }, label: MISSING_LEVEL });
  }
  return result;
}
