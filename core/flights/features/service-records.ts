import { RECORD_FEATURES } from './columns';
import { LATE, type Events } from './events';
import type { Groups } from './keys';
import type { Legs } from './legs';
import { blankFeatures, clamp, tenths, type Timetable } from './timetable';

/** How many days back a flight's habits are read. */
export const HABIT_DAYS = 21;

/** A record starts from this many ordinary flights. */
const PRIOR = { flights: 4, lateShare: 0.2, departure: 7, lost: -2, hold: 2, ownRisk: 0.15 };
/** The same for the recent delay, whose flights weigh less with each day. */
const RECENT = {
  flights: 0.5,
  delay: 2,
  weights: Float64Array.from({ length: HABIT_DAYS + 1 }, (_, age) => 0.7 ** age),
};
/** Minutes. */
const [MOST_LOST, HOLD] = [30, { least: -15, most: 45 }];
/** From 0 to 1, by minutes of delay from the least that a hold and a loss add up to. Nearly late counts as partly late. */
const LATENESS = Float64Array.from(
  { length: 2 * MOST_LOST + HOLD.most - HOLD.least + 1 },
  (_, at) => 1 / (1 + Math.exp((LATE - 3 - (at + HOLD.least - MOST_LOST)) / 6)),
);

export type ServiceRecords = Record<(typeof RECORD_FEATURES)[number], Float32Array>;

/**
 * Each flight's record, from its service's flights of the HABIT_DAYS before it that had arrived by its cutoff.
 *
 * @param services Each in order of departure.
 * @param places Each row's place among the `count` of the result, or -1 for one that is only looked at.
 */
export function serviceRecordsOf(
  { day, dueOut, dueIn, cutoff }: Timetable,
  { leftAt, arrivedAt }: Events,
  { couldLeave }: Legs,
  { starts, rows }: Groups,
  places: Int32Array,
  count: number,
): ServiceRecords {
  // Copied into the groups' order, since each value is read for every one of the days after it.
  const days = new Int32Array(rows.length);
  const ended = new Float64Array(rows.length);
  const [departure, arrival, holds, taken] = [0, 1, 2, 3].map(() => new Float32Array(rows.length));
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    days[at] = day[row];
    ended[at] = Math.max(leftAt[row], arrivedAt[row]);
    departure[at] = leftAt[row] - dueOut[row];
    arrival[at] = arrivedAt[row] - dueIn[row];
    holds[at] = clamp(leftAt[row] - couldLeave[row], HOLD.least, HOLD.most);
    taken[at] = arrivedAt[row] - leftAt[row];
  }

  const features = blankFeatures(RECORD_FEATURES, count);
  for (let service = 0; service < starts.length - 1; service++) {
    for (let at = starts[service]; at < starts[service + 1]; at++) {
      const row = rows[at];
      const place = places[row];
      if (place < 0) continue;
      const now = cutoff[row];
      const planned = dueIn[row] - dueOut[row];
      let flown = PRIOR.flights;
      let late = 0;
      let delay = 0;
      let lost = 0;
      let held = 0;
      let ownRisk = 0;
      let recent = RECENT.flights * RECENT.delay;
      let recentFlown = RECENT.flights;
      for (let then = at - 1; then >= starts[service] && days[at] - days[then] <= HABIT_DAYS; then--) {
        if (!(ended[then] <= now) || days[then] >= days[at]) continue;
        flown++;
        if (arrival[then] >= LATE) late++;
        delay += clamp(departure[then], -10, 60);
        lost += clamp(arrival[then] - departure[then], -MOST_LOST, MOST_LOST);
        held += holds[then];
        ownRisk += LATENESS[holds[then] - HOLD.least + clamp(taken[then] - planned, -MOST_LOST, MOST_LOST) + MOST_LOST];
        recent += RECENT.weights[days[at] - days[then]] * clamp(arrival[then], -20, 45);
        recentFlown += RECENT.weights[days[at] - days[then]];
      }
      features.FlightLateShare[place] = (late + PRIOR.flights * PRIOR.lateShare) / flown;
      features.FlightDepartureDelay[place] = tenths((delay + PRIOR.flights * PRIOR.departure) / flown);
      features.FlightTimeLost[place] = tenths((lost + PRIOR.flights * PRIOR.lost) / flown);
      features.FlightHold[place] = tenths((held + PRIOR.flights * PRIOR.hold) / flown);
      features.FlightOwnRisk[place] = Math.round((1000 * (ownRisk + PRIOR.flights * PRIOR.ownRisk)) / flown) / 1000;
      features.FlightRecentDelay[place] = tenths(recent / recentFlown);
    }
  }
  return features;
}
