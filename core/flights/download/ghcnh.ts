import { dayOf, partsOf } from '../../base/calendar';
import { groupBy } from '../../base/collections';
import { mapLimited } from '../../base/limit';
import { stationListsOf, weatherOf, type Remote } from './addresses';
import { spanFor, type Need } from './needs';
import type { Edition } from './note';
import { CONNECTIONS, Site, type Fetched } from './site';
import { ghcnhBytes } from './sizes';
import { DAY_MINUTES } from './spans';
import { StationFinder, parseStationList } from './station-list';
import type { WeatherFetched, WeatherOrder } from './weather';

/** NOAA is 3 to 10 days behind. */
const SETTLED_AFTER = 14 * DAY_MINUTES;
/** A file whose last report is so near the end of its year is complete. */
const LAST_REPORT_WITHIN = 180;
/** A header, and a day or two of reports. */
const LEAST_BYTES = 1 << 16;

const startOf = (year: number): number => dayOf(year, 1, 1) * DAY_MINUTES;
const yearAt = (minute: number): number => partsOf(Math.floor(minute / DAY_MINUTES)).year;

/** An airport's flights of one year. */
interface YearNeed extends Pick<Need, 'code' | 'airport'> {
  year: number;
  /** Files go by UTC, so the evening of 31 December is in the next year's. */
  until: number;
}

function byYear(needs: Need[], now: number): YearNeed[] {
  const split = needs.flatMap(({ code, airport, days }) => {
    const until = spanFor(days, now)[1];
    const [first, last] = [days.from, days.to].map((day) => Math.min(partsOf(day).year, yearAt(now)));
    return Array.from({ length: last - first + 1 }, (_, at) => ({ code, airport, year: first + at, until }));
  });
  return [...groupBy(split, ({ code, year }) => `${code} ${year}`)]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, same]) => ({ ...same[0], until: Math.max(...same.map(({ until }) => until)) }));
}

const yearsOf = ({ year, until }: YearNeed): number[] => (until > startOf(year + 1) ? [year, year + 1] : [year]);

/** Stations' yearly files, each as far as the flights reach into its year. */
class Years {
  /** Two airports may share a station. */
  readonly asked = new Map<string, Promise<Fetched>>();
  private readonly ends = new Map<number, number>();

  constructor(
    private readonly base: URL,
    private readonly site: Site,
    needs: YearNeed[],
    private readonly order: WeatherOrder,
  ) {
    for (const need of needs) {
      for (const year of yearsOf(need)) {
        this.ends.set(year, Math.max(this.ends.get(year) ?? 0, Math.min(need.until, startOf(year + 1))));
      }
    }
  }

  held(station: string, year: number): Promise<Edition | undefined> {
    return this.order.destination.held(weatherOf(this.base, station, year));
  }

  /** Whether a copy has what the flights need, so that NOAA's rewriting it is nothing to us. */
  serves(held: Edition | undefined, year: number): boolean {
    const until = this.ends.get(year)!;
    // Earlier releases noted no last report, and took the next year's file only after BTS had published December.
    if (held?.lastReport === undefined) return held !== undefined && until < startOf(year) + DAY_MINUTES;
    if (held.lastReport >= Math.min(until - 1, startOf(year + 1) - LAST_REPORT_WITHIN)) return true;
    return (held.soughtUntil ?? 0) >= until && held.lastReport >= until - 32 * DAY_MINUTES;
  }

  bytesOf(year: number): number {
    return ghcnhBytes((this.ends.get(year)! - startOf(year)) / DAY_MINUTES, year);
  }

  fetch(station: string, year: number): Promise<Fetched> {
    const remote = weatherOf(this.base, station, year);
    if (!this.asked.has(remote.name)) this.asked.set(remote.name, this.update(remote, year));
    return this.asked.get(remote.name)!;
  }

  private async update(remote: Remote, year: number): Promise<Fetched> {
    const held = await this.order.destination.held(remote);
    if (this.serves(held, year)) return { ...remote, status: 'unchanged', held: true, bytes: 0 };
    const until = this.ends.get(year)!;
    // A whole file is never exchanged for the start of one.
    const startWillDo = until < startOf(year + 1) && (!held || held.isStart);
    const file = await this.site.fetch({
      ...remote,
      soughtUntil: until < this.order.now - SETTLED_AFTER ? until : undefined,
      start: startWillDo ? { until, bytes: Math.max(LEAST_BYTES, this.bytesOf(year)) } : undefined,
    });
    this.order.onFile(file);
    return file;
  }
}

/** The first of the stations that has a file for the year. */
async function fetchFirst(
  choices: string[],
  year: number,
  years: Years,
): Promise<{ station?: string; failed: boolean }> {
  let failed = false;
  for (const station of choices) {
    // After a failure we don't settle for a worse station, unless an earlier night already has.
    if (failed && !(await years.held(station, year))) continue;
    const { held, status } = await years.fetch(station, year);
    if (held) return { station, failed };
    failed ||= status === 'failed';
  }
  return { failed };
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

async function bytesToCome(choices: string[], need: YearNeed, years: Years): Promise<number> {
  let bytes = 0;
  for (const year of yearsOf(need)) {
    const copies = await Promise.all(choices.map((station) => years.held(station, year)));
    if (choices.length && !copies.some((held) => years.serves(held, year))) bytes += years.bytesOf(year);
  }
  return bytes;
}

/** Fetches from NOAA the stations' files that are needed and not yet held. */
export async function fetchFromGhcnh(base: URL, all: Need[], order: WeatherOrder): Promise<WeatherFetched> {
  const site = new Site(order.destination, order.watcher, order.signal, order.policy);
  const stationList = await fetchStationList(site, base);
  const list = stationList.held ? parseStationList(await order.destination.textOf(stationList)) : [];
  const finder = new StationFinder(list, order.lookups);
  const needs = byYear(all, order.now).map((need) => ({ ...need, stations: finder.choicesFor(need.airport) }));
  const years = new Years(base, site, needs, order);
  const sizes = await mapLimited(needs, 16, (need) => bytesToCome(need.stations.flat(), need, years));
  order.onPlan(
    needs.length,
    sizes.reduce((sum, bytes) => sum + bytes, 0),
  );

  const links: WeatherFetched['links'] = [];
  const lacking = new Set<string>();
  await mapLimited(needs, CONNECTIONS, async (need) => {
    let accountedFor = false;
    for (const choices of need.stations) {
      const { station, failed } = await fetchFirst(choices, need.year, years);
      accountedFor ||= failed || station !== undefined;
      if (station === undefined) continue;
      links.push([need.code, station]);
      for (const year of yearsOf(need)) await years.fetch(station, year);
    }
    if (!accountedFor) lacking.add(need.code);
    order.onDone();
  });
  const files = (await Promise.all(years.asked.values())).sort((a, b) => (a.name < b.name ? -1 : 1));
  return { files, stationList, links, lacking: [...lacking].sort() };
}
