import type { Month } from '../../base/calendar';
import { InputError } from '../../base/errors';

export const BTS_URL = 'https://transtats.bts.gov/PREZIP';
export const GHCNH_URL = 'https://www.ncei.noaa.gov/oa/global-historical-climatology-network/hourly/access/by-year';
export const IEM_URL = 'https://mesonet.agron.iastate.edu/cgi-bin/request/asos.py';
const STATION_LIST = 'ghcnh-station-list.csv';

/** A published file, and the name that our copy has. */
export interface Remote {
  kind: 'flights' | 'weather' | 'stations';
  name: string;
  url: URL;
  /** BTS may answer with a web page for a month that it has not published. */
  pageMeansMissing?: boolean;
  /** The start of a GHCNh file will do, up to this minute, which takes about so many bytes. */
  start?: { until: number; bytes: number };
  /** Goes into the copy's note. */
  soughtUntil?: number;
}

export function siteUrl(text: string, option: string): URL {
  const url = new URL(text);
  if (url.username || url.password) {
    throw new InputError(`${option} holds a user name or password, which a run's history would show.`, 'Leave it out.');
  }
  return url;
}

/** Of a folder. */
export function baseUrl(text: string, option: string): URL {
  const url = siteUrl(text, option);
  url.pathname = url.pathname.replace(/\/*$/, '/');
  return url;
}

export interface SiteOptions {
  weatherSource?: Sites['source'];
  btsUrl?: string;
  ghcnhUrl?: string;
  iemUrl?: string;
}

export interface Sites {
  bts: URL;
  source: 'ghcnh' | 'iem';
  weather: URL;
}

/** Whoever gives the URL of one source of weather, and not the other's, means that source. */
export function sitesOf(options: SiteOptions, usual: Sites['source'] = 'ghcnh'): Sites {
  const { btsUrl = BTS_URL, ghcnhUrl, iemUrl } = options;
  const source = options.weatherSource ?? (!iemUrl === !ghcnhUrl ? usual : iemUrl ? 'iem' : 'ghcnh');
  const weather =
    source === 'iem' ? siteUrl(iemUrl ?? IEM_URL, 'iem-url') : baseUrl(ghcnhUrl ?? GHCNH_URL, 'ghcnh-url');
  return { bts: baseUrl(btsUrl, 'bts-url'), source, weather };
}

function under(base: URL, path: string): URL {
  const url = new URL(path, base);
  url.search = base.search;
  return url;
}

/** Without the query, which may hold a token. */
export const shown = (url: URL): string => url.origin + url.pathname;

export function flightsOf(base: URL, month: Month): Remote {
  const [year, number] = month.split('-').map(Number);
  const name = `On_Time_Reporting_Carrier_On_Time_Performance_1987_present_${year}_${number}.zip`;
  return { kind: 'flights', name, url: under(base, name) };
}

export function weatherOf(base: URL, station: string, year: number): Remote {
  const name = `GHCNh_${station}_${year}.psv`;
  return { kind: 'weather', name, url: under(base, `${year}/psv/${name}`) };
}

/** Our own file of a month's reports, which are put together from many answers. */
export const iemMonthOf = (url: URL, month: Month): Remote => ({ kind: 'weather', name: `IEM_${month}.csv`, url });

/** Where the station list may be. NOAA has it in hourly/doc; a mirror of by-year alone has it beside the years. */
export function stationListsOf(base: URL): Remote[] {
  const folders = base.pathname.endsWith('/access/by-year/') ? ['../../doc/', ''] : ['', 'doc/'];
  return folders.map((folder) => ({ kind: 'stations', name: STATION_LIST, url: under(base, folder + STATION_LIST) }));
}
