import { readFileSync } from 'node:fs';
import { builtFile } from '../../base/paths';

export interface Position {
  latitude: number;
  longitude: number;
}

export interface CatalogZone {
  /** The clock of its timetables. */
  zone: string;
  /** In the states or the territories, where all of BTS's airports are. */
  american: boolean;
}

type CatalogAirport = Position & { icao?: string };

export interface AirportNames {
  city: string;
  name: string;
  /** An American state's letters, and elsewhere the country. */
  region: string;
  /** Other words that people find it by. */
  others: string;
}

/** As tools/airports.mjs writes them. `zone` is a position in `zones`. */
type Entry = [code: string, zone: number, american: 0 | 1, latitude?: number, longitude?: number, icao?: string];
type Names = [code: string, city: string, name: string, region: string, others: string];

/** The file is a list of three parts, a line each: airports with IATA codes, airfields with only ICAO's, and names. */
function part<Part>(line: 0 | 1 | 2): Part {
  const bytes = readFileSync(builtFile('airports.json'));
  const starts = [0, bytes.indexOf(10), bytes.lastIndexOf(10), bytes.length];
  return JSON.parse(bytes.toString('utf8', starts[line] + 1, starts[line + 1] - 1)) as Part;
}

const byCode = <Row extends Entry | Names>(rows: Row[]): Map<string, Row> => new Map(rows.map((row) => [row[0], row]));

let catalog: { zones: string[]; airports: Map<string, Entry> } | undefined;
let airfields: Map<string, Entry> | undefined;
let names: Map<string, Names> | undefined;
let americanLead: number[] | undefined;
let codes: Map<string | undefined, string> | undefined;

function loaded(): NonNullable<typeof catalog> {
  if (!catalog) {
    const { zones, airports } = part<{ zones: string[]; airports: Entry[] }>(0);
    catalog = { zones, airports: byCode(airports) };
  }
  return catalog;
}

const entryOf = (code: string): Entry | undefined =>
  (code.length === 4 ? (airfields ??= byCode(part<Entry[]>(1))) : loaded().airports).get(code);

/** The time zone of the airport that has this code now. It is IATA's, or ICAO's for an airfield that has no other. */
export function catalogZone(code: string): CatalogZone | undefined {
  const entry = entryOf(code);
  return entry && { zone: loaded().zones[entry[1]], american: entry[2] === 1 };
}

/** Whether an airport is in the states or the territories. Its zone tells, as those have zones of their own; without one, a BTS id. */
export function isAmerican({ id, zone }: { id?: string; zone?: string }): boolean {
  if (!zone) return id !== undefined;
  if (!americanLead) {
    // By majority, since the lists have a few American airfields in Asia's zones.
    americanLead = loaded().zones.map(() => 0);
    for (const [, own, american] of loaded().airports.values()) americanLead[own] += american ? 1 : -1;
  }
  return americanLead[loaded().zones.indexOf(zone)] > 0;
}

/** Its position and ICAO code. */
export function catalogAirport(code: string): CatalogAirport | undefined {
  const [, , , latitude, longitude, icao] = entryOf(code) ?? [];
  return latitude === undefined || longitude === undefined ? undefined : { latitude, longitude, icao };
}

export function airportNames(code: string): AirportNames | undefined {
  const row = (names ??= byCode(part<Names[]>(2))).get(code);
  return row && { city: row[1], name: row[2], region: row[3], others: row[4] };
}

/** The city that an airport serves, by its IATA code. */
export const cityOf = (code: string): string | undefined => airportNames(code)?.city;

/** An ICAO code's IATA code. */
export function catalogCode(icao: string): string | undefined {
  codes ??= new Map([...loaded().airports].reverse().map(([code, entry]) => [entry[5], code]));
  return codes.get(icao);
}
