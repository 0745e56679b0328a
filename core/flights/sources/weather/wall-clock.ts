import { InputError } from '../../../base/errors';
import { codeOfCallSign } from '../../airports/call-signs';
import { catalogZone } from '../../airports/catalog';
import { ZoneClock } from '../cells/zone-clock';
import { LOCAL, parseZone, type Zone } from '../cells/zones';
import type { Columns, Factor } from '../table/columns';

function clockOf(zone: Zone, station: string, file: string): ZoneClock {
  const own = zone === LOCAL ? catalogZone(codeOfCallSign(station))?.zone : parseZone(zone);
  if (own) return ZoneClock.of(own);
  const problem =
    zone === LOCAL
      ? `Its times are local, and no time zone is known for the station ${station}.`
      : `Its times are in the zone ${JSON.stringify(zone)}, which is unknown.`;
  throw new InputError(problem, 'Give its times in UTC, or name its zone with weather-zone.', { file });
}

/**
 * UTC minutes for reports that are timed by a zone's wall clock, or by each station's. When the clocks go back, a time
 * that occurs twice is the first, unless the station's reports have already got that far.
 */
export function fromWallClock(columns: Columns, zone: Zone, station: Factor, local: Float64Array): Float64Array {
  const clocks: ZoneClock[] = [];
  const previous: number[] = [];
  return columns.derive((row) => {
    const code = station.values[row];
    if (code < 0 || Number.isNaN(local[row])) return NaN;
    clocks[code] ??= clockOf(zone, station.levels[code], columns.table.name);
    const [first, second = first] = clocks[code].offsetsOf(local[row]);
    const behind = previous[code] - (local[row] - first);
    return (previous[code] = local[row] - (behind >= 0 && behind < 120 ? second : first));
  });
}
