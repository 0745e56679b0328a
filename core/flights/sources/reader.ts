import { checked, type CheckedReader } from './checks/checked';
import type { FlightLayout } from './flights/layouts/layout';
import { flightsReader } from './flights/reader';
import type { ReadSettings } from './table/read-settings';
import type { Table } from './table/table';
import type { WeatherLayout } from './weather/layout';
import { weatherReader } from './weather/reader';

export async function readerFor(
  table: Table,
  layout: FlightLayout | WeatherLayout,
  settings: ReadSettings,
): Promise<CheckedReader> {
  const reader =
    layout.kind === 'flights' ? flightsReader(table, layout, settings) : weatherReader(table, layout, settings);
  return checked(await reader, table, layout);
}
