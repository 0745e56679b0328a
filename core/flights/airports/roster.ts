import type { Month } from '../../base/calendar';
import { firstOf, groupBy } from '../../base/collections';
import { catalogAirport, type Position } from './catalog';
import { Identities, sightingsIn, type Flown } from './identities';
import { Lookups } from './lookups';
import type { LookupTables } from './records';
import { zoneOf } from './zones';

export interface Airport {
  /** As the joined table has it: the BTS id, or the IATA code where no file has ids or the id is unknown. */
  name: string;
  id?: string;
  code?: string;
  /** The codes that stand for it in rows without an id. */
  aliases?: string[];
  /** IANA's name. */
  zone?: string;
  flights: number;
}

/** Look-up tables count wherever they lay: with the weather, the stations or the flights. */
export function lookupsOf(flights: Partial<LookupTables>, weather?: LookupTables): Lookups {
  const both = [weather, flights];
  return new Lookups({
    map: both.flatMap((tables) => tables?.map ?? []),
    stations: both.flatMap((tables) => tables?.stations ?? []),
    places: both.flatMap((tables) => tables?.places ?? []),
  });
}

/** Each month's airports, once each however the files name them. Months and airports are in order. */
export function rostersOf(flights: Flown, lookups: Lookups): Map<Month, Airport[]> {
  const sightings = sightingsIn(flights);
  const identities = new Identities(sightings, lookups);
  const byId = sightings.some(({ id }) => id !== undefined);
  const months = [...groupBy(sightings, ({ month }) => month)].sort(([a], [b]) => (a < b ? -1 : 1));

  return new Map(
    months.map(([month, seen]) => {
      const { day } = seen[0];
      const linked = seen.map(({ id, code, flights }) => ({
        id: id ?? (code === undefined ? undefined : identities.idOf(code, day)),
        code,
        alias: id === undefined ? code : undefined,
        flights,
      }));
      const named = groupBy(linked, ({ id, code }) => (byId ? (id ?? code) : code));
      const airports = [...named.keys()].sort().map((name): Airport => {
        const mentions = named.get(name)!;
        const id = firstOf(mentions, 'id');
        const code = firstOf(mentions, 'code') ?? identities.codeOf(name, day);
        const aliases = [...new Set(mentions.flatMap(({ alias }) => (alias && alias !== name ? alias : [])))].sort();
        const entries = lookups.entriesOf({ id, code });
        const stations = entries.map(({ station }) => lookups.station(station));
        const offset = firstOf(entries, 'offset') ?? firstOf(stations, 'offset');
        return {
          name,
          id,
          code,
          aliases: aliases.length ? aliases : undefined,
          zone: zoneOf({ id, code, zone: firstOf(entries, 'zone'), offset }, day),
          flights: mentions.reduce((sum, { flights }) => sum + flights, 0),
        };
      });
      return [month, airports];
    }),
  );
}

/** Where an airport is: by BTS's table if the user has it, else by the code. */
export function positionOf({ id, code }: Pick<Airport, 'id' | 'code'>, lookups: Lookups): Position | undefined {
  const listed = code === undefined ? undefined : catalogAirport(code);
  const places = (id === undefined ? [] : (lookups.placesById.get(id) ?? [])).flatMap(({ latitude, longitude }) =>
    latitude === undefined || longitude === undefined ? [] : [{ latitude, longitude }],
  );
  // An airport that was rebuilt elsewhere keeps its id, and the table has both positions.
  if (listed) places.sort((a, b) => kilometresBetween(a, listed) - kilometresBetween(b, listed));
  return places[0] ?? (listed && { latitude: listed.latitude, longitude: listed.longitude });
}

export const KILOMETRES_PER_DEGREE = 111.2;

/** Flat-earth distance, which is exact enough within a few hundred kilometres. */
export function kilometresBetween(a: Position, b: Position): number {
  const east = (((a.longitude - b.longitude + 540) % 360) - 180) * Math.cos((a.latitude * Math.PI) / 180);
  return KILOMETRES_PER_DEGREE * Math.hypot(a.latitude - b.latitude, east);
}
