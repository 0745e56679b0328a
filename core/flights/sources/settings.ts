import { parseZone, type Zone } from './cells/zones';
import type { TableMapping } from './mapping/mapping';
import type { ReadSettings } from './table/read-settings';

/** What the user's options say about the reading of all files. */
export interface ReadOptions extends Omit<ReadSettings, 'zone'> {
  mappings?: TableMapping[];
  flightsZone?: Zone;
  weatherZone?: Zone;
}

/** What the user says of a file's clock: in its mapping, or else for all files of its kind. */
export function clockFor(
  kind: string,
  mapping: TableMapping | undefined,
  options: ReadOptions,
): Pick<ReadSettings, 'zone' | 'ignoreOffsets'> {
  const given = kind === 'flights' ? options.flightsZone : kind === 'weather' ? options.weatherZone : undefined;
  return { zone: mapping?.zone ?? (given && parseZone(given)), ignoreOffsets: mapping?.ignoreOffsets };
}
