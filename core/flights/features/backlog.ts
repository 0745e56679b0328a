import type { Events } from './events';
import type { Keys } from './keys';
import type { Timetable } from './timetable';

/** Minutes. A flight this overdue is more likely cancelled than coming. */
export const GIVE_UP = 4 * 60;
/** Minutes. One long wait must not stand for a whole airport. */
const LONGEST = 90;
/** A mean starts from this many ordinary flights. */
export const ORDINARY = { flights: 3, delay: 6 };

/** By the minutes since a flight was due. Older flights fade, and one that is only just due can't have shown much delay. */
const WEIGHTS = Float64Array.from({ length: GIVE_UP + 1 }, (_, age) => Math.exp(-age / 120) * Math.min(1, age / 30));

/** The mean departure delay so far under each key. A flight that hasn't left counts with the minutes that it is overdue. */
export class Backlog {
  private readonly sums: Float64Array;
  private readonly weights: Float64Array;

  constructor(
    private readonly keys: Keys,
    private readonly timetable: Timetable,
    private readonly events: Events,
  ) {
    this.sums = new Float64Array(keys.count);
    this.weights = new Float64Array(keys.count);
  }

  /** @param rows In order of departure, from GIVE_UP before `now`. */
  update(rows: Int32Array, now: number): void {
    const { keys, sums, weights } = this;
    const { dueOut } = this.timetable;
    const { leftAt } = this.events;
    sums.fill(0);
    weights.fill(0);
    for (let at = 0; at < rows.length && dueOut[rows[at]] <= now; at++) {
      const row = rows[at];
      const key = keys.of[row];
      if (key < 0 || Number.isNaN(leftAt[row])) continue;
      const weight = WEIGHTS[now - dueOut[row]];
      sums[key] += weight * Math.max(0, Math.min(LONGEST, Math.min(now, leftAt[row]) - dueOut[row]));
      weights[key] += weight;
    }
  }

  /** NaN for no key. */
  meanOf(key: number): number {
    return key < 0
      ? NaN
      : (this.sums[key] + ORDINARY.flights * ORDINARY.delay) / (this.weights[key] + ORDINARY.flights);
  }
}
