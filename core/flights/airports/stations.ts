import type { Day } from '../../base/calendar';
import { firstOf, groupBy } from '../../base/collections';
import { kept } from '../../base/kept';
import { callSignsOf, synonymsOf } from './call-signs';
import type { Position } from './catalog';
import { standardOffset } from './clock';
import type { Lookups } from './lookups';
import type { MapEntry, Station } from './records';
import { KILOMETRES_PER_DEGREE, isPlaced, kilometresBetween, positionOf, type Airport } from './roster';

/** Kilometres. An airport's own station is within about 4 of its middle, and the next airport's rarely within 12. */
export const NEAR = 8;
/** Kilometres. Beyond this, a station with the airport's code gives way to a near one: NOAA's KAUS is Camp Mabry, 16 km off. */
export const ELSEWHERE = 12;
/** Kilometres. A station further away than this has the airport's code by chance. */
export const NAMESAKE = 60;

/** A station whose reports count for an airport. */
export interface StationLink {
  station: string;
  /** Standard time's offset from UTC at the station, in minutes. */
  offset?: number;
}

type Clues = Pick<Airport, 'id' | 'code' | 'zone'>;

export const isWban = (station: string): boolean => /^\d{5}$/.test(station);

/** Finds airports' stations among those that reported at one time. */
export class StationMatcher {
  private readonly reporting: Set<string>;
  private readonly byName: Map<string, { station: Station }[]>;
  private readonly placed: (Station & Position)[];
  private readonly known = new Map<string, readonly StationLink[]>();

  constructor(
    reporting: Iterable<string>,
    private readonly day: Day,
    private readonly lookups: Lookups,
  ) {
    this.reporting = new Set(reporting);
    const stations = [...this.reporting].sort().map((id) => lookups.station(id));
    const names = stations.flatMap((station) =>
      [isWban(station.id) ? undefined : station.id, station.callSign].map((name) => ({ name, station })),
    );
    this.byName = groupBy(names, ({ name }) => name);
    this.placed = stations.filter(isPlaced);
  }

  linksOf({ id, code, zone }: Clues): readonly StationLink[] {
    return kept(this.known, JSON.stringify([id, code, zone]), () => this.findLinks({ id, code, zone }));
  }

  private findLinks(airport: Clues): StationLink[] {
    const entries = this.lookups.entriesOf(airport);
    const stations = entries.length ? this.mapped(airport, entries) : this.matched(airport);
    return [...new Set(stations)].sort().map((station) => {
      const own = entries.filter((entry) => entry.station === station);
      const hours =
        firstOf(own, 'offset') ??
        firstOf(this.lookups.mapByStation.get(station) ?? [], 'offset') ??
        this.lookups.station(station).offset;
      if (hours !== undefined) return { station, offset: Math.round(hours * 60) };
      return {
        station,
        offset: airport.zone ? standardOffset(airport.zone, this.day) : undefined,
      };
    });
  }

  private mapped(airport: Clues, entries: readonly MapEntry[]): string[] {
    const listed = entries.map(({ station }) => station);
    const reporting = listed.filter((station) => this.reporting.has(station));
    if (reporting.length) return reporting;
    // One station has several names: the map may say 94789 or KJFK where a file says JFK.
    return listed.flatMap((station) => {
      const callSign = isWban(station) ? this.lookups.station(station).callSign : station;
      if (callSign) return this.named(synonymsOf(callSign));
      return this.byCallSign(airport).filter((other) => !isWban(other));
    });
  }

  /** An airport's stations by call sign, unless those are elsewhere, or else by position, whatever the map says. */
  matched(airport: Clues): string[] {
    const named = this.byCallSign(airport);
    const position = this.placed.length ? positionOf(airport, this.lookups) : undefined;
    if (!position) return named;
    const here = named.filter((id) => this.isWithin(ELSEWHERE, id, position));
    if (here.length) return here;
    let [nearest, least] = [named, NEAR];
    for (const station of this.placed) {
      if (Math.abs(station.latitude - position.latitude) * KILOMETRES_PER_DEGREE > least) continue;
      const distance = kilometresBetween(position, station);
      if (distance < least) [nearest, least] = [[station.id], distance];
    }
    return nearest;
  }

  private byCallSign(airport: Clues): string[] {
    if (airport.code === undefined || !this.byName.size) return [];
    const position = positionOf(airport, this.lookups);
    const isPlausible = (id: string): boolean => this.isWithin(NAMESAKE, id, position);
    const groups = callSignsOf(airport.code, airport.zone).map((names) => this.named(names).filter(isPlausible));
    return groups.find((stations) => stations.length) ?? [];
  }

  /** True where either position is unknown. */
  private isWithin(kilometres: number, id: string, position?: Position): boolean {
    const station = this.lookups.station(id);
    return !position || !isPlaced(station) || kilometresBetween(position, station) < kilometres;
  }

  private named(names: readonly string[]): string[] {
    return names.flatMap((name) => this.byName.get(name) ?? []).map(({ station }) => station.id);
  }
}
