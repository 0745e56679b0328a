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

/** By insertion: a station's aircraft are few, and nearly in order already. */
function sortInto(sorted: Float64Array, values: Float64Array, first: number, end: number): void {
  for (let next = first; next < end; next++) {
    const value = values[next];
    let at = next;
    for (; at > first && (sorted[at - 1] > value || Number.isNaN(sorted[at - 1])); at--) sorted[at] = sorted[at - 1];
    sorted[at] = value;
  }
}

/** Each carrier's aircraft at or bound for each airport, whichever flights they are meant for. */
export class Fleet {
  /** The flights that have left, and whose aircraft hasn't left again. */
  private readonly lastLegs: Int32Array;
  private flying = 0;
  private heard = 0;
  private starts: Int32Array = new Int32Array(0);
  /** By station: when each aircraft was due in, when it should be ready, and the latter again in order. */
  private readonly due: Float64Array;
  private readonly ready: Float64Array;
  private readonly queue: Float64Array;
  private readonly legs: Int32Array;
  private readonly sorted: Uint8Array;

  /** @param stations The carrier and destination of each flight. */
  constructor(
    private readonly stations: Keys,
    private readonly timetable: Timetable,
    private readonly leftAt: Float64Array,
    private readonly byLeftAt: Int32Array,
  ) {
    const { rows } = timetable;
    [this.lastLegs, this.legs] = [new Int32Array(rows), new Int32Array(rows)];
    [this.due, this.ready, this.queue] = [0, 1, 2].map(() => new Float64Array(rows));
    this.sorted = new Uint8Array(stations.count);
  }

  /**
   * @param coming The flights that have been projected, with any that have left among them.
   * @param asked Marks the stations that will be asked about.
   */
  update(projection: Projection, coming: Int32Array, asked: Uint8Array): void {
    const { byLeftAt, leftAt, lastLegs, legs, due, ready } = this;
    const { of } = this.stations;
    const { dueIn } = this.timetable;
    while (this.heard < byLeftAt.length && projection.hasLeft(byLeftAt[this.heard])) {
      const leg = byLeftAt[this.heard++];
      if (of[leg] >= 0 && !Number.isNaN(dueIn[leg])) lastLegs[this.flying++] = leg;
    }
    let kept = 0;
    let count = 0;
    for (let at = 0; at < this.flying; at++) {
      const leg = lastLegs[at];
      if (leftAt[leg] < projection.now - OUT_OF_SIGHT || projection.hasFlownOn(leg)) continue;
      lastLegs[kept++] = legs[count] = leg;
      count += asked[of[leg]];
    }
    this.flying = kept;
    for (let at = 0; at < coming.length; at++) {
      const leg = coming[at];
      if (of[leg] >= 0 && asked[of[leg]] && !projection.hasLeft(leg) && !Number.isNaN(dueIn[leg])) legs[count++] = leg;
    }
    const { starts, rows } = groupsOf(legs.subarray(0, count), this.stations);
    for (let at = 0; at < rows.length; at++) {
      due[at] = dueIn[rows[at]];
      ready[at] = projection.atGate(rows[at]) + TURN;
    }
    this.starts = starts;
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
    const first = this.starts[station];
    const end = this.starts[station + 1];
    if (first + ahead >= end) return NaN;
    if (!this.sorted[station]) sortInto(this.queue, this.ready, first, end);
    this.sorted[station] = 1;
    return clamp(this.queue[first + ahead] - dueOut, -MOST.ready, MOST.ready);
  }
}
