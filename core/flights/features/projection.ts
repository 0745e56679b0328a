import { GIVE_UP } from './backlog';
import { LATE, type Events } from './events';
import { CHOICES, type Habits } from './habits';
import type { Legs } from './legs';
import { clamp, type Timetable } from './timetable';
import { AMPLE, turnNeeded } from './turns';

/** What is left of a guess's weight once its aircraft has flown off as another flight, whose aircraft then stands in. */
const SWAPPED = 0.3;
/** Minutes. A flight that is overdue is taken to need as long again, up to this. */
export const STILL_TO_WAIT = 15;

/** For an aircraft that should be ready -AMPLE to AMPLE minutes after it is wanted, give or take `spread`. */
function oddsOf(spread: number): { wait: Float64Array; risk: Float64Array } {
  const minutes = Float64Array.from({ length: 2 * AMPLE + 1 }, (_, at) => at - AMPLE);
  return {
    wait: minutes.map((ready) => spread * Math.log1p(Math.exp(ready / spread))),
    risk: minutes.map((ready) => 1 / (1 + Math.exp((LATE - ready) / spread))),
  };
}
const [ON_ITS_WAY, YET_TO_LEAVE] = [oddsOf(6), oddsOf(10)];

/**
 * Plays the coming hours forward from what is known at `now`: each flight waits for the flights that may bring its
 * aircraft, and hands its own delay on. Flights must be projected in order of departure.
 */
export class Projection {
  now = 0;
  /** Of the flight that was projected last, as the Inbound columns of the same names. */
  wait = 0;
  risk = 0;
  ready = 0;
  turn = 0;
  latest = 0;
  votes = 0;
  /** Its likeliest inbound flight, or -1. */
  likeliest = -1;
  /** By flight: the last delay that is known along its likeliest chain. */
  readonly delay: Float32Array;
  /** By flight that has been projected: when it should reach its gate. */
  readonly expected: Float64Array;

  /** @param overrunOf The minutes that a flight should now take from gate to gate, beyond what it usually does. */
  constructor(
    private readonly timetable: Timetable,
    private readonly events: Events,
    private readonly legs: Legs,
    private readonly habits: Habits,
    private readonly overrunOf: (row: number) => number = () => 0,
  ) {
    this.delay = new Float32Array(timetable.rows);
    this.expected = new Float64Array(timetable.rows);
  }

  hasLeft(row: number): boolean {
    return this.events.leftAt[row] <= this.now;
  }

  /** Whether a flight's aircraft has left again since. */
  hasFlownOn(row: number): boolean {
    const next = this.legs.after[row];
    return next >= 0 && this.hasLeft(next);
  }

  /** When a flight that has left, or has been projected, reached its gate or should. */
  atGate(row: number): number {
    const { dueOut, dueIn } = this.timetable;
    const { leftAt, arrivedAt } = this.events;
    if (!this.hasLeft(row)) return this.expected[row];
    if (arrivedAt[row] <= this.now) return arrivedAt[row];
    const planned = dueIn[row] + leftAt[row] - dueOut[row] + this.timeLost(row);
    // In files without arrivals, one that is past its time is taken to have come.
    return Number.isNaN(arrivedAt[row]) ? planned : Math.max(planned, this.now + 5);
  }

  /** A flight that left very early has its habits from a cutoff that is still to come. */
  private timeLost(row: number): number {
    const usual = (this.timetable.cutoff[row] <= this.now && this.habits.features.FlightTimeLost[row]) || 0;
    return usual + this.overrunOf(row);
  }

  /** @param own The minutes of delay to expect of the flight itself, whatever its aircraft does. */
  project(row: number, own: number): void {
    const { now } = this;
    const { origin, dest, dueOut, dueIn } = this.timetable;
    const { leftAt, arrivedAt } = this.events;
    const { inbound, votes } = this.habits;
    const { after } = this.legs;
    let total = 0;
    let most = 0;
    let likeliest = -1;
    this.wait = this.risk = 0;
    this.ready = this.latest = -AMPLE;
    for (let choice = CHOICES * row; choice < CHOICES * (row + 1) && inbound[choice] >= 0; choice++) {
      let leg = inbound[choice];
      let weight = votes[choice];
      for (let swaps = 0; leg >= 0 && this.hasFlownOn(leg) && after[leg] !== row; swaps++) {
        leg = swaps < 2 && this.timetable.cutoff[after[leg]] <= now ? inbound[CHOICES * after[leg]] : -1;
        weight *= SWAPPED;
      }
      if (leg < 0 || dest.of[leg] !== origin.of[row] || !(dueOut[leg] < dueOut[row] && dueIn[leg] > dueOut[leg]))
        continue;
      if (!this.hasLeft(leg) && dueOut[leg] < now - GIVE_UP) continue;
      const needed = turnNeeded(dueOut[row] - dueIn[leg]);
      const ready = clamp(Math.round(this.atGate(leg) + needed - dueOut[row]), -AMPLE, AMPLE);
      const odds = this.hasLeft(leg) ? ON_ITS_WAY : YET_TO_LEAVE;
      total += weight;
      this.latest = Math.max(this.latest, ready);
      this.wait += weight * odds.wait[ready + AMPLE];
      this.risk += weight * odds.risk[ready + AMPLE];
      if (weight <= most) continue;
      most = weight;
      likeliest = leg;
      this.ready = ready;
    }
    this.votes = total;
    this.likeliest = likeliest;
    this.wait /= total || 1;
    this.risk /= total || 1;
    this.turn = likeliest < 0 ? AMPLE : clamp(dueOut[row] - dueIn[likeliest], 0, AMPLE);

    if (likeliest < 0) this.delay[row] = 0;
    else if (!this.hasLeft(likeliest)) this.delay[row] = this.delay[likeliest];
    else if (arrivedAt[likeliest] <= now) this.delay[row] = arrivedAt[likeliest] - dueIn[likeliest];
    else this.delay[row] = leftAt[likeliest] - dueOut[likeliest];

    const overdue = Number.isNaN(leftAt[row]) ? 0 : Math.max(0, now - dueOut[row]);
    const leaves = Math.max(this.wait + own, overdue + Math.min(overdue, STILL_TO_WAIT));
    this.expected[row] = dueIn[row] + leaves + this.timeLost(row);
  }
}
