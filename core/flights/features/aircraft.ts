import { HINDSIGHT_COLUMNS } from './columns';
import { isTold, type Events } from './events';
import { groupsOf, type Groups } from './keys';
import { blankFeatures, type Timetable } from './timetable';

type Features = Record<string, Float32Array>;

/** All in minutes. An aircraft's chain holds its legs of the last day. */
const CHAIN = 24 * 60;
const QUICKEST_TURN = 30;
/** What a leg usually makes up between its gates. */
const USUAL_GAIN = 5;
/** A leg this overdue is more likely cancelled than coming, so it holds up nothing. */
const GIVE_UP = 6 * 60;
/** Beyond this, more time on the ground, or more delay, changes nothing. */
const AMPLE = 5 * 60;

/** Each aircraft's rows, in order of scheduled departure. */
function legsByAircraft({ tail, dueOut, dueIn, byDueOut }: Timetable): Groups {
  const of = new Int32Array(tail.of.length);
  for (let row = 0; row < of.length; row++) of[row] = dueIn[row] >= dueOut[row] ? tail.of[row] : -1;
  const groups = groupsOf(byDueOut, { of, count: tail.count });
  const { starts, rows } = groups;
  // Of two that leave together, the first to arrive comes first.
  for (let aircraft = 0; aircraft < tail.count; aircraft++) {
    for (let next = starts[aircraft] + 1; next < starts[aircraft + 1]; next++) {
      const row = rows[next];
      let at = next;
      for (; at > starts[aircraft] && dueOut[rows[at - 1]] === dueOut[row] && dueIn[rows[at - 1]] > dueIn[row]; at--)
        rows[at] = rows[at - 1];
      rows[at] = row;
    }
  }
  return groups;
}

/** Sets what the aircraft's earlier legs, `legs[first]` up to `legs[next]`, say of `legs[next]` at its cutoff. */
function project(
  features: Features,
  timetable: Timetable,
  events: Events,
  legs: Int32Array,
  first: number,
  next: number,
): void {
  const { dueOut, dueIn } = timetable;
  const { leftAt, arrivedAt } = events;
  const row = legs[next];
  const cutoff = timetable.cutoff[row];
  const now = events.heardUntil(cutoff);
  let seen = next - 1;
  while (seen >= first && !(leftAt[legs[seen]] <= now || arrivedAt[legs[seen]] <= now)) seen--;

  // When the aircraft should be at a gate again, first after the last leg that is known to have begun.
  let delay = 0;
  let overdue = 0;
  let toGo = 0;
  let atGate = -Infinity;
  if (seen >= first) {
    const leg = legs[seen];
    const landed = arrivedAt[leg] <= now;
    delay = landed ? arrivedAt[leg] - dueIn[leg] : leftAt[leg] - dueOut[leg];
    atGate = landed ? arrivedAt[leg] : dueIn[leg] + delay - USUAL_GAIN;
    if (!landed && !Number.isNaN(arrivedAt[leg]) && now - atGate < GIVE_UP) atGate = Math.max(atGate, now);
  }
  for (let waiting = seen + 1; waiting < next; waiting++) {
    const leg = legs[waiting];
    // A leg that was due after the files fell silent is taken to have left.
    if (dueOut[leg] <= now || dueOut[leg] > cutoff) toGo++;
    const late = Number.isNaN(leftAt[leg]) ? 0 : now - dueOut[leg];
    if (late >= GIVE_UP) continue;
    overdue = Math.max(overdue, late);
    atGate = dueIn[leg] + Math.max(0, late, atGate + QUICKEST_TURN - dueOut[leg]) - USUAL_GAIN;
  }
  features.AircraftDelay[row] = Math.min(AMPLE, delay);
  features.AircraftOverdue[row] = overdue;
  features.ProjectedDelay[row] = Math.max(-AMPLE, Math.min(AMPLE, atGate + QUICKEST_TURN - dueOut[row]));
  features.LegsToGo[row] = toGo;
}

/** With hindsight, for released models: the recorded aircraft's day so far, and its known delay carried through the slack between its legs to this flight. */
export function aircraftFeatures(timetable: Timetable, events: Events): Features {
  const { rows, day, tail, dueOut, dueIn, byDueOut } = timetable;
  const features = blankFeatures(HINDSIGHT_COLUMNS, rows);
  const { LegsBefore, Turnaround } = features;
  const { starts, rows: legs } = legsByAircraft(timetable);
  const [firsts, nexts] = [starts.slice(), starts.slice()];
  // All aircraft move on together, since flights that are close in time are close in memory.
  for (let at = 0; at < byDueOut.length; at++) {
    const aircraft = tail.of[byDueOut[at]];
    if (aircraft < 0 || !(dueIn[byDueOut[at]] >= dueOut[byDueOut[at]])) continue;
    const next = nexts[aircraft]++;
    const row = legs[next];
    const previous = next > starts[aircraft] ? legs[next - 1] : -1;
    while (dueOut[legs[firsts[aircraft]]] < dueOut[row] - CHAIN) firsts[aircraft]++;
    LegsBefore[row] = previous >= 0 && day[previous] === day[row] ? LegsBefore[previous] + 1 : 0;
    Turnaround[row] = firsts[aircraft] < next ? Math.min(AMPLE, dueOut[row] - dueIn[previous]) : AMPLE;
    if (isTold(events, row)) project(features, timetable, events, legs, firsts[aircraft], next);
  }
  return features;
}
