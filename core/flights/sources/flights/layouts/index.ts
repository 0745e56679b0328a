import type { Header } from '../../table/header';
import { airOnTime } from './air-on-time';
import { btsForm } from './bts-form';
import { btsPrezipped } from './bts-prezipped';
import { dataExpo } from './data-expo';
import { kaggle } from './kaggle';
import type { FlightLayout, Positions, Role } from './layout';
import { nycflights } from './nycflights';

/** Of layouts that fit equally well, the earlier is named. */
export const FLIGHT_LAYOUTS = [airOnTime, btsForm, dataExpo, btsPrezipped, kaggle, nycflights];

const DATE_ROLES: string[] = ['Year', 'Month', 'DayOfMonth', 'DayOfWeek'] satisfies Role[];

/** Finds each column by the layout's own name for it, or else by any other's: people rename and mix them. */
export function positionsIn(header: Header, layout?: FlightLayout): Positions {
  const positions: Positions = {};
  for (const { columns } of layout ? [layout, ...FLIGHT_LAYOUTS] : FLIGHT_LAYOUTS) {
    for (const [role, spellings] of Object.entries(columns)) positions[role as Role] ??= header.find(spellings);
  }
  return positions;
}

/** Whether a header has a flight's route and time, which no table of weather has. */
export function namesFlights(header: Header): boolean {
  const at = positionsIn(header);
  return [at.OriginId ?? at.OriginCode, at.DestId ?? at.DestCode, at.CRSDepTime].every(
    (column) => column !== undefined,
  );
}

/** The layout that a header is most like, if it names three things about a flight beside year, month and day. */
export function flightLayoutOf(header: Header): FlightLayout | undefined {
  const roles = Object.entries(positionsIn(header)).filter(([, position]) => position !== undefined);
  if (roles.filter(([role]) => !DATE_ROLES.includes(role)).length < 3) return undefined;
  const written = new Set(header.names.map((name) => name.toLowerCase()));
  const likeness = ({ columns }: FlightLayout): number =>
    Object.values(columns).reduce((sum, spellings) => {
      const found = spellings.findIndex((spelling) => header.has(spelling));
      // A name as the layout writes it counts for a little more, and so does its first choice.
      return found < 0 ? sum : sum + 100 + 2 * Number(written.has(spellings[found].toLowerCase())) - Math.sign(found);
    }, 0);
  return FLIGHT_LAYOUTS.reduce((best, layout) => (likeness(layout) > likeness(best) ? layout : best));
}
