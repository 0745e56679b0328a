import type { Events } from './events';
import { Means, fading } from './means';
import { clamp, perRow, type Timetable } from './timetable';
import { inOrderOf } from './trailing';

export const USUAL_OVERRUN = { flights: 5, delay: 1 };
/** Minutes. Airports change within hours, and routes with the winds. */
const [LATELY, ALL_DAY] = [4 * 60, 24 * 60];
const WEIGHTS = { airport: fading(90, LATELY), route: fading(360, ALL_DAY), duration: fading(720, ALL_DAY) };
/** Minutes. One long hold in the air must not stand for a whole airport or route. */
const MOST = { early: -20, late: 60, onRoute: 30 };
/** Minutes. A flight that is overdue is taken to need this much more, and half as long again as it is overdue. */
const STILL_TO_FLY = { least: 5, most: 15 };

/**
 * How much longer than usual flights have lately taken from gate to gate. At an airport, a flight that should have come
 * by now counts before it has, so a queue for the runway shows hours sooner than in the arrivals' delays.
 */
export class Overruns {
  readonly leaving: Means;
  readonly bound: Means;
  readonly route: Means;
  /** Not an overrun, but the route's minutes from gate to gate. */
  readonly duration: Means;
  /** When each flight would arrive, if it took as long as it usually does. */
  private readonly expected: Float64Array;
  private readonly byExpected: Int32Array;
  private oldest = 0;

  /** @param usualLoss By flight, the minutes that its service has lost on the way. */
  constructor(
    private readonly timetable: Timetable,
    private readonly events: Events,
    usualLoss: Float32Array,
  ) {
    const { rows, origin, dest, route, dueOut, dueIn } = timetable;
    const { leftAt, arrivedAt } = events;
    [this.leaving, this.bound] = [origin, dest].map((keys) => new Means(keys, USUAL_OVERRUN));
    this.route = new Means(route, { flights: 2, delay: 0 });
    this.duration = new Means(route, { flights: 0.5, delay: 0 });
    this.expected = perRow(rows, (row) =>
      Number.isNaN(arrivedAt[row]) ? NaN : leftAt[row] + dueIn[row] - dueOut[row] + Math.round(usualLoss[row]),
    );
    this.byExpected = inOrderOf(this.expected);
  }

  /** @param now Never less than it was. */
  update(now: number): void {
    const { expected, byExpected, leaving, bound, route, duration } = this;
    const { dueOut, dueIn, cutoff } = this.timetable;
    const { leftAt, arrivedAt } = this.events;
    for (const means of [leaving, bound, route, duration]) means.clear();
    while (expected[byExpected[this.oldest]] < now - ALL_DAY) this.oldest++;
    for (let at = this.oldest; at < byExpected.length && expected[byExpected[at]] <= now; at++) {
      const row = byExpected[at];
      // Bad times can have a flight arrive before it left, or before its own record was known.
      if (leftAt[row] > now || cutoff[row] > now) continue;
      const age = now - expected[row];
      const hasArrived = arrivedAt[row] <= now;
      const overrun = hasArrived
        ? arrivedAt[row] - expected[row]
        : age + Math.min(STILL_TO_FLY.least + age / 2, STILL_TO_FLY.most);
      if (age <= LATELY) {
        leaving.add(row, clamp(overrun, MOST.early, MOST.late), WEIGHTS.airport[age]);
        bound.add(row, clamp(overrun, MOST.early, MOST.late), WEIGHTS.airport[age]);
      }
      if (!hasArrived) continue;
      route.add(row, clamp(overrun, -MOST.onRoute, MOST.onRoute), WEIGHTS.route[age]);
      const planned = dueIn[row] - dueOut[row];
      const taken = clamp(arrivedAt[row] - leftAt[row], planned - MOST.onRoute, planned + MOST.onRoute);
      duration.add(row, taken, WEIGHTS.duration[age]);
    }
  }
}
