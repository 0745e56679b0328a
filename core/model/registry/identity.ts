import type { Month } from '../../base/calendar';
import { groupBy } from '../../base/collections';
import { digestOfJson } from '../../engine/store/digest';
import { OUTCOME } from '../../flights/features/outcome';
import type { FlightSource, FlightsRead, WeatherRead, WeatherSource } from '../../flights/sources/records/records';
import { sameData, type RunName, type Settings, type VersionEntry } from './records';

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

const SPACELESS = ['formula', 'where'];

/** The names of the settings that differ. Spaces make no difference in a formula, or outside quotes in a condition. */
export function changedSettings(before: Settings, after: Settings): (keyof Settings)[] {
  const valueOf = (settings: Settings, name: keyof Settings): unknown =>
    SPACELESS.includes(name) ? String(settings[name]).replace(/("[^"]*"|'[^']*')|\s/g, '$1') : settings[name];
  const names = Object.keys({ ...after, ...before }) as (keyof Settings)[];
  return names.filter((name) => valueOf(before, name) !== valueOf(after, name));
}

const DEFAULTS: Partial<Record<keyof Settings, string>> = {
  outcome: OUTCOME,
  learner: 'logistic',
  trainOn: 'all other days',
  refit: 'false',
};

/** A setting's value for a message, where an absent one has its default. */
export const settingText = (settings: Settings, name: keyof Settings): string =>
  String(settings[name] ?? DEFAULTS[name] ?? 'none');

export const sameIdentity = (a: Identity, b: Identity): boolean =>
  sameData(a.data, b.data) && changedSettings(a.settings, b.settings).length === 0;

export const sameRun = (a: RunName, b: RunName): boolean =>
  a.workflowId === b.workflowId && a.runStartedAt === b.runStartedAt;
