import type { Events } from './events';
import type { Timetable } from './timetable';
import { inOrderOf } from './trailing';

/**
 * For each flight that left, the flights that its aircraft began just before and just after, or -1. Aircraft are
 * followed in the order in which they really left, so a link is known from the minute at which its later flight leaves.
 * Nothing else but the hindsight columns reads a tail number.
 */
export interface Legs {
  before: Int32Array;
  after: Int32Array;
  /** The rows that left, in that order. */
  byLeftAt: Int32Array;
}

export function legsOf({ rows, tail }: Timetable, { leftAt, cancelled }: Events): Legs {
  const [before, after] = [new Int32Array(rows).fill(-1), new Int32Array(rows).fill(-1)];
  const latest = new Int32Array(tail.count).fill(-1);
  const byLeftAt = inOrderOf(leftAt);
  for (let at = 0; at < byLeftAt.length; at++) {
    const row = byLeftAt[at];
    const aircraft = tail.of[row];
    if (aircraft < 0 || cancelled[row] === 1) continue;
    before[row] = latest[aircraft];
    if (before[row] >= 0) after[before[row]] = row;
    latest[aircraft] = row;
  }
  return { before, after, byLeftAt };
}
