import type { Parse } from '../cells/numbers';
import type { Zone } from '../cells/zones';
import type { Role } from '../records/role';
import type { Reading } from '../weather/layout';
import type { Convert } from '../weather/units';
import { FIELDS, keyOfRole, type Kind } from './fields';
import { UNITS } from './units';

export const MAPPING_VERSION = 1;
/** As a mapping's `station`: each file is of the station with which its name begins. */
export const FILE_NAME = 'file-name';

/** What a mapping file says of one sort of table. Without columns, it only gives the zone or encoding of files of a known layout. */
export type TableMapping = {
  kind: Kind;
  /** A glob for the end of a file's path. */
  files?: string;
  /** The columns' names, for files that have no header. */
  header?: string[];
  zone?: Zone;
  ignoreOffsets?: boolean;
  /** Of the files that are not Unicode. */
  encoding?: string;
  /** For files without a column of stations. */
  station?: string;
  addMinutes?: number;
  /** These three go by the keys of FIELDS. */
  columns: Record<string, string>;
  units: Record<string, string>;
  values: Record<string, string[]>;
  /** Where it is written, and each of its columns, for messages. */
  place: { file: string; line: number; columns: Record<string, number> };
};

/** From the unit that a mapping gives a column to ours. */
export function conversionOf(mapping: TableMapping | undefined, role: Role | Reading): Convert | undefined {
  const key = mapping && keyOfRole(role, mapping.kind);
  const quantity = key && FIELDS[mapping.kind][key].quantity;
  const conversions: Partial<Record<string, Convert>> = quantity ? UNITS[quantity] : {};
  return key ? conversions[mapping.units[key]] : undefined;
}

/** 1 for the values that a mapping lists for a flag, and 0 for any other. */
export function flagOf(mapping: TableMapping | undefined, role: Role | Reading): Parse | undefined {
  // pandas writes a code as 95.0 once its column has a gap.
  const plain = (text: string): string => text.toLowerCase().replace(/(?<=^\d+)[.,]0+$/, '');
  const listed = mapping?.values[keyOfRole(role, mapping.kind) ?? '']?.map(plain);
  return listed && ((text) => Number(listed.includes(plain(text))));
}

export const unitsOf = (mapping: TableMapping | undefined): string =>
  [...new Set(Object.values(mapping?.units ?? {}))].join(', ');
