import { daysOf, type Day, type Month } from '../../base/calendar';
import { firstOf, groupBy } from '../../base/collections';
import { codeOfCallSign } from './call-signs';
import { catalogZone } from './catalog';
import type { Lookups } from './lookups';
import type { AirportFlights } from './records';

/** An airport as one file's month of flights names it. */
export interface Sighting extends AirportFlights {
  month: Month;
  day: Day;
}

/** As much of the flights as says which airports they use. */
export interface Flown {
  sources: { pieces: { month: Month; airports: AirportFlights[] }[] }[];
}

export function sightingsIn({ sources }: Flown): Sighting[] {
  return sources.flatMap(({ pieces }) =>
    pieces.flatMap(({ month, airports }) => {
      const day = daysOf(month).from;
      return airports.map((airport) => ({ ...airport, month, day }));
    }),
  );
}

/** Codes move between airports, so the flights nearest in time decide, and then the busiest. */
function nearest(sightings: readonly Sighting[] | undefined, day: Day): Sighting | undefined {
  let best: Sighting | undefined;
  for (const sighting of sightings ?? []) {
    const further = best ? Math.abs(sighting.day - day) - Math.abs(best.day - day) : -1;
    if (further < 0 || (further === 0 && sighting.flights > best!.flights)) best = sighting;
  }
  return best;
}

/** Links BTS ids and IATA codes: by the flights themselves, else the map, BTS's table or a station's call sign. */
export class Identities {
  private readonly flownById: Map<string, Sighting[]>;
  private readonly pairsById: Map<string, Sighting[]>;
  private readonly pairsByCode: Map<string, Sighting[]>;
  private idsByCallSign?: Map<string, { id: string }[]>;

  constructor(
    sightings: readonly Sighting[],
    private readonly lookups: Lookups,
  ) {
    const pairs = sightings.filter(({ id, code }) => id !== undefined && code !== undefined);
    this.flownById = groupBy(sightings, ({ id }) => id);
    this.pairsById = groupBy(pairs, ({ id }) => id);
    this.pairsByCode = groupBy(pairs, ({ code }) => code);
  }

  idOf(code: string, day: Day): string | undefined {
    return (
      nearest(this.pairsByCode.get(code), day)?.id ??
      this.likeliest(this.lookups.mapByCode.get(code), day) ??
      this.likeliest(this.lookups.placesByCode.get(code), day) ??
      this.likeliest(this.mappedToCallSign(code), day)
    );
  }

  codeOf(id: string, day: Day): string | undefined {
    const given = nearest(this.pairsById.get(id), day)?.code ?? firstOf(this.lookups.mapById.get(id) ?? [], 'code');
    if (given !== undefined) return given;
    // BTS's table has every code that an airport ever had.
    const codes = (this.lookups.placesById.get(id) ?? []).map(({ code }) => code);
    return codes.find((code) => catalogZone(code)?.american) ?? codes[0];
  }

  private likeliest(candidates: readonly { id?: string }[] = [], day: Day): string | undefined {
    const ids = [...new Set(candidates.flatMap(({ id }) => id ?? []))].sort();
    if (ids.length < 2) return ids[0];
    const flown = ids.flatMap((id) => this.flownById.get(id) ?? []);
    return nearest(flown, day)?.id ?? ids.find((id) => this.lookups.mapById.has(id)) ?? ids[0];
  }

  /** Ids of no known code that alone use a station with this code as its call sign. */
  private mappedToCallSign(code: string): { id: string }[] | undefined {
    if (!this.idsByCallSign) {
      const links = [...this.lookups.mapByStation].flatMap(([station, entries]) => {
        const { callSign } = this.lookups.station(station);
        const [{ id }] = entries;
        const alone = id !== undefined && entries.every((entry) => entry.id === id);
        return callSign && alone && this.codeOf(id, 0) === undefined ? [{ id, code: codeOfCallSign(callSign) }] : [];
      });
      this.idsByCallSign = groupBy(links, (link) => link.code);
    }
    return this.idsByCallSign.get(code);
  }
}
