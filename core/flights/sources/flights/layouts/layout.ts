import type { TableMapping } from '../../mapping/mapping';
import type { Role } from '../../records/role';
import type { Recognisable } from '../../table/table';

export type { Role };

/** Styles of flight records differ only in their columns' names. People pick their own columns, so any may be absent. */
export interface FlightLayout extends Recognisable {
  kind: 'flights';
  /** In order of preference. */
  columns: Partial<Record<Role, string[]>>;
  /** The user's, if the layout is made of one. Then no other layout's names count. */
  mapping?: TableMapping;
}

/** Where a file has each thing. */
export type Positions = Partial<Record<Role, number>>;
