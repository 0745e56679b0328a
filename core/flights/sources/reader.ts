import type { FlightLayout } from './flights/layouts/layout';
import { flightsReader } from './flights/reader';
import type { ReadSettings } from './table/read-settings';
import type { RecordsReader } from './table/records-reader';
import type { Table } from './table/table';
import type { WeatherLayout } from './weather/layout';
import { weatherReader } from './weather/reader';

export function readerFor(
  table: Table,
  layout: FlightLayout | WeatherLayout,
  settings: ReadSettings,
): Promise<RecordsReader> {
  return layout.kind === 'flights' ? flightsReader(table, layout, settings) : weatherReader(table, layout, settings);
}
