import { firstOf, groupBy } from '../../base/collections';
import { codesOf } from './call-signs';
import type { AirportPlace, LookupTables, MapEntry, Station } from './records';

/** The user's station map, station lists and table of airports, indexed. */
export class Lookups {
  readonly mapById: Map<string, MapEntry[]>;
  readonly mapByCode: Map<string, MapEntry[]>;
  readonly mapByStation: Map<string, MapEntry[]>;
  readonly placesById: Map<string, AirportPlace[]>;
  readonly placesByCode: Map<string, AirportPlace[]>;
  private readonly stations = new Map<string, Station>();

  constructor({ map, stations, places }: LookupTables) {
    this.mapById = groupBy(map, (entry) => entry.id);
    this.mapByCode = groupBy(map, (entry) => entry.code);
    this.mapByStation = groupBy(map, (entry) => entry.station);
    this.placesById = groupBy(places, (place) => place.id);
    this.placesByCode = groupBy(places, (place) => place.code);
    for (const [id, mentions] of groupBy(stations, (station) => station.id)) {
      this.stations.set(id, {
        id,
        callSign: firstOf(mentions, 'callSign'),
        latitude: firstOf(mentions, 'latitude'),
        longitude: firstOf(mentions, 'longitude'),
        offset: firstOf(mentions, 'offset'),
      });
    }
  }

  station(id: string): Station {
    return this.stations.get(id) ?? { id };
  }

  stationIds(): string[] {
    return [...this.stations.keys()];
  }

  /**
   * The maps' lines for an airport: those of the option `stations` alone, if it has any.
   * A line with another id is of another airport that had the code.
   */
  entriesOf({ id, code }: { id?: string; code?: string }): MapEntry[] {
    const byId = id === undefined ? [] : (this.mapById.get(id) ?? []);
    const byCode =
      code === undefined
        ? []
        : (this.mapByCode.get(code) ?? codesOf(code).flatMap((other) => this.mapByCode.get(other) ?? []));
    const entries = [...byId, ...byCode.filter((entry) => id === undefined || entry.id === undefined)];
    return entries.some(({ explicit }) => explicit) ? entries.filter(({ explicit }) => explicit) : entries;
  }
}
