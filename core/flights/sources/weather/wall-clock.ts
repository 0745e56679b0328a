import { IANAZone } from 'luxon';
import { InputError } from '../../../base/errors';
import { DAY_MINUTES } from '../cells/clock';
import type { Columns, Factor } from '../table/columns';

/**
 * UTC minutes for reports that are timed by a zone's wall clock. When the clocks go back, a time that occurs twice is
 * the first, unless the station's reports have already got that far.
 */
export function fromWallClock(columns: Columns, zoneName: string, station: Factor, local: Float64Array): Float64Array {
  const zone = IANAZone.create(zoneName);
  if (!zone.isValid) {
    const problem = `Its times are in the zone ${JSON.stringify(zoneName)}, which is unknown.`;
    throw new InputError(problem, 'Download it again in UTC.', { file: columns.table.name });
  }
  const offsetAt = (minute: number): number => zone.offset(minute * 60_000);
  const byHour = new Map<number, number[]>();
  const offsetsOf = (hour: number): number[] => {
    const around = [offsetAt(hour - DAY_MINUTES), offsetAt(hour + DAY_MINUTES)];
    const valid = around.filter((offset) => offsetAt(hour - offset) === offset);
    return valid.length ? valid : [around[0]];
  };
  const previous: number[] = [];
  return columns.derive((row) => {
    if (Number.isNaN(local[row])) return NaN;
    const hour = local[row] - (local[row] % 60);
    if (!byHour.has(hour)) byHour.set(hour, offsetsOf(hour));
    const [first, second = first] = byHour.get(hour)!;
    const behind = previous[station.values[row]] - (local[row] - first);
    return (previous[station.values[row]] = local[row] - (behind >= 0 && behind < 120 ? second : first));
  });
}
