import { messageOf } from '../../base/errors';
import type { Lookups } from '../../flights/airports/lookups';
import type { RecentWeather } from '../../flights/download/recent-weather';
import type { AirportName } from '../../flights/download/station-list';

/** Stations report about once an hour. */
const FRESH_MS = 10 * 60_000;
const AFTER_FAILURE_MS = 2 * 60_000;
/** A cutoff may be this many hours old. Its features look back three more. */
const HOURS = 9;

/** Whether a cutoff's reports would be among the last hours'. Its own hour has them once it has begun. */
export function isRecent(cutoff: number): boolean {
  const now = Date.now() / 3_600_000;
  return cutoff - 1 < now && cutoff >= now - HOURS;
}

/** IEM's last hours, fetched when a question needs them. All models and questions share each fetch. */
export class RecentReports {
  /** The last that came whole, as a weather file. */
  csv?: string;
  /** Why the last fetch failed, if it did. */
  problem?: string;
  private readonly airports = new Map<string, AirportName>();
  private dueAt = 0;
  private fetching?: Promise<void>;

  constructor(
    private readonly url: string | undefined,
    private readonly signal: AbortSignal,
    private readonly warn: (text: string) => void,
  ) {}

  /** Adds to the airports that are fetched. A station map may know one by its id or its code. */
  want(airports: readonly AirportName[]): void {
    const before = this.airports.size;
    for (const { id, code } of airports) this.airports.set(`${id} ${code}`, { id, code });
    if (this.airports.size > before && !this.problem) this.dueAt = 0;
  }

  /** Fetches if that is due. While the site is down nobody waits for it. */
  async freshen(lookups: () => Lookups): Promise<void> {
    if (!this.fetching && Date.now() >= this.dueAt) {
      this.fetching = this.fetch(lookups()).finally(() => (this.fetching = undefined));
    }
    if (!this.problem) await this.fetching;
  }

  private async fetch(lookups: Lookups): Promise<void> {
    const { url, signal } = this;
    const { recentWeather } = await import('../../flights/download/recent-weather');
    const got = await recentWeather([...this.airports.values()], { hours: HOURS + 3, url, lookups, signal }).catch(
      (error: unknown): Partial<RecentWeather> => ({ problem: `Could not get the weather: ${messageOf(error)}` }),
    );
    this.problem = got.problem;
    this.dueAt = Date.now() + (got.problem ? AFTER_FAILURE_MS : FRESH_MS);
    if (got.problem) this.warn(got.problem);
    else this.csv = Object.keys(got.latest ?? {}).length ? got.csv : undefined;
  }
}
