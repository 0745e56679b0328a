import { isCarrierCode } from '../cells/carriers';
import { airlineIn } from '../cells/flight-numbers';
import { isMissing } from '../cells/numbers';
import { usualSpelling } from '../cells/time-spellings';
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

const filledIn = (table: Table, column: number): string[] => sampleOf(table, column).filter((text) => !isMissing(text));

/** Whether a column's flights are written with their airlines, as `CA1234`. One letter and digits, `Z202`, proves nothing. */
export function holdsDesignators(table: Table, column: number | undefined): boolean {
  const texts = column === undefined ? [] : filledIn(table, column);
  const designators = texts.filter((text) => text.length > 3 && airlineIn(text));
  return 2 * designators.length > texts.length && designators.some((text) => !/^[a-z]\d{3}$/i.test(text));
}

/** One name may head codes in one file and airlines' names in another, so the cells decide. */
function carrierColumn(table: Table, named: number | undefined): number | undefined {
  const holdsCodes = (column: number | undefined): boolean => {
    const texts = column === undefined ? [''] : filledIn(table, column);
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
  if (at.Carrier === undefined && holdsDesignators(table, at.FlightNumber)) at.Carrier = at.FlightNumber;
  const undated = at.Date === undefined && [at.Year, at.Month, at.DayOfMonth].includes(undefined);
  const departures = at.CRSDepTime === undefined ? [''] : filledIn(table, at.CRSDepTime);
  if (undated && (!departures.length || departures.map(usualSpelling).some(isDated))) at.Date = at.CRSDepTime;
  return at;
}

/** Whether a mapping gives an actual time and no delay, which is then that time less the scheduled one. */
export function derivesDelay(at: Positions, { mapping }: FlightLayout, end: 'Dep' | 'Arr'): boolean {
  const times = [at[`CRS${end}Time`], at[`${end}Time`]];
  return Boolean(mapping) && at[`${end}Delay`] === undefined && !times.includes(undefined);
}
