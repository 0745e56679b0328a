import type { Month, Period } from '../../base/calendar';
import type { FileRef, Ref } from '../../engine/store/workspace';
import type { Exchange } from './exchange';

/** What a month of the joined table holds. */
export interface MonthFacts {
  month: Month;
  days: Period;
  flights: number;
  /** Flights whose record says whether the run's outcome happened, and those to which it did. */
  withOutcome: number;
  late: number;
  /** Flights with a reading at both airports. */
  withWeather: number;
}

/** The output of `exportPartitions`. */
export interface JoinedTable {
  folder: Ref;
  /** In the order of their rows. */
  files: FileRef[];
  exchange: Exchange;
  months: MonthFacts[];
  /** Busiest first. */
  airportsWithoutWeather: { airport: string; flights: number }[];
}

export type ColumnDescription = { name: string; missing: number } & (
  | { type: 'factor'; /** As R orders them: by value if all are numbers, else by character. */ levels: string[] }
  | { type: 'number' | 'integer'; low: number | null; high: number | null }
);

/** description.json, beside the Arrow files. Each file codes its factors by a dictionary of its own. */
export interface Description {
  format: 1;
  rows: number;
  blocks: number;
  columns: ColumnDescription[];
  /** In the order of their rows. A file without rows has no days. */
  files: { name: string; rows: number; blocks: number; days: Period | null }[];
}

/** The output of `importBinary`. */
export interface BinaryTable {
  folder: Ref;
  /** One for each of `description.files`. */
  files: FileRef[];
  description: Description;
  /** Of the files' contents. */
  digest: string;
}
