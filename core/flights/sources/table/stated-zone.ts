// Some feeds append one offset, mostly UTC's, to times that are in another zone. Only the user can tell.
import { InputError } from '../../../base/errors';
import { parseTime } from '../cells/dates';
import { isMissing } from '../cells/numbers';
import { UTC, fixedZone, type Zone } from '../cells/zones';
import { sampleOf, type Table } from './table';

/** The offset that all these columns' times have, where the zone that the user states would therefore count for none. */
export function overrulingOffset(table: Table, columns: readonly number[], zone: Zone | undefined): number | undefined {
  if (!zone || zone === UTC) return undefined;
  const texts = columns.flatMap((column) => sampleOf(table, column)).filter((text) => !isMissing(text));
  const offsets = new Set(
    texts.map((text) => (/(\d|\d ?Z|UTC|GMT)$/i.test(text) ? parseTime(text)?.offset : undefined)),
  );
  return offsets.size === 1 ? [...offsets][0] : undefined;
}

export function zonesDisagree({ name }: Table, zone: Zone, offset: number): InputError {
  return new InputError(
    `Its times all have the offset of ${fixedZone(offset)}, but the zone given for them is ${zone}.`,
    'If the offset is right, give UTC as their zone. If the times are really in that zone, ' +
      'add `offsets: ignore` to the mapping for this file.',
    { file: name },
  );
}
