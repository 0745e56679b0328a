import type { Lookups } from '../airports/lookups';
import type { Remote } from './addresses';
import type { RetryPolicy } from './retry';
import type { Fetched, Keeper, Watcher } from './site';

/** What either source of weather is given. */
export interface WeatherOrder {
  destination: Keeper & { textOf(remote: Remote): Promise<string> };
  lookups: Lookups;
  /** Minutes since 1970. */
  now: number;
  /** Leave a file of no reports if none could be had. */
  neverEmpty: boolean;
  signal: AbortSignal;
  policy: RetryPolicy;
  watcher: Watcher;
  /** Before any weather moves: how often `onDone` will be called, and about how many bytes are to come. */
  onPlan(total: number, bytes: number): void;
  onFile(file: Fetched): void;
  onDone(): void;
}

export interface WeatherFetched {
  /** In order of name. */
  files: Fetched[];
  /** NOAA's. */
  stationList?: Fetched;
  /** The station of each airport that has reports. */
  links: [code: string, station: string][];
  /** Airports that lack weather, though nothing failed. */
  lacking: string[];
}

export const STATION_MAP = 'stations.csv';

/** An ordinary station map, with the lines of an earlier one. It lets the files join with no map of the user's. */
export function stationMap(links: WeatherFetched['links'], earlier = ''): string {
  const lines = [...earlier.split(/\r?\n/).slice(1), ...links.map((link) => link.join(','))];
  return `${['Code,Station', ...[...new Set(lines)].filter(Boolean).sort()].join('\n')}\n`;
}
