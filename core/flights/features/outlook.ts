import type { Position } from '../airports/catalog';
import { momentsOf } from './backlog';
import { OUTLOOK_FEATURES } from './columns';
import type { Events } from './events';
import type { Habits } from './habits';
import { Holds, USUAL_HOLD } from './holds';
import { sharedPairsOf } from './keys';
import type { Legs } from './legs';
import { Means } from './means';
import { Overruns, USUAL_OVERRUN } from './overruns';
import { Projection } from './projection';
import { blankFeatures, clamp, tenths, type Timetable } from './timetable';
import { AMPLE } from './turns';
import { Winds } from './winds';

/** How much of what has been seen lately goes on into the coming hours. */
const LASTING = { originHold: 0.6, destHold: 0.7, ownHold: 0.8, originOverrun: 0.4, destOverrun: 0.5, wind: 0.7 };
const USUAL_WAIT = { flights: 2, delay: 5 };
/** Minutes. */
const LONGEST_WAIT = 60;

/** For each cutoff in turn, where time is being lost, and what becomes of its flights if that goes on. */
export function outlookFeatures(
  timetable: Timetable,
  events: Events,
  legs: Legs,
  habits: Habits,
  positions: ReadonlyMap<string, Position>,
): Record<(typeof OUTLOOK_FEATURES)[number], Float32Array> {
  const { rows, carrier, origin, dest, route, dueOut, dueIn } = timetable;
  const { FlightHold, FlightTimeLost } = habits.features;
  const features = blankFeatures(OUTLOOK_FEATURES, rows);
  const [from, to] = sharedPairsOf(carrier, origin, dest);
  const holds = new Holds([origin, dest, from, to], timetable, events, legs);
  const [leaving, bound, carrierLeaving, carrierBound] = holds.means;
  const overruns = new Overruns(timetable, events, FlightTimeLost);
  const winds = new Winds(timetable, positions);
  const waits = new Means(from, USUAL_WAIT);

  const overrunOf = (row: number): number =>
    (LASTING.originOverrun * (overruns.leaving.meanOf(origin.of[row]) - USUAL_OVERRUN.delay) +
      LASTING.destOverrun * (overruns.bound.meanOf(dest.of[row]) - USUAL_OVERRUN.delay) || 0) +
    (LASTING.wind * winds.minutesOn(route.of[row]) || 0);
  const holdOf = (row: number): number =>
    LASTING.originHold * (leaving.meanOf(origin.of[row]) - USUAL_HOLD.delay) +
      LASTING.destHold * (bound.meanOf(dest.of[row]) - USUAL_HOLD.delay) +
      LASTING.ownHold * FlightHold[row] || 0;
  const projection = new Projection(timetable, events, legs, habits, overrunOf);

  /** Of the flight that was projected last. */
  function noteProjected(row: number): void {
    const { likeliest } = projection;
    features.OutlookDelay[row] = Math.round(clamp(projection.expected[row] - dueIn[row], -AMPLE, AMPLE));
    features.InboundOutlook[row] = Math.round(1000 * projection.risk) / 1000;
    features.InboundLatest[row] = projection.latest;
    features.InboundVotes[row] = tenths(projection.votes);
    features.InboundMinutes[row] = likeliest < 0 ? 0 : dueIn[likeliest] - dueOut[likeliest];
  }

  function noteSurroundings(row: number): void {
    features.FleetWait[row] = tenths(waits.meanOf(from.of[row]));
    features.OriginHold[row] = tenths(leaving.meanOf(origin.of[row]));
    features.OriginBoundHold[row] = tenths(bound.meanOf(origin.of[row]));
    features.DestBoundHold[row] = tenths(bound.meanOf(dest.of[row]));
    features.CarrierOriginHold[row] = tenths(carrierLeaving.meanOf(from.of[row]));
    features.CarrierDestBoundHold[row] = tenths(carrierBound.meanOf(to.of[row]));
    if (Number.isNaN(events.arrivedAt[row])) return;
    features.OriginOverrun[row] = tenths(overruns.leaving.meanOf(origin.of[row]));
    features.OriginBoundOverrun[row] = tenths(overruns.bound.meanOf(origin.of[row]));
    features.DestBoundOverrun[row] = tenths(overruns.bound.meanOf(dest.of[row]));
    features.RouteOverrun[row] = tenths(overruns.route.meanOf(route.of[row]));
    const planned = dueIn[row] - dueOut[row];
    features.RouteShortfall[row] = tenths(
      overruns.duration.meanOf(route.of[row], planned + FlightTimeLost[row]) - planned,
    );
    features.RouteHeadwind[row] = tenths(winds.minutesOn(route.of[row]));
  }

  for (const moment of momentsOf(timetable)) {
    const { now, coming, first } = moment;
    projection.now = now;
    overruns.update(now);
    winds.update(overruns.route);
    holds.update(moment, projection);
    waits.clear();
    for (let at = 0; at < coming.length; at++) {
      const row = coming[at];
      if (at < first && projection.hasLeft(row)) continue;
      projection.project(row, holdOf(row));
      if (dueOut[row] > now) waits.add(row, Math.min(LONGEST_WAIT, projection.wait), 1);
      if (at >= first) noteProjected(row);
    }
    for (let at = first; at < coming.length; at++) noteSurroundings(coming[at]);
  }
  return features;
}
