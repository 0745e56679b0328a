import { groupBy } from '../../base/collections';
import { callSignsOf, synonymsOf } from '../airports/call-signs';
import { catalogZone, type Position } from '../airports/catalog';
import type { Lookups } from '../airports/lookups';
import { kilometresBetween, positionOf } from '../airports/roster';
import { ELSEWHERE, NAMESAKE, NEAR, StationMatcher, isWban } from '../airports/stations';

export interface ListedStation extends Position {
  /** A country, a network and a number, such as USW00094789. */
  id: string;
  icao?: string;
}

export interface AirportName {
  id?: string;
  code?: string;
}

const GHCN_ID = /^[A-Z]{2}[A-Z0-9][\w-]{8}$/;
/** The list's columns, for a copy without a header. */
const COLUMNS = 'GHCN_ID,LATITUDE,LONGITUDE,ELEVATION,STATE,NAME,GSN,HCN_CRN,WMO_ID,ICAO'.split(',');
const MOST_BY_POSITION = 3;
/** GHCN's ids begin with a country, and the territories count as their own. */
const TERRITORIES = new Map([
  ['America/Puerto_Rico', 'RQ'],
  ['America/St_Thomas', 'VQ'],
  ['Pacific/Guam', 'GQ'],
  ['Pacific/Saipan', 'CQ'],
  ['Pacific/Pago_Pago', 'AQ'],
]);

/** Network W has the stations with a WBAN, among them the airports' own automatic ones. */
const wbanOf = (id: string): string | undefined => /^..W000(\d{5})$/.exec(id)?.[1];
const wbanFirst = (a: ListedStation, b: ListedStation): number => Number(!wbanOf(a.id)) - Number(!wbanOf(b.id));

/** NOAA's ghcnh-station-list.csv. */
export function parseStationList(text: string): ListedStation[] {
  // A station's name is the only field that may be quoted for its commas, and we don't need it.
  const rows = text
    .replace(/^\xef\xbb\xbf/, '')
    .split('\n')
    .map((line) =>
      line
        .replace(/"[^"]*"/g, (quoted) => quoted.replace(/[",]/g, ''))
        .split(',')
        .map((field) => field.trim().toUpperCase()),
    );
  const header = rows[0].includes('LATITUDE') ? rows[0] : COLUMNS;
  const [latitude, longitude, icao] = ['LATITUDE', 'LONGITUDE', 'ICAO'].map((name) => header.indexOf(name));
  return rows
    .filter((row) => row.length > 2 && GHCN_ID.test(row[0]))
    .map((row) => ({
      id: row[0],
      latitude: parseFloat(row[latitude]),
      longitude: parseFloat(row[longitude]),
      icao: row[icao] || undefined,
    }));
}

/** The ids that a WBAN or an ICAO code would have in GHCN, where no list says. */
function likelyIds(station: string, { code = '' }: AirportName): string[] {
  const territory = TERRITORIES.get(catalogZone(code)?.zone ?? '');
  const countries = territory ? [territory, 'US'] : ['US'];
  if (isWban(station)) return countries.map((country) => `${country}W000${station}`);
  const icao = [...synonymsOf(station), station].findLast((name) => name.length === 4);
  return icao ? [`${countries[0]}I0000${icao}`] : [];
}

/** Finds airports' GHCNh stations: by the user's map, else by NOAA's list or, without that, the user's list. */
export class StationFinder {
  private readonly byIcao: Map<string, ListedStation[]>;
  private readonly byWban: Map<string, ListedStation[]>;
  private readonly known: StationMatcher;

  constructor(
    private readonly list: readonly ListedStation[],
    private readonly lookups: Lookups,
  ) {
    this.byIcao = groupBy(list, ({ icao }) => icao);
    this.byWban = groupBy(list, ({ id }) => wbanOf(id));
    this.known = new StationMatcher(lookups.stationIds(), 0, lookups);
  }

  /** A list of choices for each station that the airport needs. Of each list, the first that has a file will do. */
  choicesFor(airport: AirportName): string[][] {
    const mapped = [...new Set(this.lookups.entriesOf(airport).map(({ station }) => station))];
    const choices = mapped.length
      ? mapped.map((station) => this.called(station, airport))
      : [this.list.length ? this.matching(airport) : this.unlisted(airport)];
    return choices.filter((ids) => ids.length);
  }

  private called(station: string, airport: AirportName): string[] {
    if (GHCN_ID.test(station)) return [station];
    const listed = isWban(station)
      ? this.byWban.get(station)?.map(({ id }) => id)
      : this.withCallSign(synonymsOf(station)).map(({ id }) => id);
    return listed?.length ? listed : likelyIds(station, airport);
  }

  private withCallSign(signs: string[]): ListedStation[] {
    return signs.flatMap((sign) => [...(this.byIcao.get(sign) ?? [])].sort(wbanFirst));
  }

  private unlisted(airport: AirportName): string[] {
    const { code = '' } = airport;
    const stations = this.known.matched({ ...airport, zone: catalogZone(code)?.zone });
    return [...stations, code].flatMap((station) => likelyIds(station, airport));
  }

  private matching(airport: AirportName): string[] {
    const named = airport.code ? this.withCallSign(callSignsOf(airport.code).flat()) : [];
    const position = positionOf(airport, this.lookups);
    const idsOf = (stations: ListedStation[]): string[] => [...new Set(stations.map(({ id }) => id))];
    if (!position) return idsOf(named);
    const within = (kilometres: number): ListedStation[] =>
      named.filter((station) => kilometresBetween(position, station) < kilometres);
    const near = this.list
      .filter((station) => Math.abs(station.latitude - position.latitude) < 0.1)
      .map((station) => ({ ...station, distance: kilometresBetween(position, station) }))
      .filter(({ distance }) => distance < NEAR)
      .sort((a, b) => wbanFirst(a, b) || a.distance - b.distance);
    return idsOf([...within(ELSEWHERE), ...near.slice(0, MOST_BY_POSITION), ...within(NAMESAKE)]);
  }
}
