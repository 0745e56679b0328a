import { readFileSync } from 'node:fs';
import { builtFile } from '../../base/paths';

export interface Position {
  latitude: number;
  longitude: number;
}

export interface CatalogZone {
  zone: string;
  /** In the states or the territories, where all of BTS's airports are. */
  american: boolean;
}

type CatalogAirport = Position & { icao?: string };

/** As tools/airports.mjs writes it. `zone` is a position in `zones`. */
type Entry = [code: string, zone: number, american: 0 | 1, latitude?: number, longitude?: number, icao?: string];

let catalog: { zones: string[]; byCode: Map<string, Entry>; cities: Map<string, string> } | undefined;
let codes: Map<string | undefined, string> | undefined;

function loaded(): NonNullable<typeof catalog> {
  if (!catalog) {
    const { zones, airports, cities } = JSON.parse(readFileSync(builtFile('airports.json'), 'utf8')) as {
      zones: string[];
      airports: Entry[];
      cities?: [code: string, city: string][];
    };
    catalog = { zones, byCode: new Map(airports.map((entry) => [entry[0], entry])), cities: new Map(cities) };
  }
  return catalog;
}

/** An IATA code's time zone. Of two airports with one code, the American. */
export function catalogZone(code: string): CatalogZone | undefined {
  const entry = loaded().byCode.get(code);
  return entry && { zone: loaded().zones[entry[1]], american: entry[2] === 1 };
}

/** An IATA code's position and ICAO code. */
export function catalogAirport(code: string): CatalogAirport | undefined {
  const [, , , latitude, longitude, icao] = loaded().byCode.get(code) ?? [];
  return latitude === undefined || longitude === undefined ? undefined : { latitude, longitude, icao };
}

/** The city that an American airport serves, by its IATA code. */
export const cityOf = (code: string): string | undefined => loaded().cities.get(code);

/** An ICAO code's IATA code. */
export function catalogCode(icao: string): string | undefined {
  codes ??= new Map([...loaded().byCode].reverse().map(([code, entry]) => [entry[5], code]));
  return codes.get(icao);
}
