import { groupsOf, type Keys } from './keys';
import type { Projection } from './projection';
import { clamp, type Timetable } from './timetable';

/** All in minutes. An aircraft that hasn't been heard of for this long has gone where the files don't follow it. */
const OUT_OF_SIGHT = 18 * 60;
const TURN = 30;
/** Flights that are due in this long before a departure could well bring its aircraft. */
const FEEDING = { from: 120, to: 20 };
/** Beyond these, more changes nothing. */
const MOST = { ready: 120, delay: 60 };

/** Each carrier's aircraft at or bound for each airport, whichever flights they are meant for. */
export class Fleet {
  /** The flights that have left, and whose aircraft hasn't left again. */
  private lastLegs: number[] = [];
  private heard = 0;
  private starts: Int32Array = new Int32Array(0);
  /** By station: when each aircraft was due in, when it should be ready, and the latter again in order. */
  private due = new Float64Array(0);
  private ready = new Float64Array(0);
  private queue = new Float64Array(0);
  private readonly sorted: Uint8Array;

  /** @param stations The carrier and destination of each flight. */
  constructor(
    private readonly stations: Keys,
    private readonly timetable: Timetable,
    private readonly leftAt: Float64Array,
    private readonly byLeftAt: Int32Array,
  ) {
    this.sorted = new Uint8Array(stations.count);
  }

  /** @param coming The flights that have been projected, with any that have left among them. */
  update(projection: Projection, coming: Int32Array): void {
    const { byLeftAt, leftAt } = this;
    const { dueIn } = this.timetable;
    while (this.heard < byLeftAt.length && projection.hasLeft(byLeftAt[this.heard])) {
      this.lastLegs.push(byLeftAt[this.heard++]);
    }
    this.lastLegs = this.lastLegs.filter(
      (leg) => leftAt[leg] >= projection.now - OUT_OF_SIGHT && !projection.hasFlownOn(leg) && !Number.isNaN(dueIn[leg]),
    );
    const legs = new Int32Array(this.lastLegs.length + coming.length);
    legs.set(this.lastLegs);
    let count = this.lastLegs.length;
    for (let at = 0; at < coming.length; at++) {
      if (!projection.hasLeft(coming[at]) && !Number.isNaN(dueIn[coming[at]])) legs[count++] = coming[at];
    }
    const { starts, rows } = groupsOf(legs.subarray(0, count), this.stations);
    const [due, ready] = [new Float64Array(rows.length), new Float64Array(rows.length)];
    for (let at = 0; at < rows.length; at++) {
      due[at] = dueIn[rows[at]];
      ready[at] = projection.atGate(rows[at]) + TURN;
    }
    Object.assign(this, { starts, due, ready, queue: ready.slice() });
    this.sorted.fill(0);
  }

  /** How late, on average, the flights that could feed a departure would make it. */
  delayFor(station: number, dueOut: number): number {
    const { starts, due, ready } = this;
    let sum = 0;
    let count = 0;
    for (let at = starts[station]; at < starts[station + 1]; at++) {
      if (due[at] < dueOut - FEEDING.from || due[at] > dueOut - FEEDING.to) continue;
      sum += clamp(ready[at] - dueOut, 0, MOST.delay);
      count++;
    }
    return count && sum / count;
  }

  /** Minutes after `dueOut` at which an aircraft is ready, once `ahead` flights have taken theirs. NaN if none is in sight. */
  readyFor(station: number, dueOut: number, ahead: number): number {
    const [first, end] = [this.starts[station], this.starts[station + 1]];
    if (first + ahead >= end) return NaN;
    if (!this.sorted[station] && end - first > 1) this.queue.subarray(first, end).sort();
    this.sorted[station] = 1;
    return clamp(this.queue[first + ahead] - dueOut, -MOST.ready, MOST.ready);
  }
}
