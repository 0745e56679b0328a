import { groupBy } from '../../base/collections';
import { mapLimited } from '../../base/limit';
import { CONNECTIONS, type Fetched } from './site';
import type { AirportName, StationFinder } from './station-list';

/** An airport whose weather of one year is wanted. */
export interface Need {
  code: string;
  airport: AirportName;
  year: number;
  /** Files go by UTC, so the evening of 31 December is in the next year's. */
  newYearsEve: boolean;
}

export interface WeatherFetched {
  /** The station of each airport that has a file. */
  links: [code: string, station: string][];
  /** Airports that lack some year's weather, though nothing failed. */
  lacking: string[];
}

/** One need for each airport and year, in order. */
export function mergeNeeds(needs: Need[]): Need[] {
  return [...groupBy(needs, ({ code, year }) => `${code} ${year}`)]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, same]) => ({ ...same[0], newYearsEve: same.some(({ newYearsEve }) => newYearsEve) }));
}

/** Stations' yearly files. */
export interface Years {
  fetch(station: string, year: number): Promise<Fetched>;
  isHeld(station: string, year: number): Promise<boolean>;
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
    if (failed && !(await years.isHeld(station, year))) continue;
    const { held, status } = await years.fetch(station, year);
    if (held) return { station, failed };
    failed ||= status === 'failed';
  }
  return { failed };
}

export async function fetchWeather(
  needs: Need[],
  finder: StationFinder,
  years: Years,
  onDone: () => void,
): Promise<WeatherFetched> {
  const links: WeatherFetched['links'] = [];
  const lacking = new Set<string>();
  await mapLimited(needs, CONNECTIONS, async ({ code, airport, year, newYearsEve }) => {
    let accountedFor = false;
    for (const choices of finder.choicesFor(airport)) {
      const { station, failed } = await fetchFirst(choices, year, years);
      accountedFor ||= failed || station !== undefined;
      if (station === undefined) continue;
      links.push([code, station]);
      if (newYearsEve) await years.fetch(station, year + 1);
    }
    if (!accountedFor) lacking.add(code);
    onDone();
  });
  return { links, lacking: [...lacking].sort() };
}

export const STATION_MAP = 'stations.csv';

/** An ordinary station map, with the lines of an earlier one. It lets the files join with no map of the user's. */
export function stationMap(links: WeatherFetched['links'], earlier = ''): string {
  const lines = [...earlier.split(/\r?\n/).slice(1), ...links.map((link) => link.join(','))];
  return `${['Code,Station', ...[...new Set(lines)].filter(Boolean).sort()].join('\n')}\n`;
}
