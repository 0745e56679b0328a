import { someOf } from '../../../base/wording';
import type { FactorColumn } from '../../../frames/frame';
import { LOCAL } from '../cells/zones';
import { unitsOf } from '../mapping/mapping';
import type { ReadSettings } from '../table/read-settings';
import { Columns } from '../table/columns';
import { sift, type RecordsReader } from '../table/records-reader';
import type { Table } from '../table/table';
import { carriedColumns } from './carried';
import { flightColumns } from './columns';
import type { FlightLayout } from './layouts/layout';
import { ALWAYS_NEEDED, checkNeeds, lacksOf } from './needs';
import { positionsOf } from './positions';

function nameWarnings({ levels }: FactorColumn): string[] {
  const names = levels.filter((level) => /[a-z]{3} ?[a-z]{2}/i.test(level));
  const effect =
    'They count as other carriers than their codes do in other files, so give a column of codes if you can.';
  return names.length ? [`These carriers are names whose codes are unknown: ${someOf(names, 5)}. ${effect}`] : [];
}

/** Reads a table as FLIGHT_RECORDs. */
export async function flightsReader(
  table: Table,
  layout: FlightLayout,
  settings: ReadSettings,
): Promise<RecordsReader> {
  checkNeeds(table.name, lacksOf(table, layout), ALWAYS_NEEDED);
  const columns = new Columns(table);
  const record = {
    ...(await flightColumns(columns, positionsOf(table, layout), layout, settings)),
    ...carriedColumns(columns, settings.carried ?? []),
  };
  const { zone = LOCAL } = settings;
  return {
    layout: layout.name,
    units: `${unitsOf(layout.mapping) || 'minutes, miles'}${zone === LOCAL ? '' : `; times in ${zone}`}`,
    zone,
    used: columns.wanted,
    lookups: () => ({ stations: [] }),
    warnings: () => nameWarnings(record.Carrier as FactorColumn),
    async *batches() {
      for await (const block of columns.blocks()) {
        const sifted = sift(columns, block, { Line: { type: 'integer', values: block.lines }, ...record });
        yield { ...sifted, days: sifted.frame.columns.Day.values as Int32Array, doubts: [] };
      }
    },
  };
}
