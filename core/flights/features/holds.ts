import { GIVE_UP, type Moment } from './backlog';
import type { Events } from './events';
import type { Keys } from './keys';
import type { Legs } from './legs';
import { Means, fading } from './means';
import { STILL_TO_WAIT, type Projection } from './projection';
import { clamp, type Timetable } from './timetable';

export const USUAL_HOLD = { flights: 3, delay: 3 };
/** Minutes. */
const HOLD = { least: -15, most: 60 };
/** By the minutes since a flight could have left. */
const WEIGHTS = fading(60, GIVE_UP).map((weight, age) => weight * Math.min(1, age / 15));
/** A flight that has been held for so many minutes may well be cancelled, and counts for less. */
const DOUBTFUL = { after: 120, weight: 0.3 };

/**
 * How long flights have lately stayed at their gates though their aircraft was ready, under each of some keys. Unlike
 * the whole delay, that tells what is wrong at these airports now, and not what was wrong elsewhere hours ago.
 */
export class Holds {
  readonly means: Means[];

  constructor(
    keys: Keys[],
    private readonly timetable: Timetable,
    private readonly events: Events,
    private readonly legs: Legs,
  ) {
    this.means = keys.map((each) => new Means(each, USUAL_HOLD));
  }

  /** @param projection Tells when the aircraft of a flight that hasn't left was probably ready. */
  update({ now, coming }: Moment, projection: Projection): void {
    const { dueOut } = this.timetable;
    const { leftAt } = this.events;
    const { couldLeave } = this.legs;
    for (const means of this.means) means.clear();
    for (let at = 0; at < coming.length && dueOut[coming[at]] <= now; at++) {
      const row = coming[at];
      if (Number.isNaN(leftAt[row])) continue;
      const hasLeft = projection.hasLeft(row);
      if (!hasLeft) projection.project(row, 0);
      const age = Math.round(now - (hasLeft ? couldLeave[row] : dueOut[row] + projection.wait));
      if (!(age > 0)) continue;
      const held = hasLeft ? leftAt[row] - couldLeave[row] : age + Math.min(age, STILL_TO_WAIT);
      const weight = WEIGHTS[age] * (!hasLeft && age > DOUBTFUL.after ? DOUBTFUL.weight : 1);
      for (const means of this.means) means.add(row, clamp(held, HOLD.least, HOLD.most), weight);
    }
  }
}
