import type { ReadSettings } from '../settings';
import { Columns } from '../table/columns';
import { sift, type RecordsReader } from '../table/records-reader';
import type { Table } from '../table/table';
import { carriedColumns } from './carried';
import { flightColumns } from './columns';
import { positionsIn } from './layouts';
import type { FlightLayout } from './layouts/layout';
import { ALWAYS_NEEDED, checkNeeds, lacksOf } from './needs';

/** Reads a table as FLIGHT_RECORDs. */
export async function flightsReader(
  table: Table,
  layout: FlightLayout,
  settings: ReadSettings,
): Promise<RecordsReader> {
  const positions = positionsIn(table.header, layout);
  checkNeeds(table.name, lacksOf(positions, layout), ALWAYS_NEEDED);
  const columns = new Columns(table);
  const record = {
    ...(await flightColumns(columns, positions, settings.dateOrder)),
    ...carriedColumns(columns, settings.carried ?? []),
  };
  return {
    layout: layout.name,
    units: 'minutes, miles',
    stations: () => [],
    async *batches() {
      for await (const block of columns.blocks()) {
        const { frame, rejects } = sift(columns, block, { Line: { type: 'integer', values: block.lines }, ...record });
        yield { frame, days: frame.columns.Day.values as Int32Array, rejects, doubts: [] };
      }
    },
  };
}
