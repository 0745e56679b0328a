import { groupBy } from '../../base/collections';
import { afterClockChanges, offsetAt } from './clock';
import type { Leg } from './records';
import { US_ZONES } from './zones';

const DAY = 1440;
/** Minutes by which the wind may make a flight's two directions differ from their mean. */
const WIND = 20;

/** Minutes, as between -12 and 12 hours. */
export const wrapped = (minutes: number): number => minutes - DAY * Math.round(minutes / DAY);

/** How many minutes the airport's clock is ahead of its partner's, if the flights tell. */
function minutesAhead([partner, inbound, day, onClocks, elapsed]: Leg, legs: readonly Leg[]): number | undefined {
  const sign = inbound ? 1 : -1;
  if (elapsed !== null) return sign * (onClocks - elapsed);
  // Without a duration: the flight back takes about as long.
  const back = legs.find((leg) => leg[0] === partner && leg[1] !== inbound && Math.abs(leg[2] - day) < 7);
  if (!back) return undefined;
  const both = (onClocks + back[3] + 2 * DAY) % DAY;
  const ahead = sign * (onClocks - both / 2);
  const hours = 60 * Math.round(ahead / 60);
  return Math.abs(ahead - hours) <= WIND ? hours : undefined;
}

type ZoneOf = (airport: string) => string | undefined;

/** What a flight says of the airport's offset from UTC at some minute. `zone` is the partner's. */
type Vote = { zone: string; at: number; offset: number };

const offsets = new Map<string, number>();

/** Most airports' flights are of the same few days, and luxon is slow to ask. */
function offsetOf(zone: string, at: number): number {
  const key = `${zone} ${at}`;
  return offsets.get(key) ?? offsets.set(key, offsetAt(zone, at)).get(key)!;
}

const votesOf = (legs: readonly Leg[], zoneOf: ZoneOf): Vote[] =>
  legs.flatMap((leg) => {
    const [zone, ahead] = [zoneOf(leg[0]), minutesAhead(leg, legs)];
    if (zone === undefined || ahead === undefined) return [];
    const at = afterClockChanges(leg[2]);
    return [{ zone, at, offset: wrapped(offsetOf(zone, at) + ahead) }];
  });

const votesFor = (zone: string, votes: readonly Vote[]): number =>
  votes.filter(({ at, offset }) => wrapped(offsetOf(zone, at)) === offset).length;

/**
 * The zone that fits most of an airport's flights to and from airports of known zones.
 * Zones that keep the same time on those days can't be told apart, and the more usual one is taken.
 */
export function zoneByLegs(legs: readonly Leg[], zoneOf: ZoneOf): string | undefined {
  const votes = votesOf(legs, zoneOf);
  const fixed = votes.flatMap(({ offset }) => (offset % 60 ? [] : `Etc/GMT${offset > 0 ? '' : '+'}${-offset / 60}`));
  const candidates = new Set([...US_ZONES.values(), 'America/Phoenix', ...votes.map(({ zone }) => zone), ...fixed]);
  const byVotes = groupBy(candidates, (zone) => votesFor(zone, votes));
  const most = Math.max(...byVotes.keys());
  return 2 * most > votes.length ? byVotes.get(most)![0] : undefined;
}

/** The zone that an airport's flights imply, if none of them fits the one that it has. */
export function zoneInstead(zone: string, legs: readonly Leg[], zoneOf: ZoneOf): string | undefined {
  const votes = votesOf(legs, zoneOf);
  return votes.length > 1 && !votesFor(zone, votes) ? zoneByLegs(legs, zoneOf) : undefined;
}
