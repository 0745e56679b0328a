import { monthOf, type Day, type Month } from '../../base/calendar';
import { Lookups } from '../airports/lookups';
import type { LookupTables } from '../airports/records';
import { BTS_URL, GHCNH_URL, baseUrl, flightsOf, stationListsOf, weatherOf, type Remote } from './addresses';
import { fetchMonths, type FetchedMonth } from './flights';
import { Site, type Fetched, type Keeper, type Patience } from './site';
import { StationFinder, parseStationList, type AirportName } from './station-list';
import { warningsOf } from './warnings';
import { fetchWeather, mergeNeeds, type Need, type WeatherFetched, type Years } from './weather';

/** Where the files go: the user's folder, or the workspace. */
export interface Destination extends Keeper {
  textOf(remote: Remote): Promise<string>;
  airportsIn(flights: Remote[]): Promise<AirportName[][]>;
}

export interface Progress {
  stage: 'flights' | 'airports' | 'weather';
  done: number;
  /** Zero while it is unknown. */
  total: number;
  bytes: number;
}

export interface Order {
  /** Codes with commas between them. Default: all of the flights' airports. */
  airports?: string;
  btsUrl?: string;
  ghcnhUrl?: string;
  period: string;
  today: Day;
  /** The user's station map and table of airports. */
  lookUps: LookupTables;
  signal: AbortSignal;
  patience?: Patience;
  onProgress?(progress: Progress): void;
  onFile?(file: Fetched): void;
  onRetry?(remote: Remote, why: string, waitMs: number): void;
}

export interface Delivery {
  /** The period's, and any later ones that `last:` looked for. */
  flights: FetchedMonth[];
  weather: Fetched[];
  stationList?: Fetched;
  links: WeatherFetched['links'];
  /** The months after the last that BTS has. */
  notPublished: Month[];
  bytes: number;
  warnings: string[];
}

function needsOf(months: Month[], flown: Map<Month, AirportName[]>, { airports, today }: Order): Need[] {
  const chosen = airports?.split(',').map((code) => code.trim().toUpperCase());
  // The user's map may know an airport only by its id, which the flights give.
  const seen = new Map([...flown.values()].flat().map((airport) => [airport.code, airport]));
  const needs = months.flatMap((month) => {
    const wanted = chosen?.map((code) => seen.get(code) ?? { code }) ?? flown.get(month) ?? [];
    const [year, newYearsEve] = [Number(month.slice(0, 4)), month.endsWith('-12') && month < monthOf(today)];
    // A code comes from a downloaded file, and goes into a CSV file.
    return wanted.flatMap((airport) =>
      /^\w+$/.test(airport.code ?? '') ? [{ code: airport.code!, airport, year, newYearsEve }] : [],
    );
  });
  return mergeNeeds(needs);
}

async function fetchStationList(site: Site, base: URL): Promise<Fetched> {
  const tried: Fetched[] = [];
  for (const remote of stationListsOf(base)) {
    const list = await site.fetch(remote);
    if (list.held) return list;
    tried.push(list);
  }
  return tried.find(({ status }) => status === 'failed') ?? tried[0];
}

/** Brings a period's flights, and the weather of their airports, up to date. A site's failures are in the result. */
export async function download(order: Order, destination: Destination): Promise<Delivery> {
  const bts = baseUrl(order.btsUrl ?? BTS_URL, 'bts-url');
  const ghcnh = baseUrl(order.ghcnhUrl ?? GHCNH_URL, 'ghcnh-url');
  const progress: Progress = { stage: 'flights', done: 0, total: 0, bytes: 0 };
  const report = (change: Partial<Progress>): void => order.onProgress?.({ ...Object.assign(progress, change) });
  const watcher = {
    onBytes: (count: number) => report({ bytes: progress.bytes + count }),
    onRetry: order.onRetry ?? (() => {}),
  };
  const [btsSite, noaaSite] = [1, 2].map(() => new Site(destination, watcher, order.signal, order.patience));
  const fetchFrom = async (site: Site, remote: Remote): Promise<Fetched> => {
    const file = await site.fetch(remote);
    order.onFile?.(file);
    return file;
  };

  report({});
  const { months, fetched: flights } = await fetchMonths(order.period, order.today, async (month, total) => {
    const file = await fetchFrom(btsSite, flightsOf(bts, month));
    if (total) report({ total, done: progress.done + 1 });
    return { ...file, month };
  });

  report({ stage: 'airports', done: 0, total: 0 });
  const held = flights.filter((file) => file.held);
  const airports = await destination.airportsIn(held);
  const needs = needsOf(months, new Map(held.map(({ month }, position) => [month, airports[position]])), order);

  report({ stage: 'weather', total: needs.length });
  const stationList = needs.length ? await fetchStationList(noaaSite, ghcnh) : undefined;
  const list = stationList?.held ? parseStationList(await destination.textOf(stationList)) : [];
  // Two airports may share a station.
  const asked = new Map<string, Promise<Fetched>>();
  const years: Years = {
    fetch(station, year) {
      const remote = weatherOf(ghcnh, station, year);
      if (!asked.has(remote.name)) asked.set(remote.name, fetchFrom(noaaSite, remote));
      return asked.get(remote.name)!;
    },
    isHeld: async (station, year) => (await destination.held(weatherOf(ghcnh, station, year))) !== undefined,
  };
  const finder = new StationFinder(list, new Lookups(order.lookUps));
  const { links, lacking } = await fetchWeather(needs, finder, years, () => report({ done: progress.done + 1 }));
  const weather = (await Promise.all(asked.values())).sort((a, b) => (a.name < b.name ? -1 : 1));

  const latest = held.at(-1)?.month ?? '';
  const notPublished = flights
    .filter(({ month, status }) => month > latest && status === 'missing')
    .map(({ month }) => month);
  const delivery = { flights, weather, stationList, links, notPublished, bytes: progress.bytes };
  return { ...delivery, warnings: warningsOf(delivery, lacking) };
}
