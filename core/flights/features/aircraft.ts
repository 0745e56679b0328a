import { HINDSIGHT_COLUMNS } from './columns';
import { isTold, type Events } from './events';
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
function legsByAircraft({ rows, tail, dueOut, dueIn }: Timetable): number[][] {
  const legs = Array.from({ length: tail.count }, (): number[] => []);
  for (let row = 0; row < rows; row++) if (tail.of[row] >= 0 && dueIn[row] >= dueOut[row]) legs[tail.of[row]].push(row);
  return legs.map((flown) => flown.sort((a, b) => dueOut[a] - dueOut[b] || dueIn[a] - dueIn[b]));
}

/** Sets what the aircraft's earlier legs, `legs[first]` up to `legs[next]`, say of `legs[next]` at its cutoff. */
function project(
  features: Features,
  timetable: Timetable,
  events: Events,
  legs: number[],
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
  let [delay, overdue, toGo, atGate] = [0, 0, 0, -Infinity];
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
  const { rows, day, dueOut, dueIn } = timetable;
  const features = blankFeatures(HINDSIGHT_COLUMNS, rows);
  for (const legs of legsByAircraft(timetable)) {
    for (let next = 0, first = 0, before = 0; next < legs.length; next++) {
      const [row, previous] = [legs[next], legs[next - 1]];
      while (dueOut[legs[first]] < dueOut[row] - CHAIN) first++;
      before = next && day[previous] === day[row] ? before + 1 : 0;
      features.LegsBefore[row] = before;
      features.Turnaround[row] = first < next ? Math.min(AMPLE, dueOut[row] - dueIn[previous]) : AMPLE;
      if (isTold(events, row)) project(features, timetable, events, legs, first, next);
    }
  }
  return features;
}
