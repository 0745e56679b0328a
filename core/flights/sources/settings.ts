import { parseZone, type Zone } from './cells/zones';
import type { TableMapping } from './mapping/mapping';
import type { ReadSettings } from './table/read-settings';

/** What the user's options say about the reading of all files. */
export interface ReadOptions extends Omit<ReadSettings, 'zone'> {
  mappings?: TableMapping[];
  flightsZone?: Zone;
  weatherZone?: Zone;
}

/** The zone that the user gives a file: in its mapping, or else for all files of its kind. */
export function zoneFor(kind: string, mapping: TableMapping | undefined, options: ReadOptions): Zone | undefined {
  const given = kind === 'flights' ? options.flightsZone : kind === 'weather' ? options.weatherZone : undefined;
  return mapping?.zone ?? (given && parseZone(given));
}
