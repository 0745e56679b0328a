import type { AirportPlace, MapEntry, Station } from '../../../airports/records';
import type { Header } from '../../table/header';
import type { Recognisable } from '../../table/table';

export interface Lookups {
  map: MapEntry[];
  stations: Station[];
  places: AirportPlace[];
}

/** A small table about stations or airports, read a row at a time. */
export interface LookupLayout<Column extends string = string> extends Recognisable {
  kind: 'lookup';
  fits(header: Header): boolean;
  /** Each column's spellings. One that the file lacks is empty in every row. */
  columns: Record<Column, string[]>;
  /** Whether a line that can't be read refuses the file, as it does in one that the user wrote. */
  strict: boolean;
  /** Adds a row to its table, or returns what is wrong with it. */
  add(row: Record<Column, string>, to: Lookups): string | undefined;
}

export const noLookups = (): Lookups => ({ map: [], stations: [], places: [] });
