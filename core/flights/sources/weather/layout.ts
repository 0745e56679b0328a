import type { Station } from '../../airports/records';
import type { Zone } from '../cells/zones';
import type { ReportField, WeatherSource } from '../records/records';
import type { Factor } from '../table/columns';
import type { Header } from '../table/header';
import type { Recognisable } from '../table/table';
import type { ReportColumns } from './columns';

export type Reading = Exclude<ReportField, 'Station' | 'Minute'>;

/** Where a table has its reports' times. It has a date or its three parts, and may have a time or its two. */
export type TimeColumns = Partial<Record<'date' | 'year' | 'month' | 'day' | 'time' | 'hour' | 'minute', number>>;

/** When a block's reports were made. */
export interface Timing {
  /** Since 1970, on the clock. */
  minute: Float64Array;
  clock: WeatherSource['clock'];
  /** What the file's times were in, where they had to be converted. */
  zone?: Zone;
}

/** A block's reports, in our units. A reading that the file lacks is undefined, and NaN in a row that lacks it. */
export interface Reports extends Timing {
  /** The file's own units, in words. */
  units: string;
  /** The layout's name, where its content makes that more exact. */
  name?: string;
  station: Factor;
  readings: Partial<Record<Reading, Float64Array>>;
  callSign?: Factor;
  latitude?: Float64Array;
  longitude?: Float64Array;
  /** Standard time's, in hours. */
  offset?: Float64Array;
  /** For a layout that names airports by their BTS ids, and no stations: the id that a station stands for. */
  airportOf?(station: Station): string;
}

export interface WeatherLayout extends Recognisable {
  kind: 'weather';
  fits(header: Header): boolean;
  /** Whether a user's mapping describes it. */
  mapped?: true;
  /** The readings that it never has, whatever its other columns look like. */
  lacks?: Reading[];
  /** For a layout whose files don't say which station they are of. */
  stationInName?(name: string): string;
  /** Asks for the columns that it needs, and says what they mean. */
  read(columns: ReportColumns): Reports | Promise<Reports>;
}
