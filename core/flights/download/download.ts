import { daysOf, partsOf, type Day, type Month, type Period } from '../../base/calendar';
import { mapLimited } from '../../base/limit';
import { Lookups } from '../airports/lookups';
import type { LookupTables } from '../airports/records';
import { flightsOf, sitesOf, type Remote, type SiteOptions, type Sites } from './addresses';
import { fetchMonths, isInTheNineties, isRecent, likelyMonths, type FetchedMonth } from './flights';
import { fetchFromGhcnh } from './ghcnh';
import { fetchFromIem } from './iem';
import { needsOf } from './needs';
import { RETRY_POLICY, type RetryPolicy } from './retry';
import { Site, type Fetched, type Watcher } from './site';
import { FLIGHTS_MONTH_BYTES, USUAL_AIRPORTS, ghcnhBytes, iemBytes } from './sizes';
import { DAY_MINUTES } from './spans';
import type { AirportName } from './station-list';
import { warningsOf } from './warnings';
import type { WeatherFetched, WeatherOrder } from './weather';

/** Where the files go: the user's folder, or the workspace. */
export type Destination = WeatherOrder['destination'] & { airportsIn(flights: Remote[]): Promise<AirportName[][]> };

export interface Progress {
  stage: 'flights' | 'airports' | 'weather';
  done: number;
  /** Zero while it is unknown. */
  total: number;
  bytes: number;
}

/** About how many bytes are to come. It is given before the flights move, and again before the weather does. */
export interface Estimate {
  flights: number;
  weather: number;
  source: Sites['source'];
}

/** Days, and the airports that have flights on them. */
export interface Flown {
  days: Period;
  airports: AirportName[];
}

export interface Order extends SiteOptions {
  /** A period of BTS's flights and their weather, or only the weather for flights that the user has. */
  wanted: { period: string } | { flown: Flown[] };
  /** Codes with commas between them. Default: all of the flights' airports. */
  airports?: string;
  /** As `Date.now()` counts. */
  now: number;
  /** The user's station map and table of airports. */
  lookUps: LookupTables;
  /** Leave a weather file of no reports if none could be had. */
  neverEmpty?: boolean;
  signal: AbortSignal;
  policy?: Partial<RetryPolicy>;
  onEstimate?(estimate: Estimate): void;
  onProgress?(progress: Progress): void;
  onFile?(file: Fetched): void;
  onRetry?(remote: Remote, why: string, waitMs: number): void;
}

export interface Delivery extends Omit<WeatherFetched, 'files' | 'lacking'> {
  /** The period's, and any later ones that `last:` looked for. */
  flights: FetchedMonth[];
  weather: Fetched[];
  /** The months after the last that BTS has. */
  notPublished: Month[];
  bytes: number;
  warnings: string[];
}

/** Follows a download, and tells whoever ordered it. */
class Tracker implements Watcher {
  readonly progress: Progress = { stage: 'flights', done: 0, total: 0, bytes: 0 };

  constructor(private readonly order: Order) {}

  report(change: Partial<Progress>): void {
    Object.assign(this.progress, change);
    this.order.onProgress?.({ ...this.progress });
  }

  onBytes(count: number): void {
    this.report({ bytes: this.progress.bytes + count });
  }

  onRetry(remote: Remote, why: string, waitMs: number): void {
    this.order.onRetry?.(remote, why, waitMs);
  }
}

/** Before the flights are here, their airports can only be guessed. */
function estimateFor(months: Month[], { airports }: Order, { source }: Sites): Estimate {
  const stationDays = 30.4 * (airports?.split(',').length ?? USUAL_AIRPORTS);
  const weatherOf = (month: Month): number =>
    source === 'iem' ? iemBytes(stationDays) : ghcnhBytes(stationDays, partsOf(daysOf(month).from).year);
  const weather = months.reduce((sum, month) => sum + weatherOf(month), 0);
  return { flights: months.length * FLIGHTS_MONTH_BYTES, weather, source };
}

type FlightsFetched = Pick<Delivery, 'flights' | 'notPublished'> & { flown: Flown[] };

async function fetchFlights(
  period: string,
  today: Day,
  order: Order,
  destination: Destination,
  tracker: Tracker,
): Promise<FlightsFetched> {
  const sites = sitesOf(order);
  const likely = likelyMonths(period, today, sites.bts);
  const copies = await mapLimited(likely, 16, (month) => destination.held(flightsOf(sites.bts, month)));
  const toCome = likely.filter((_, at) => !copies[at]);
  if (toCome.length) order.onEstimate?.(estimateFor(toCome, order, sites));

  tracker.report({});
  const site = new Site(destination, tracker, order.signal, order.policy);
  const { months, fetched: flights } = await fetchMonths(period, today, async (month, total) => {
    const file = await site.fetch({
      ...flightsOf(sites.bts, month),
      pageMeansMissing: isRecent(month, today) || isInTheNineties(month),
    });
    order.onFile?.(file);
    if (total) tracker.report({ total, done: tracker.progress.done + 1 });
    return { ...file, month };
  });

  tracker.report({ stage: 'airports', done: 0, total: 0 });
  const held = flights.filter((file) => file.held);
  const airports = await destination.airportsIn(held);
  const byMonth = new Map(held.map(({ month }, position) => [month, airports[position]]));
  const absent = flights.filter((file) => file.status === 'missing' && !file.held).map(({ month }) => month);
  // Named airports get their weather even where there are no flights at all, since the user may have others.
  const flown = months
    .filter((month) => !held.length || !absent.includes(month))
    .map((month) => ({ days: daysOf(month), airports: byMonth.get(month) ?? [] }));
  const latest = held.at(-1)?.month ?? '';
  return { flights, flown, notPublished: absent.filter((month) => month > latest && !isInTheNineties(month)) };
}

/** Brings flights, and the weather of their airports, up to date. A site's failures are in the result. */
export async function download(order: Order, destination: Destination): Promise<Delivery> {
  const { source, weather: url } = sitesOf(order);
  const now = Math.floor(order.now / 60_000);
  const tracker = new Tracker(order);
  const { flights, flown, notPublished } =
    'period' in order.wanted
      ? await fetchFlights(order.wanted.period, Math.floor(now / DAY_MINUTES), order, destination, tracker)
      : { ...order.wanted, flights: [], notPublished: [] };

  const needs = needsOf(flown, order.airports);
  const weatherOrder: WeatherOrder = {
    destination,
    lookups: new Lookups(order.lookUps),
    now,
    neverEmpty: order.neverEmpty ?? false,
    signal: order.signal,
    policy: { ...RETRY_POLICY, ...order.policy },
    watcher: tracker,
    onPlan(total, bytes) {
      tracker.report({ total });
      if (bytes) order.onEstimate?.({ flights: 0, weather: bytes, source });
    },
    onFile: (file) => order.onFile?.(file),
    onDone: () => tracker.report({ done: tracker.progress.done + 1 }),
  };
  tracker.report({ stage: 'weather' });
  const { files, lacking, ...rest }: WeatherFetched = needs.length
    ? await (source === 'iem' ? fetchFromIem : fetchFromGhcnh)(url, needs, weatherOrder)
    : { files: [], links: [], lacking: [] };
  const delivery = { ...rest, flights, weather: files, notPublished, bytes: tracker.progress.bytes };
  return { ...delivery, warnings: warningsOf(delivery, lacking) };
}
