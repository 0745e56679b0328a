import type { Recognisable } from '../../table/table';

/** What a column of a flights file may hold. */
export type Role =
  | 'Year'
  | 'Month'
  | 'DayOfMonth'
  | 'DayOfWeek'
  | 'Date'
  | 'Carrier'
  | 'FlightNumber'
  | 'TailNumber'
  | 'OriginId'
  | 'OriginCode'
  | 'DestId'
  | 'DestCode'
  | 'CRSDepTime'
  | 'CRSArrTime'
  | 'DepTime'
  | 'ArrTime'
  | 'DepDelay'
  | 'ArrDelay'
  /** Delays with early flights as 0. */
  | 'DepDelayFloored'
  | 'ArrDelayFloored'
  | 'ArrDel15'
  | 'Cancelled'
  | 'Diverted'
  | 'CRSElapsedTime'
  | 'Distance';

/** Styles of flight records differ only in their columns' names. People pick their own columns, so any may be absent. */
export interface FlightLayout extends Recognisable {
  kind: 'flights';
  /** In order of preference. */
  columns: Partial<Record<Role, string[]>>;
}

/** Where a file has each thing. */
export type Positions = Partial<Record<Role, number>>;
