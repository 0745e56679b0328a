import type { Events } from './events';
import type { Timetable } from './timetable';
import { inOrderOf } from './trailing';
import { turnNeeded } from './turns';

/**
 * For each flight that left, the flights that its aircraft began just before and just after, or -1. Aircraft are
 * followed in the order in which they really left, so a link is known from the minute at which its later flight leaves.
 * Nothing else but the hindsight columns reads a tail number.
 */
export interface Legs {
  before: Int32Array;
  after: Int32Array;
  /** When a flight was due or, if that was later, when its aircraft was ready. Known once it has left. */
  couldLeave: Float64Array;
  /** The rows that left, in that order. */
  byLeftAt: Int32Array;
}

export function legsOf({ rows, tail, origin, dest, dueOut, dueIn }: Timetable, { leftAt, arrivedAt }: Events): Legs {
  const [before, after] = [new Int32Array(rows).fill(-1), new Int32Array(rows).fill(-1)];
  const latest = new Int32Array(tail.count).fill(-1);
  const couldLeave = dueOut.slice();
  const byLeftAt = inOrderOf(leftAt);
  for (let at = 0; at < byLeftAt.length; at++) {
    const row = byLeftAt[at];
    const aircraft = tail.of[row];
    if (aircraft < 0) continue;
    const leg = (before[row] = latest[aircraft]);
    latest[aircraft] = row;
    if (leg < 0) continue;
    after[leg] = row;
    if (dest.of[leg] !== origin.of[row] || !(arrivedAt[leg] <= leftAt[row])) continue;
    couldLeave[row] = Math.max(dueOut[row], Math.round(arrivedAt[leg] + turnNeeded(dueOut[row] - dueIn[leg])));
  }
  return { before, after, couldLeave, byLeftAt };
}
