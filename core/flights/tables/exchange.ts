import type { ColumnType } from '../../frames/frame';
import { JOINED_COLUMNS } from '../features/columns';
import type { RecipeName } from '../features/join-settings';

export const EXCHANGE_FORMATS = ['parquet', 'csv'] as const;

/** How the joined table is written. All of a folder's files agree in it. */
export interface Exchange {
  format: (typeof EXCHANGE_FORMATS)[number];
  recipe: RecipeName;
  /** Whether every airport is named by its BTS id, so that those two columns can be integers. */
  numberedAirports: boolean;
}

export const isAirportNumber = (name: string): boolean => /^[1-9]\d{0,8}$/.test(name);

/** The columns' types in the files: a factor of whole numbers is stored as integers, and any other as text. */
export function storedTypes({ recipe, numberedAirports }: Exchange): Record<string, ColumnType> {
  const numbered = ['Year', 'Month', 'DayofMonth', 'DayOfWeek'];
  if (numberedAirports) numbered.push('OriginAirportID', 'DestAirportID');
  return Object.fromEntries(
    Object.entries(JOINED_COLUMNS[recipe]).map(([name, type]) => [name, numbered.includes(name) ? 'integer' : type]),
  );
}

export const SQL_TYPES: Record<ColumnType, string> = { number: 'FLOAT', integer: 'INTEGER', factor: 'VARCHAR' };
