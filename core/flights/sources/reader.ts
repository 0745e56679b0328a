import type { DateOrder } from './cells/dates';
import type { FlightLayout } from './flights/layouts/layout';
import { flightsReader } from './flights/reader';
import type { RecordsReader } from './table/records-reader';
import type { Table } from './table/table';
import type { WeatherLayout } from './weather/layout';
import { weatherReader } from './weather/reader';

export interface ReadSettings {
  dateOrder?: DateOrder;
  maxRejected: number;
  /** The only stations whose reports are wanted. */
  only?: string[];
}

export function readerFor(
  table: Table,
  layout: FlightLayout | WeatherLayout,
  { dateOrder, only }: ReadSettings,
): Promise<RecordsReader> {
  return layout.kind === 'flights'
    ? flightsReader(table, layout, dateOrder)
    : weatherReader(table, layout, dateOrder, only);
}
