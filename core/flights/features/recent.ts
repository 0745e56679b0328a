import type { RECENT_FEATURES } from './columns';
import { LATE, type Events } from './events';
import { pairsOf, type Keys } from './keys';
import { clamp, perRow, type Timetable } from './timetable';
import { queueOf, trailing, type Queue } from './trailing';

const [LATELY, ALL_DAY] = [3, 24];
/** A mean starts from this many ordinary flights, so that a quiet hour doesn't swing it to an extreme. */
const PRIOR = { flights: 6, lateShare: 0.18, minutesLost: -6 };

/** Minutes. One long hold in the air must not stand for a whole route. */
const MOST_LOST = 45;

/** How the airports, the carrier and the route have been doing in the hours up to the cutoff. */
export function recentFeatures(
  timetable: Timetable,
  { leftAt, arrivedAt, settledAt, heardUntil }: Events,
): Record<(typeof RECENT_FEATURES)[number], Float32Array> {
  const { rows, origin, dest, carrier, route, dueOut, dueIn, cutoff } = timetable;
  // Where the actual times end before the cutoff, their last whole hour stands in for it, unless that is long ago.
  const askers = queueOf(
    perRow(rows, (row) => {
      const heard = 60 * Math.floor(heardUntil(cutoff[row]) / 60);
      return cutoff[row] - heard <= 60 * LATELY ? heard : NaN;
    }),
  );
  const lateBy = (at: Float64Array, due: Float64Array): Float64Array =>
    perRow(rows, (row) => (Number.isNaN(at[row]) ? NaN : Number(at[row] - due[row] >= LATE)));

  /** A mean of `values` for askers whose own files would have given one. */
  const meanOf =
    (events: Queue, values: Float64Array, prior: number, tells: Float64Array[]) =>
    (hours: number, keys: Keys, askerKeys = keys): Float32Array => {
      const start = { sum: PRIOR.flights * prior, count: PRIOR.flights };
      return told(trailing({ events, hours, keys, values }, askers, askerKeys, start), tells);
    };

  const leftLate = lateBy(leftAt, dueOut);
  const lateDepartures = meanOf(queueOf(settledAt), leftLate, PRIOR.lateShare, [leftAt]);

  const arrivals = queueOf(arrivedAt);
  const lateArrivals = meanOf(arrivals, lateBy(arrivedAt, dueIn), PRIOR.lateShare, [arrivedAt]);
  const lost = perRow(rows, (row) =>
    leftAt[row] <= arrivedAt[row]
      ? clamp(arrivedAt[row] - dueIn[row] - (leftAt[row] - dueOut[row]), -MOST_LOST, MOST_LOST)
      : NaN,
  );
  const timeLost = meanOf(arrivals, lost, PRIOR.minutesLost, [leftAt, arrivedAt]);

  return {
    OriginLateDepartures: lateDepartures(LATELY, origin),
    OriginLateArrivals: lateArrivals(LATELY, dest, origin),
    OriginLateDepartures1h: lateDepartures(1, origin),
    OriginTimeLost: timeLost(ALL_DAY, origin),
    DestLateDepartures: lateDepartures(LATELY, origin, dest),
    DestLateArrivals: lateArrivals(LATELY, dest),
    DestTimeLost: timeLost(LATELY, dest),
    CarrierLateDepartures: lateDepartures(LATELY, carrier),
    CarrierLateArrivals: lateArrivals(LATELY, carrier),
    CarrierOriginLateDepartures: lateDepartures(LATELY, pairsOf(carrier, origin)),
    RouteTimeLost: timeLost(ALL_DAY, route),
    OriginTimeLost3h: timeLost(LATELY, origin),
    DestTimeLost1h: timeLost(1, dest),
    CarrierTimeLost: timeLost(LATELY, carrier),
  };
}

/** Blanks the feature of flights whose files lack the times behind it. */
function told(feature: Float32Array, times: Float64Array[]): Float32Array {
  for (const at of times) for (let row = 0; row < at.length; row++) if (Number.isNaN(at[row])) feature[row] = NaN;
  return feature;
}
