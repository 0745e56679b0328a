import { Backlog, ORDINARY, momentsOf } from './backlog';
import { INBOUND_FEATURES } from './columns';
import type { Events } from './events';
import { Fleet } from './fleet';
import type { Habits } from './habits';
import { sharedPairsOf } from './keys';
import type { Legs } from './legs';
import { Projection } from './projection';
import { blankFeatures, clamp, tenths, type Timetable } from './timetable';
import { AMPLE } from './turns';

/** How much of the delay at a flight's airports, and of its own usual delay, a flight that is yet to leave takes on. */
const TAKEN_ON = 0.5;

/** For each cutoff in turn, where the aircraft are and how the airports' queues stand, and what that means for its flights. */
export function inboundFeatures(
  timetable: Timetable,
  events: Events,
  legs: Legs,
  habits: Habits,
): Record<(typeof INBOUND_FEATURES)[number], Float32Array> {
  const { rows, carrier, origin, dest, dueOut } = timetable;
  const { FlightDepartureDelay } = habits.features;
  const features = blankFeatures(INBOUND_FEATURES, rows);
  const [from, to] = sharedPairsOf(carrier, origin, dest);
  const backlogs = [origin, dest, from, to].map((keys) => new Backlog(keys, timetable, events));
  const [leaving, bound, carrierLeaving, carrierBound] = backlogs;
  const projection = new Projection(timetable, events, legs, habits);
  const fleet = new Fleet(to, timetable, events.leftAt, legs.byLeftAt);
  const ahead = new Int32Array(from.count);
  const asked = new Uint8Array(from.count);

  /** @param coming In order of departure. Those from `first` on have their cutoff now. */
  function projectAll(coming: Int32Array, first: number): void {
    for (let at = 0; at < coming.length; at++) {
      const row = coming[at];
      if (at < first && projection.hasLeft(row)) continue;
      const usual = leaving.meanOf(origin.of[row]) + bound.meanOf(dest.of[row]) + FlightDepartureDelay[row];
      projection.project(row, TAKEN_ON * (usual - 3 * ORDINARY.delay) || 0);
      if (at < first) continue;
      features.InboundReady[row] = projection.ready;
      features.InboundWait[row] = Math.round(projection.wait);
      features.InboundRisk[row] = Math.round(1000 * projection.risk) / 1000;
      features.InboundTurn[row] = projection.turn;
      features.InboundDelay[row] = clamp(projection.delay[row], -60, AMPLE);
      features.OriginDelay[row] = tenths(leaving.meanOf(origin.of[row]));
      features.OriginBoundDelay[row] = tenths(bound.meanOf(origin.of[row]));
      features.DestBoundDelay[row] = tenths(bound.meanOf(dest.of[row]));
      features.CarrierOriginDelay[row] = tenths(carrierLeaving.meanOf(from.of[row]));
      features.CarrierDestBoundDelay[row] = tenths(carrierBound.meanOf(to.of[row]));
    }
  }

  function shareFleet(coming: Int32Array, first: number): void {
    asked.fill(0);
    for (let at = first; at < coming.length; at++) if (from.of[coming[at]] >= 0) asked[from.of[coming[at]]] = 1;
    fleet.update(projection, coming, asked);
    ahead.fill(0);
    for (let at = 0; at < coming.length; at++) {
      const row = coming[at];
      const station = from.of[row];
      if (station < 0) continue;
      if (at >= first) {
        features.FleetDelay[row] = Math.round(fleet.delayFor(station, dueOut[row]));
        features.FleetReady[row] = Math.round(fleet.readyFor(station, dueOut[row], ahead[station]));
      }
      if (!projection.hasLeft(row)) ahead[station]++;
    }
  }

  for (const { now, coming, first } of momentsOf(timetable)) {
    projection.now = now;
    for (const backlog of backlogs) backlog.update(coming, now);
    projectAll(coming, first);
    shareFleet(coming, first);
  }
  return features;
}
