import type { Header } from './table/header';
import type { Recognisable } from './table/table';

/** A file that comes with a download and holds nothing that we use. */
export interface Companion extends Recognisable {
  kind: 'companion';
  fits(header: Header): boolean;
}

const companion = (name: string, ...columns: string[]): Companion => ({
  kind: 'companion',
  name,
  fits: (header) => header.count(columns) === columns.length,
});

export const COMPANIONS = [
  companion('QCLCD daily summaries', 'WBAN', 'YearMonthDay', 'Tmax'),
  companion('QCLCD monthly summaries', 'WBAN', 'YearMonth'),
  companion('QCLCD precipitation', 'WBAN', 'YearMonthDay', 'Hour', 'Precipitation'),
  companion('QCLCD remarks', 'WBAN', 'YearMonthDay', 'Remarks'),
  companion("BTS's descriptions of codes", 'Code', 'Description'),
  companion("Kaggle's airlines", 'IATA_CODE', 'AIRLINE'),
  companion("Kaggle's airports", 'IATA_CODE', 'AIRPORT', 'CITY'),
  companion("Data Expo's airports", 'iata', 'airport', 'city'),
  companion("Data Expo's aircraft", 'tailnum', 'manufacturer', 'model'),
];

const NAMES = [
  /^(read_?me|licen[cs]e)/i,
  /(daily|monthly|precip|remarks)\.txt(\.gz|\.bz2)?$/i,
  /^\d{6}(daily|monthly|precip|remarks)\b/i,
  /documentation\.(pdf|txt|docx?)$/i,
  /^(\.|~\$|thumbs\.db$|desktop\.ini$|_SUCCESS$)/i,
];

/** Whether a file that fits no layout is a companion by its name. One that fits a layout is read, whatever its name. */
export const hasCompanionName = (baseName: string): boolean => NAMES.some((pattern) => pattern.test(baseName));
