import type { Month } from '../../base/calendar';
import { InputError } from '../../base/errors';

export const BTS_URL = 'https://transtats.bts.gov/PREZIP';
export const GHCNH_URL = 'https://www.ncei.noaa.gov/oa/global-historical-climatology-network/hourly/access/by-year';
const STATION_LIST = 'ghcnh-station-list.csv';

/** A published file, and the name that our copy has. */
export interface Remote {
  kind: 'flights' | 'weather' | 'stations';
  name: string;
  url: URL;
}

export function baseUrl(text: string, option: string): URL {
  const url = new URL(text);
  if (url.username || url.password) {
    throw new InputError(`${option} holds a user name or password, which a run's history would show.`, 'Leave it out.');
  }
  url.pathname = url.pathname.replace(/\/*$/, '/');
  return url;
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

/** Where the station list may be. NOAA has it in hourly/doc; a mirror of by-year alone has it beside the years. */
export function stationListsOf(base: URL): Remote[] {
  const folders = base.pathname.endsWith('/access/by-year/') ? ['../../doc/', ''] : ['', 'doc/'];
  return folders.map((folder) => ({ kind: 'stations', name: STATION_LIST, url: under(base, folder + STATION_LIST) }));
}
