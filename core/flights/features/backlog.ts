import type { Events } from './events';
import type { Keys } from './keys';
import { Means, fading } from './means';
import type { Timetable } from './timetable';

/** Minutes. A flight this overdue is more likely cancelled than coming. */
export const GIVE_UP = 4 * 60;
/** Minutes. One long wait must not stand for a whole airport. */
const LONGEST = 90;
/** A mean starts from this many ordinary flights. */
export const ORDINARY = { flights: 3, delay: 6 };

/** By the minutes since a flight was due. Older flights fade, and one that is only just due can't have shown much delay. */
const WEIGHTS = fading(120, GIVE_UP).map((weight, age) => weight * Math.min(1, age / 30));

/** The mean departure delay so far under each key. A flight that hasn't left counts with the minutes that it is overdue. */
export class Backlog extends Means {
  constructor(
    keys: Keys,
    private readonly timetable: Timetable,
    private readonly events: Events,
  ) {
    super(keys, ORDINARY);
  }

  /** @param rows In order of departure, from GIVE_UP before `now`. */
  update(rows: Int32Array, now: number): void {
    const { dueOut } = this.timetable;
    const { leftAt } = this.events;
    this.clear();
    for (let at = 0; at < rows.length && dueOut[rows[at]] <= now; at++) {
      const row = rows[at];
      if (Number.isNaN(leftAt[row])) continue;
      const delay = Math.max(0, Math.min(LONGEST, Math.min(now, leftAt[row]) - dueOut[row]));
      this.add(row, delay, WEIGHTS[now - dueOut[row]]);
    }
  }
}

export interface Moment {
  now: number;
  /** The flights that were due from GIVE_UP before `now`, in order of departure. */
  coming: Int32Array;
  /** Those from here on have their cutoff now. */
  first: number;
}

/** Each cutoff in turn. */
export function* momentsOf({ dueOut, cutoff, byDueOut }: Timetable): Generator<Moment> {
  for (let oldest = 0, first = 0, end: number; first < byDueOut.length; first = end) {
    const now = cutoff[byDueOut[first]];
    for (end = first + 1; end < byDueOut.length && cutoff[byDueOut[end]] === now;) end++;
    while (dueOut[byDueOut[oldest]] < now - GIVE_UP) oldest++;
    yield { now, coming: byDueOut.subarray(oldest, end), first: first - oldest };
  }
}
