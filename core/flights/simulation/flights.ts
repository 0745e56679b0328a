import { IANAZone } from 'luxon';
import type { Day } from '../../base/calendar';
import type { Random } from './random';
import type { Airport, World } from './world';

export interface Flight {
  day: Day;
  carrier: string;
  tail: string;
  number: number;
  origin: Airport;
  dest: Airport;
  miles: number;
  /** Scheduled minutes after the day's midnight, each on its own airport's clock. */
  departs: number;
  arrives: number;
  /** Scheduled minutes from gate to gate. */
  planned: number;
  /** Minutes. Absent for a cancelled flight. */
  delays?: { departure: number; arrival: number };
}

/** How bad the weather is at an airport, some minutes after the day's midnight UTC. */
export type StormAt = (airport: Airport, minute: number) => number;

const TURNAROUND = 30;

/** A day of aircraft that fly leg after leg, so that bad weather holds them up and a late one stays late. */
export function* flightsOfDay(
  world: World,
  day: Day,
  count: number,
  stormAt: StormAt,
  random: Random,
): Generator<Flight> {
  const evening = (24 * day + 18) * 3_600_000;
  const offsets = new Map(
    [...new Set(world.airports.map(({ zone }) => zone))].map((zone) => [zone, IANAZone.create(zone).offset(evening)]),
  );
  const offsetAt = (airport: Airport): number => offsets.get(airport.zone) ?? 0;
  const mood = 0.2 * random.normal();
  for (let aircraft = 0, flown = 0; flown < count; aircraft++) {
    const carrier = world.carriers[aircraft % world.carriers.length];
    let origin = random.pick(world.byTraffic);
    // These two are minutes after midnight UTC.
    let due = 5 * (random.uniform() < 0.03 ? random.below(66) : 66 + random.below(40)) - offsetAt(origin);
    let ready = -Infinity;
    while (flown < count && due + offsetAt(origin) < 23.5 * 60) {
      let dest = origin;
      while (dest === origin) dest = random.pick(world.byTraffic);
      const miles = Math.round(
        60 + 45 * Math.hypot(origin.latitude - dest.latitude, 0.78 * (origin.longitude - dest.longitude)),
      );
      const padding = random.below(16);
      const planned = Math.round(30 + miles / 8) + padding;
      const departs = due + offsetAt(origin);
      const weather = 1.1 * stormAt(origin, due - 60) + 0.8 * stormAt(dest, due - 60);
      const logOdds = -2.7 + departs / 1300 + mood + carrier.trouble + origin.trouble + dest.trouble + weather;
      const heldUp = random.uniform() < 1 / (1 + Math.exp(-logOdds));
      const own = heldUp ? Math.round(15 - 35 * Math.log(1 - random.uniform())) : random.below(12) - 8;
      const departure = Math.max(own, ready - due);
      const arrival = departure + Math.round(4 - padding + 7 * random.normal());
      const delays = random.uniform() < 0.018 ? undefined : { departure, arrival };
      const names = { carrier: carrier.code, tail: `N${100 + aircraft}${carrier.code}`, number: 1 + (flown++ % 6000) };
      yield { day, ...names, origin, dest, miles, departs, arrives: due + planned + offsetAt(dest), planned, delays };
      ready = delays ? due + planned + arrival + TURNAROUND : -Infinity;
      due = 5 * Math.ceil((due + planned + TURNAROUND + 5 + random.below(60)) / 5);
      origin = dest;
    }
  }
}
