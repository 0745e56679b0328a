import type { ColumnType } from '../../frames/frame';
import { HINDSIGHT_COLUMNS, joinedColumns } from '../features/columns';
import type { RecipeName } from '../features/join-settings';

export const EXCHANGE_FORMATS = ['parquet', 'csv'] as const;

/** The carried columns, in order. */
export type CarriedTypes = Record<string, ColumnType>;

/** How the joined table is written. All of a folder's files agree in it. */
export interface Exchange {
  format: (typeof EXCHANGE_FORMATS)[number];
  recipe: RecipeName;
  /** Absent for ArrDel15. */
  outcome?: string;
  /** Whether the table has HINDSIGHT_COLUMNS. */
  hindsight?: true;
  carried?: CarriedTypes;
  /** Whether every airport is named by its BTS id, so that those two columns can be integers. */
  numberedAirports: boolean;
}

export const isAirportNumber = (name: string): boolean => /^[1-9]\d{0,8}$/.test(name);

/** The table's columns, in order. */
export function tableTypes(exchange: Exchange): Record<string, ColumnType> {
  const joined = Object.entries(joinedColumns(exchange));
  const computed = joined.filter(([name]) => exchange.hindsight || !HINDSIGHT_COLUMNS.includes(name));
  return { ...Object.fromEntries(computed), ...exchange.carried };
}

/** The columns' types in the files: a factor of whole numbers is stored as integers, and any other as text. */
export function storedTypes(exchange: Exchange): Record<string, ColumnType> {
  const numbered = ['Year', 'Month', 'DayofMonth', 'DayOfWeek'];
  if (exchange.numberedAirports) numbered.push('OriginAirportID', 'DestAirportID');
  return Object.fromEntries(
    Object.entries(tableTypes(exchange)).map(([name, type]) => [name, numbered.includes(name) ? 'integer' : type]),
  );
}

export const SQL_TYPES: Record<ColumnType, string> = { number: 'FLOAT', integer: 'INTEGER', factor: 'VARCHAR' };
