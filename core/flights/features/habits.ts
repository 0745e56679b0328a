import type { Events } from './events';
import { groupsOf, pairsOf, type Groups, type Keys } from './keys';
import type { Legs } from './legs';
import { HABIT_DAYS, serviceRecordsOf, type ServiceRecords } from './service-records';
import type { Timetable } from './timetable';
import { SHORTEST_TURN } from './turns';

/** How many possible inbound flights are kept for each flight. */
export const CHOICES = 3;

/** A vote's weight by its age in days. Schedules drift, and repeat by the week. */
const WEIGHTS = Float64Array.from({ length: HABIT_DAYS + 1 }, (_, age) => 0.85 ** age * (age % 7 ? 1 : 3));
/** A vote counts for this much if the two flights are now timed otherwise than they were then. */
const RETIMED = 0.3;
/** The weight of the schedule's own guess, which decides where there are no earlier days. */
const GUESS = 0.5;

/** What each flight usually does, by the days before it. */
export interface Habits {
  features: ServiceRecords;
  /** For each flight, CHOICES flights that may bring its aircraft, likeliest first and then -1, and their votes. */
  inbound: Int32Array;
  votes: Float32Array;
}

/** A service is what is flown day after day: a carrier's flight number on a route, or its time where there is no number. */
function servicesOf({ carrier, number, route, clockOut }: Timetable): Keys {
  const of = new Int32Array(number.of.length);
  for (let row = 0; row < of.length; row++)
    of[row] = number.of[row] >= 0 ? number.of[row] : number.count + clockOut[row];
  return pairsOf(pairsOf(carrier, route), { of, count: number.count + 1441 });
}

/** Adds up votes for a few things. */
class Ballot {
  readonly names = new Float64Array(HABIT_DAYS + 2);
  readonly votes = new Float64Array(HABIT_DAYS + 2);
  size = 0;

  add(name: number, votes: number): void {
    let at = 0;
    while (at < this.size && this.names[at] !== name) at++;
    if (at === this.names.length) return;
    if (at === this.size) this.votes[this.size++] = 0;
    this.names[at] = name;
    this.votes[at] += votes;
  }

  /** The place of the most votes, or -1 if none are left. */
  leader(): number {
    let best = -1;
    for (let at = 0; at < this.size; at++) if (this.votes[at] > (best < 0 ? 0 : this.votes[best])) best = at;
    return best;
  }
}

/** A service's flight on a day, or -1. */
function flightOn({ starts, rows }: Groups, days: Int32Array, service: number, day: number): number {
  let low = starts[service];
  let high = starts[service + 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (days[middle] < day) low = middle + 1;
    else high = middle;
  }
  return low < starts[service + 1] && days[low] === day ? rows[low] : -1;
}

/**
 * Each flight's record, and its usual inbound flights, from its service's flights of the HABIT_DAYS before it. One of those
 * counts only if it had left, or for the record arrived, by this flight's cutoff.
 *
 * @param places Each row's place in the result, or -1 for one that is only looked at. The result's flights are such places.
 * @param guesses For each place, the inbound flight that the schedule suggests.
 */
export function habitsOf(
  timetable: Timetable,
  events: Events,
  legs: Legs,
  places: Int32Array,
  guesses: Int32Array,
): Habits {
  const { day, origin, dest, dueOut, dueIn, cutoff } = timetable;
  const services = servicesOf(timetable);
  const groups = groupsOf(timetable.byDueOut, services);
  const { starts, rows } = groups;

  // Copied into the groups' order, since each value is read for every one of the days after it.
  const days = new Int32Array(rows.length);
  const [left, links] = [0, 1].map(() => new Float64Array(rows.length));
  const turns = new Float32Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    days[at] = day[row];
    left[at] = events.leftAt[row];
    // A link is the inbound flight's service, and whether it is dated the day before.
    const leg = legs.before[row];
    const back = leg < 0 ? -1 : day[row] - day[leg];
    const linked = (back === 0 || back === 1) && dest.of[leg] === origin.of[row] && services.of[leg] >= 0;
    links[at] = linked ? 2 * services.of[leg] + back : -1;
    if (linked) turns[at] = dueOut[row] - dueIn[leg];
  }

  const inbound = new Int32Array(CHOICES * guesses.length).fill(-1);
  const votes = new Float32Array(inbound.length);
  const [byLink, byFlight] = [new Ballot(), new Ballot()];
  for (let service = 0; service < services.count; service++) {
    for (let at = starts[service]; at < starts[service + 1]; at++) {
      const row = rows[at];
      const place = places[row];
      if (place < 0) continue;
      const now = cutoff[row];
      byLink.size = byFlight.size = 0;
      for (let then = at - 1; then >= starts[service] && days[at] - days[then] <= HABIT_DAYS; then--) {
        if (!(left[then] <= now) || days[then] >= days[at]) continue;
        if (links[then] >= 0) byLink.add(2048 * links[then] + (turns[then] & 2047), WEIGHTS[days[at] - days[then]]);
      }
      for (let each = 0; each < byLink.size; each++) {
        const link = Math.floor(byLink.names[each] / 2048);
        const leg = flightOn(groups, days, link >> 1, days[at] - (link & 1));
        const turn = leg < 0 ? NaN : dueOut[row] - dueIn[leg];
        if (!(turn >= SHORTEST_TURN) || places[leg] < 0) continue;
        byFlight.add(places[leg], byLink.votes[each] * ((turn & 2047) === byLink.names[each] % 2048 ? 1 : RETIMED));
      }
      if (guesses[place] >= 0) byFlight.add(guesses[place], GUESS);
      for (
        let choice = 0, best = byFlight.leader();
        choice < CHOICES && best >= 0;
        choice++, best = byFlight.leader()
      ) {
        inbound[CHOICES * place + choice] = byFlight.names[best];
        votes[CHOICES * place + choice] = byFlight.votes[best];
        byFlight.votes[best] = 0;
      }
    }
  }
  return { features: serviceRecordsOf(timetable, events, legs, groups, places, guesses.length), inbound, votes };
}
