import type { Month, Period } from '../../base/calendar';
import { groupBy } from '../../base/collections';
import type { FileRef, Workspace } from '../../engine/store/workspace';
import type { Lookups } from '../airports/lookups';
import { rostersOf, type Airport } from '../airports/roster';
import { surroundingDays } from '../features/flights';
import type { JoinSettings } from '../features/join-settings';
import type { FlightField, FlightsRead } from '../sources/records/records';
import type { CarriedTypes } from './exchange';
import type { MonthInput } from './flights';
import type { MonthFacts } from './outputs';

/** One file's flights of a month. */
export interface FlightPiece {
  /** The file's position in `FlightsRead.sources`. */
  source: number;
  days: Period;
  /** Those that the file has. */
  fields: FlightField[];
  file: FileRef;
}

/** A month of flights, before any join. */
export interface FlightMonth {
  month: Month;
  days: Period;
  airports: Airport[];
  /** In the order of their files' paths. */
  pieces: FlightPiece[];
}

/** The output of `prepareWeather`. */
export interface PreparedWeather {
  months: (FlightMonth & { hourly: FileRef })[];
  /** The hour of the last report, or null if there is none. Absent if the reports go on beyond the flights. */
  lastHour?: number | null;
}

/** How many flights an airport has at one end or both, and how many of those found a reading there. */
export interface Coverage {
  airport: string;
  flights: number;
  covered: number;
}

export interface OriginMonth extends Omit<MonthFacts, 'withWeather'> {
  hourly: FileRef;
  origin: FileRef;
}

/** The output of `joinOrigin`. */
export interface JoinedAtOrigin {
  months: OriginMonth[];
  /** The types that hold the carried columns of all months. Absent if there are none. */
  carried?: CarriedTypes;
  coverage: Coverage[];
}

/** A month of the joined table: the flights, the destination's column beside them, and the readings that both point at. */
export interface JoinedFiles<File = FileRef> {
  origin: File;
  destination: File;
  hourly: File;
}

export interface JoinedMonth extends MonthFacts {
  files: JoinedFiles;
}

/** The output of `joinDestination`. */
export interface JoinedAtBoth {
  months: JoinedMonth[];
  carried?: CarriedTypes;
  /** The names of all months' airports. */
  airports: string[];
  /** Busiest first. */
  airportsWithoutWeather: { airport: string; flights: number }[];
}

/** What the joins hand on, by step. */
export interface JoinOutputs {
  prepareWeather: PreparedWeather;
  joinOrigin: JoinedAtOrigin;
  joinDestination: JoinedAtBoth;
}

export const overlaps = (a: Period, b: Period): boolean => a.from <= b.to && b.from <= a.to;

/** Whether two pieces share a day, and so may hold the same flight. */
export const mayRepeat = (pieces: readonly { days: Period }[]): boolean =>
  pieces.some((piece, at) => pieces.slice(0, at).some((other) => overlaps(piece.days, other.days)));

/** The months that have flights, in order. */
export function flightMonths(flights: FlightsRead, lookups: Lookups): FlightMonth[] {
  const rosters = rostersOf(flights, lookups);
  const all = flights.sources.flatMap(({ pieces, fields }, source) =>
    pieces.map((piece) => ({ ...piece, source, fields })),
  );
  const months = groupBy(all, ({ month, rows }) => (rows ? month : undefined));
  return [...months.keys()].sort().map((month) => {
    const pieces = months.get(month)!.map(({ source, days, fields, file }) => ({ source, days, fields, file }));
    const days = {
      from: Math.min(...pieces.map((piece) => piece.days.from)),
      to: Math.max(...pieces.map((piece) => piece.days.to)),
    };
    return { month, days, airports: rosters.get(month) ?? [], pieces };
  });
}

/** The other months, cut down to the pieces that this one's features look into. */
export function neighboursOf(own: FlightMonth, months: readonly FlightMonth[], settings: JoinSettings): FlightMonth[] {
  if (settings.recipe === 'classic') return [];
  const wanted = surroundingDays(own.days, settings);
  return months.flatMap(({ month, days, airports, pieces }) => {
    const near = month === own.month ? [] : pieces.filter((piece) => overlaps(piece.days, wanted));
    return near.length ? [{ month, days, airports, pieces: near }] : [];
  });
}

/** Adds up coverage by airport. */
export function totalCoverage(coverage: readonly Coverage[]): Coverage[] {
  return [...groupBy(coverage, ({ airport }) => airport)].map(([airport, shares]) => ({
    airport,
    flights: shares.reduce((sum, share) => sum + share.flights, 0),
    covered: shares.reduce((sum, share) => sum + share.covered, 0),
  }));
}

type Borrower = { workspace: Workspace; signal: AbortSignal };

/** Lends months' pieces on local disk. */
export function withMonths<T>(
  { workspace, signal }: Borrower,
  months: readonly FlightMonth[],
  use: (months: MonthInput[]) => Promise<T>,
): Promise<T> {
  const onDisk = (paths: string[]): MonthInput[] => {
    let next = 0;
    return months.map(({ airports, days, pieces }) => ({
      airports,
      days,
      pieces: pieces.map(({ days, fields }) => ({ days, fields, path: paths[next++] })),
    }));
  };
  const files = months.flatMap(({ pieces }) => pieces.map(({ file }) => file));
  return workspace.withFiles(files, (paths) => use(onDisk(paths)), signal);
}

/** Lends joined months on local disk. */
export function withJoined<T>(
  { workspace, signal }: Borrower,
  months: readonly JoinedFiles[],
  use: (months: JoinedFiles<string>[]) => Promise<T>,
): Promise<T> {
  const onDisk = (paths: string[]): JoinedFiles<string>[] =>
    months.map((_, at) => ({ origin: paths[3 * at], destination: paths[3 * at + 1], hourly: paths[3 * at + 2] }));
  const files = months.flatMap(({ origin, destination, hourly }) => [origin, destination, hourly]);
  return workspace.withFiles(files, (paths) => use(onDisk(paths)), signal);
}
