import type { DateOrder } from '../cells/dates';
import type { ReportField, WeatherSource } from '../records/records';
import type { Factor } from '../table/columns';
import type { Header } from '../table/header';
import type { Recognisable } from '../table/table';
import type { ReportColumns } from './columns';

export type Reading = Exclude<ReportField, 'Station' | 'Minute'>;

/** A block's reports, in our units. A reading that the file lacks is undefined, and NaN in a row that lacks it. */
export interface Reports {
  /** The file's own units, in words. */
  units: string;
  /** The layout's name, where its content makes that more exact. */
  name?: string;
  station: Factor;
  /** Since 1970, on the layout's clock. */
  minute: Float64Array;
  readings: Partial<Record<Reading, Float64Array>>;
  callSign?: Factor;
  latitude?: Float64Array;
  longitude?: Float64Array;
}

export interface WeatherLayout extends Recognisable {
  kind: 'weather';
  clock: WeatherSource['clock'];
  fits(header: Header): boolean;
  /** For a layout whose files don't say which station they are of. */
  stationInName?(name: string): string;
  /** Asks for the columns that it needs, and says what they mean. */
  read(columns: ReportColumns, dateOrder?: DateOrder): Reports | Promise<Reports>;
}
