// Open-Meteo's CSV begins with a small table of its places, and then has the hours of all of them.
import { InputError } from '../../../base/errors';
import { parseDegrees, parseNumber } from '../cells/numbers';
import { fixedZone, type Zone } from '../cells/zones';
import { Header } from '../table/header';
import type { Table } from '../table/table';
import { splitLine } from '../text/fields';

interface Place {
  id: string;
  latitude: number;
  longitude: number;
  /** Minutes ahead of UTC. */
  offset: number;
}

export function placesAbove({ notes }: Table): Place[] {
  const at = notes.findIndex((note) => /utc.offset.seconds/i.test(note));
  if (at < 0) return [];
  const delimiter = /[,;\t|]/.exec(notes[at])?.[0] ?? ',';
  const [names, ...rows] = notes.slice(at).map((note) => splitLine(note, delimiter));
  const header = new Header(names);
  return rows.flatMap((row) => {
    const cell = (name: string): string => row[header.find(name) ?? -1] ?? '';
    const [latitude, longitude] = [parseDegrees(cell('latitude')), parseDegrees(cell('longitude'))];
    const offset = (parseNumber(cell('utc_offset_seconds'), delimiter === ';') ?? NaN) / 60;
    return Number.isNaN(latitude + longitude + offset) ? [] : { id: cell('location_id'), latitude, longitude, offset };
  });
}

/** The one offset that all of the file's times have, summer and winter, whatever zone it names. */
export function zoneOfPlaces(table: Table): Zone | undefined {
  const [offset, other] = new Set(placesAbove(table).map((place) => place.offset));
  if (other === undefined) return offset === undefined ? undefined : fixedZone(offset);
  throw new InputError('Its places have times in different zones.', 'Download it again in GMT.', { file: table.name });
}
