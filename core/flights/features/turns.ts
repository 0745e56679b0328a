import { TURN_FEATURES } from './columns';
import { groupsOf, pairsOf, sharedPairsOf, type Groups } from './keys';
import { blankFeatures, type Timetable } from './timetable';
import { inOrderOf } from './trailing';

/** Minutes. No aircraft is planned to turn faster than the first, and beyond the second more time changes nothing. */
export const [SHORTEST_TURN, AMPLE] = [15, 300];
/** Minutes. A longer stay is no through flight, and says nothing of how fast a carrier turns. */
const STAY = 150;
/** With no more departures than this in a day, it is plain which aircraft flies which. */
const FEW = 8;
/** A carrier's quick turn is the one that this share of its turns beat. */
const QUICK = 0.1;
/** Minutes. Aircraft that became ready this lately leave in the order in which they came. */
const LATELY = 30;

/** The minutes on the ground that an aircraft needs. A longer planned turn suggests a larger aircraft. */
export const turnNeeded = (planned: number): number => Math.max(SHORTEST_TURN, Math.min(planned, 20 + planned / 2, 70));

export interface Turns {
  features: Record<(typeof TURN_FEATURES)[number], Float32Array>;
  /** For each row, the flight that the schedule suggests brings its aircraft, or -1. */
  inbound: Int32Array;
}

/** Gives each departure of one station an inbound flight. A station is a carrier's airport on one date. */
class Matcher {
  readonly inbound: Int32Array;
  private readonly taken: Uint8Array;
  private readonly waiting: number[] = [];

  constructor(
    private readonly timetable: Timetable,
    private readonly leaving: Groups,
    private readonly arriving: Groups,
  ) {
    this.inbound = new Int32Array(timetable.rows).fill(-1);
    this.taken = new Uint8Array(timetable.rows);
  }

  /** A flight that comes in and goes on under one number keeps its aircraft. */
  byNumber(station: number): void {
    const { leaving, arriving, inbound, taken } = this;
    const { number, dueOut, dueIn } = this.timetable;
    const end = arriving.starts[station + 1];
    for (let at = leaving.starts[station], oldest = arriving.starts[station]; at < leaving.starts[station + 1]; at++) {
      const row = leaving.rows[at];
      if (number.of[row] < 0) continue;
      while (oldest < end && dueIn[arriving.rows[oldest]] < dueOut[row] - STAY) oldest++;
      for (let next = oldest; next < end && dueIn[arriving.rows[next]] <= dueOut[row] - SHORTEST_TURN; next++) {
        const leg = arriving.rows[next];
        if (number.of[leg] !== number.of[row] || taken[leg]) continue;
        inbound[row] = leg;
        taken[leg] = 1;
        break;
      }
    }
  }

  /** Each other departure takes an aircraft that has had `turn` minutes: the first of the LATELY ready, or else the last. */
  byTime(station: number, turn: number): void {
    const { leaving, arriving, inbound, taken, waiting } = this;
    const { dueOut, dueIn } = this.timetable;
    waiting.length = 0;
    for (let at = leaving.starts[station], next = arriving.starts[station]; at < leaving.starts[station + 1]; at++) {
      const row = leaving.rows[at];
      for (; next < arriving.starts[station + 1] && dueIn[arriving.rows[next]] <= dueOut[row] - turn; next++) {
        if (!taken[arriving.rows[next]]) waiting.push(arriving.rows[next]);
      }
      if (inbound[row] >= 0) continue;
      let pick = waiting.length - 1;
      while (pick > 0 && dueIn[waiting[pick - 1]] >= dueOut[row] - turn - LATELY) pick--;
      inbound[row] = pick < 0 ? -1 : waiting.splice(pick, 1)[0];
    }
  }
}

/** Guesses each flight's inbound flight. A carrier's small airports show how fast it turns at its busy ones. */
function guessesOf(timetable: Timetable): Int32Array {
  const { date, carrier, origin, dest, dueOut, dueIn, byDueOut } = timetable;
  const fleets = pairsOf(date, carrier);
  const [from, to] = sharedPairsOf(fleets, origin, dest);
  const leaving = groupsOf(byDueOut, from);
  const matcher = new Matcher(timetable, leaving, groupsOf(inOrderOf(dueIn), to));
  const turns = Array.from({ length: fleets.count }, (): number[] => []);
  const busy: number[] = [];
  for (let station = 0; station < from.count; station++) {
    matcher.byNumber(station);
    if (leaving.starts[station + 1] - leaving.starts[station] > FEW) {
      busy.push(station);
      continue;
    }
    matcher.byTime(station, SHORTEST_TURN);
    for (let at = leaving.starts[station]; at < leaving.starts[station + 1]; at++) {
      const row = leaving.rows[at];
      const turn = matcher.inbound[row] < 0 ? STAY : dueOut[row] - dueIn[matcher.inbound[row]];
      if (turn < STAY) turns[fleets.of[row]].push(turn);
    }
  }
  const quick = turns.map((all) => Int32Array.from(all).sort()[Math.floor(QUICK * all.length)] ?? 2 * SHORTEST_TURN);
  for (const station of busy) matcher.byTime(station, quick[fleets.of[leaving.rows[leaving.starts[station]]]]);
  return matcher.inbound;
}

/** Each aircraft's day as one date's schedule alone suggests it, with no tail number. */
export function turnsOf(timetable: Timetable): Turns {
  const { rows, carrier, dueOut, dueIn, byDueOut } = timetable;
  const inbound = guessesOf(timetable);
  const features = blankFeatures(TURN_FEATURES, rows);
  const { PlannedTurn, PlannedLegs, PlannedSlack } = features;
  for (let at = 0; at < byDueOut.length; at++) {
    const row = byDueOut[at];
    const leg = inbound[row];
    if (carrier.of[row] < 0 || Number.isNaN(dueIn[row])) continue;
    PlannedTurn[row] = leg < 0 ? AMPLE : Math.min(AMPLE, dueOut[row] - dueIn[leg]);
    PlannedLegs[row] = leg < 0 ? 0 : PlannedLegs[leg] + 1;
    PlannedSlack[row] = leg < 0 ? AMPLE : Math.min(AMPLE, PlannedTurn[row] + PlannedTurn[leg]);
  }
  return { features, inbound };
}
