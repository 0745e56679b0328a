import type { Month } from '../../base/calendar';
import { firstOf, groupBy } from '../../base/collections';
import { catalogAirport, catalogZone, type Position } from './catalog';
import { Identities, sightingsIn, type Flown, type Sighting } from './identities';
import { Lookups } from './lookups';
import type { Leg, LookupTables } from './records';
import { zoneByLegs, zoneInstead } from './zone-by-legs';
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
  /** No table gave the zone: its flights' times did. */
  zoneInferred?: true;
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

  const rosters = new Map(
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
        const position = placesOf({ id, code }, lookups).at(-1) ?? stations.find(isPlaced);
        return {
          name,
          id,
          code,
          aliases: aliases.length ? aliases : undefined,
          zone: zoneOf({ id, code, zone: firstOf(entries, 'zone'), offset, position }, day),
          flights: mentions.reduce((sum, { flights }) => sum + flights, 0),
        };
      });
      return [month, airports];
    }),
  );
  addZonesByLegs([...rosters.values()].flat(), sightings, lookups);
  return rosters;
}

const namesOf = ({ name, id, aliases = [] }: Airport): string[] => [name, ...aliases, ...(id ? [id] : [])];

function zonesAmong(airports: readonly Airport[]): (name: string) => string | undefined {
  const named = airports.flatMap((airport) =>
    (airport.zone ? namesOf(airport) : []).map((name) => [name, airport.zone] as const),
  );
  const zones = new Map(named);
  return (name) => zones.get(name);
}

/** Finds the sampled flights of one airport, which may have had several names. */
function legsAmong(sightings: readonly Sighting[]): (same: readonly Airport[]) => Leg[] {
  const seen = groupBy(sightings, ({ id, code, legs }) => legs && (id ?? code));
  return (same) =>
    [...new Set(same.flatMap(namesOf))].flatMap((name) => seen.get(name) ?? []).flatMap(({ legs }) => legs!);
}

/**
 * Gives the airports that no table knows the zones that their flights' times imply. Those times also overrule the zone
 * of an airport abroad that merely has the same code, as many that the FAA has named do.
 */
function addZonesByLegs(airports: Airport[], sightings: readonly Sighting[], lookups: Lookups): void {
  const isByNamesake = (airport: Airport): boolean => {
    const listed = airport.code === undefined ? undefined : catalogZone(airport.code);
    return listed?.american === false && listed.zone === airport.zone && !firstOf(lookups.entriesOf(airport), 'zone');
  };
  const unsure = new Set(airports.filter((airport) => !airport.zone || isByNamesake(airport)));
  if (!unsure.size) return;
  const [zoneOf, legsOf] = [zonesAmong(airports), legsAmong(sightings)];
  const sureZoneOf = zonesAmong(airports.filter((airport) => !unsure.has(airport)));
  for (const same of groupBy(unsure, ({ name, zone }) => `${name} ${zone}`).values()) {
    const [{ zone: listed }] = same;
    const zone = listed ? zoneInstead(listed, legsOf(same), sureZoneOf) : zoneByLegs(legsOf(same), zoneOf);
    if (zone) for (const airport of same) Object.assign(airport, { zone, zoneInferred: true });
  }
}

/** The airports of a month whose flights, to and from several others, all imply another zone than the tables give. */
export function contradictedZones(
  flights: Flown,
  month: Month,
  airports: readonly Airport[],
): (Airport & { implied: string })[] {
  const pieces = flights.sources.flatMap((source) => source.pieces.filter((piece) => piece.month === month));
  const [zoneOf, legsOf] = [zonesAmong(airports), legsAmong(sightingsIn({ sources: [{ pieces }] }))];
  return airports.flatMap((airport) => {
    const legs = legsOf([airport]).filter((leg) => leg[4] !== null);
    // With one partner, either end may be the wrong one.
    const several = new Set(legs.map(([partner]) => partner)).size > 1;
    const implied = several && airport.zone && zoneInstead(airport.zone, legs, zoneOf);
    return implied ? { ...airport, implied } : [];
  });
}

export const isPlaced = <Thing extends Partial<Position>>(thing: Thing): thing is Thing & Position =>
  thing.latitude !== undefined && thing.longitude !== undefined;

/** By BTS's table: of the id, or of a code that nothing else knows. */
function placesOf({ id, code }: Pick<Airport, 'id' | 'code'>, lookups: Lookups): Position[] {
  const byCode = code === undefined || catalogAirport(code) ? undefined : lookups.placesByCode.get(code);
  const places = (id === undefined ? byCode : lookups.placesById.get(id)) ?? [];
  return places.filter(isPlaced).map(({ latitude, longitude }) => ({ latitude, longitude }));
}

/** Where an airport is: by BTS's table if the user has it, else by the code. */
export function positionOf({ id, code }: Pick<Airport, 'id' | 'code'>, lookups: Lookups): Position | undefined {
  const listed = code === undefined ? undefined : catalogAirport(code);
  const places = placesOf({ id, code }, lookups);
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
