// Long chains of one operation, such as sums, as shallow trees.
import type { Expression } from '../scoring/model-file';

/** A chain up to this long is worked out from left to right, as R does. A longer one is halved until it is that short. */
const LONGEST_RUN = 32;

export function joinAll<T>(operands: readonly T[], join: (left: T, right: T) => T): T {
  if (operands.length <= LONGEST_RUN) return operands.reduce((left, right) => join(left, right));
  const half = operands.length >> 1;
  return join(joinAll(operands.slice(0, half), join), joinAll(operands.slice(half), join));
}

export interface Signed {
  minus: boolean;
  value: Expression;
}

/** The first term must be one that is added. A run that starts with a minus is subtracted whole, with its signs turned. */
export const signedSum = (terms: readonly Signed[]): Expression =>
  joinAll<Signed>(terms, (left, right) => ({
    minus: left.minus,
    value: { op: left.minus === right.minus ? '+' : '-', left: left.value, right: right.value },
  })).value;

/** The number of operations on the longest way down. It is counted level by level, so any depth can be. */
export function depthOf(expression: Expression): number {
  let depth = -1;
  for (let level = [expression]; level.length; depth++) {
    level = level.flatMap((it) => ('left' in it ? [it.left, it.right] : 'of' in it ? [it.of] : []));
  }
  return depth;
}
