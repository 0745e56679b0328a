import { isDeepStrictEqual } from 'node:util';
import type { Month } from '../../base/calendar';
import { groupBy } from '../../base/collections';
import { digestOfJson } from '../../engine/store/digest';
import type { FlightSource, FlightsRead, WeatherRead, WeatherSource } from '../../flights/sources/records/records';
import type { DataDigests, Settings, VersionEntry } from './records';

export type Identity = Pick<VersionEntry, 'data' | 'settings'>;

/**
 * Each month's records, in the order in which they are read. These stand for the files better than their bytes do:
 * they are the same however a file is packed, and differ where a file's name says which station it is of.
 */
function contentByMonth(sources: readonly (FlightSource | WeatherSource)[]): [Month, unknown[]][] {
  const pieces = sources.flatMap((source) =>
    source.pieces.map(({ month, file }) => ({
      month,
      content: [file.digest, 'clock' in source ? source.clock : source.fields],
    })),
  );
  return [...groupBy(pieces, ({ month }) => month)].sort(([a], [b]) => (a < b ? -1 : 1));
}

/** Of all that was read, before any setting has had its effect. */
export function rawDigest(flights: FlightsRead, weather: WeatherRead): string {
  const lookUps = [weather, flights].map(({ map, stations, places }) => [map, stations, places]);
  return digestOfJson([contentByMonth(flights.sources), contentByMonth(weather.sources), lookUps]);
}

export const sameData = (a: DataDigests, b: DataDigests): boolean => a.raw === b.raw || a.joined === b.joined;

/** The names of the settings that differ. Spaces in a formula make no difference. */
export function changedSettings(before: Settings, after: Settings): (keyof Settings)[] {
  const [a, b] = [before, after].map((settings) => ({ ...settings, formula: settings.formula.replace(/\s/g, '') }));
  return (Object.keys(b) as (keyof Settings)[]).filter((name) => !isDeepStrictEqual(a[name], b[name]));
}

export const sameIdentity = (a: Identity, b: Identity): boolean =>
  sameData(a.data, b.data) && changedSettings(a.settings, b.settings).length === 0;
