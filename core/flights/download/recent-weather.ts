import type { Lookups } from '../airports/lookups';
import { IEM_URL, siteUrl } from './addresses';
import { IemClient } from './iem-client';
import { textOf } from './iem-reports';
import { iemStationsOf } from './iem-stations';
import { RETRY_POLICY } from './retry';
import type { AirportName } from './station-list';

export interface RecentWeatherOptions {
  /** How far back. Default: 6. */
  hours?: number;
  /** The call ends by then, whatever the site does. Default: 5,000. A whole answer takes two requests, 1.1 s apart. */
  withinMs?: number;
  /** Default: IEM's. */
  url?: string;
  /** The user's station map. */
  lookups?: Lookups;
  /** As `Date.now()` counts. */
  now?: number;
  signal?: AbortSignal;
}

export interface RecentWeather {
  /** A weather file in IEM's layout, in UTC. After a problem it has a header and no reports. */
  csv: string;
  /** By code, or else id, each airport that has a report: its station in the file, and the time of its latest. */
  latest: Record<string, { station: string; at: string }>;
  /** Why there are no reports, as a sentence. */
  problem?: string;
}

/** The last few hours' reports of some airports, from IEM into memory. A failure of the site's is part of the result. */
export async function recentWeather(
  airports: readonly AirportName[],
  { hours = 6, withinMs = 5000, url = IEM_URL, lookups, now = Date.now(), signal }: RecentWeatherOptions = {},
): Promise<RecentWeather> {
  const site = siteUrl(url, 'iem-url');
  const stationsOf = airports.map(
    ({ id, code }) => [code ?? id ?? '', iemStationsOf({ id, code: code?.toUpperCase() }, lookups)] as const,
  );
  const stations = [...new Set(stationsOf.flatMap(([, ids]) => ids))].sort();
  const nothing = { csv: textOf({ columns: [], reports: [] }), latest: {} };
  // To name no station is to ask for all in the world.
  if (!stations.length) return nothing;

  const client = new IemClient(site, { ...RETRY_POLICY, endsAt: Date.now() + withinMs }, signal);
  const minute = Math.floor(now / 60_000);
  const answer = await client.reports(stations, [minute - 60 * hours, minute + 1]);
  if ('why' in answer) {
    return {
      ...nothing,
      problem: `Could not get the weather from ${site.origin}: ${answer.why}. ${answer.remedy ?? ''}`.trim(),
    };
  }
  const latest = stationsOf.flatMap(([code, ids]) => {
    const last = answer.reports.findLast(({ station }) => ids.includes(station));
    return last ? [[code, { station: last.station, at: new Date(last.minute * 60_000).toISOString() }] as const] : [];
  });
  return { csv: textOf(answer), latest: Object.fromEntries(latest) };
}
