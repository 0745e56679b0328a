import { isCarrierCode } from '../cells/carriers';
import { isMissing } from '../cells/numbers';
import { sampleOf, type Table } from '../table/table';
import { FLIGHT_LAYOUTS, positionsIn } from './layouts';
import type { FlightLayout, Positions } from './layouts/layout';
import { isDated } from './times';

const CARRIERS = [
  ...FLIGHT_LAYOUTS.flatMap(({ columns }) => columns.Carrier ?? []),
  'IATA_CODE',
  'Marketing_Airline_Network',
  'IATA_Code_Marketing_Airline',
];

/** One name may head codes in one file and airlines' names in another, so the cells decide. */
function carrierColumn(table: Table, named: number | undefined): number | undefined {
  const holdsCodes = (column: number | undefined): boolean => {
    const texts = column === undefined ? [''] : sampleOf(table, column).filter((text) => !isMissing(text));
    return 2 * texts.filter(isCarrierCode).length >= texts.length;
  };
  return [named, ...CARRIERS.map((name) => table.header.find(name))].find(holdsCodes) ?? named;
}

/** Where a table has each thing, by its header and its first rows. */
export function positionsOf(table: Table, layout: FlightLayout): Positions {
  const at: Positions = layout.mapping
    ? Object.fromEntries(Object.entries(layout.columns).map(([role, [name]]) => [role, table.header.named(name)]))
    : positionsIn(table.header, layout);
  if (!layout.mapping) at.Carrier = carrierColumn(table, at.Carrier);
  const undated = at.Date === undefined && [at.Year, at.Month, at.DayOfMonth].includes(undefined);
  const departures = at.CRSDepTime === undefined ? [''] : sampleOf(table, at.CRSDepTime);
  if (undated && (!departures.length || departures.some(isDated))) at.Date = at.CRSDepTime;
  return at;
}

/** Whether a mapping gives an actual time and no delay, which is then that time less the scheduled one. */
export function derivesDelay(at: Positions, { mapping }: FlightLayout, end: 'Dep' | 'Arr'): boolean {
  const times = [at[`CRS${end}Time`], at[`${end}Time`]];
  return Boolean(mapping) && at[`${end}Delay`] === undefined && !times.includes(undefined);
}
