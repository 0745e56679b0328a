import { InputError } from '../../../base/errors';
import { keyOfRole } from '../mapping/fields';
import { FLIGHT_RECORD, type FlightField } from '../records/records';
import { NAME_THEM, columnsFound } from '../table/header';
import type { Table } from '../table/table';
import { airOnTime } from './layouts/air-on-time';
import type { FlightLayout, Positions, Role } from './layouts/layout';
import { derivesDelay, positionsOf } from './positions';

/** What a run may need of a flights file, and the sets of columns that can each supply it. */
const NEEDS = {
  date: { what: 'the date', from: [['Date'], ['Year', 'Month', 'DayOfMonth']] },
  origin: { what: 'the origin', from: [['OriginId'], ['OriginCode']] },
  destination: { what: 'the destination', from: [['DestId'], ['DestCode']] },
  departure: { what: 'the scheduled departure', from: [['CRSDepTime']] },
  carrier: { what: 'the carrier', from: [['Carrier']] },
  arrival: { what: 'the scheduled arrival', from: [['CRSArrTime']] },
  outcome: { what: 'the outcome', from: [['ArrDel15'], ['ArrDelay'], ['ArrDelayFloored']] },
} satisfies Record<string, { what: string; from: Role[][] }>;
export type Need = keyof typeof NEEDS;

/** Without these, a line is no flight. */
export const ALWAYS_NEEDED: Need[] = ['date', 'origin', 'destination', 'departure'];

/** The needs that a file can't meet, each with words for a message. `found` then says which columns it has. */
export type Lacks = Partial<Record<Need | 'found', string>>;

export function lacksOf(table: Table, layout: FlightLayout): Lacks {
  const positions = filledRoles(table, layout);
  const lacks: Lacks = {};
  for (const [need, { what, from }] of Object.entries<{ what: string; from: Role[][] }>(NEEDS)) {
    if (from.some((roles) => roles.every((role) => positions[role] !== undefined))) continue;
    const own = from.filter((roles) => roles.every((role) => layout.columns[role]));
    const { columns } = own.length ? layout : airOnTime;
    const choices = (own.length ? own : from).map((roles) => roles.map((role) => columns[role]?.[0]).join(' + '));
    const { mapping } = layout;
    const keys = from.map((roles) => roles.map((role) => keyOfRole(role)).join(' + ')).filter(Boolean);
    lacks[need as Need] = mapping
      ? `${what} (the mapping names no ${keys.join(' or ')})`
      : `${what} (${choices.join(' or ')})`;
    lacks.found = columnsFound(table.header);
  }
  return lacks;
}

/** Refuses a file that can't meet one of these needs. */
export function checkNeeds(file: string, lacks: Lacks, needs: readonly Need[]): void {
  const unmet = needs.filter((need) => lacks[need]);
  if (!unmet.length) return;
  const those = unmet.length > 1 ? 'those columns' : 'that column';
  const optional = unmet.every((need) => need === 'carrier' || need === 'arrival');
  throw new InputError(
    `It has no column for ${unmet.map((need) => lacks[need]).join(', nor for ')}. ${lacks.found}`,
    `Download it again with ${those}${optional ? `, or give a formula that does without ${those}` : ''}, or ${NAME_THEM}`,
    { file },
  );
}

/** A table's positions, in which a delay that is worked out has that of its actual time. */
function filledRoles(table: Table, layout: FlightLayout): Positions {
  const at = positionsOf(table, layout);
  for (const end of ['Dep', 'Arr'] as const) if (derivesDelay(at, layout, end)) at[`${end}Delay`] = at[`${end}Time`];
  return at;
}

/** The fields of a flight record that a table fills. */
export function fieldsOf(table: Table, layout: FlightLayout): FlightField[] {
  const at = filledRoles(table, layout);
  const has: Partial<Record<FlightField, number>> = {
    ...at,
    Line: 0,
    Day: 0,
    DepDelay: at.DepDelay ?? at.DepDelayFloored,
    ArrDelay: at.ArrDelay ?? at.ArrDelayFloored,
    ArrDel15: at.ArrDel15 ?? at.ArrDelay ?? at.ArrDelayFloored,
  };
  return (Object.keys(FLIGHT_RECORD) as FlightField[]).filter((field) => has[field] !== undefined);
}
