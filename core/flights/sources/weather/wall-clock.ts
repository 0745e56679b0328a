import { InputError } from '../../../base/errors';
import { codeOfCallSign } from '../../airports/call-signs';
import { catalogZone } from '../../airports/catalog';
import { unclearZone } from '../cells/abbreviations';
import { DAY_MINUTES } from '../cells/clock';
import { ZoneClock, offsetMeant } from '../cells/zone-clock';
import { LOCAL, LOCAL_STANDARD, UTC, parseZone, type Zone } from '../cells/zones';
import type { Columns, Factor } from '../table/columns';
import type { ParseDate } from '../table/date-order';
import { overrulingOffset, zonesDisagree } from '../table/stated-zone';
import type { ReportColumns } from './columns';

const zoneOfStation = (station: string): string | undefined => catalogZone(codeOfCallSign(station))?.zone;

function clockOf(zone: Zone, station: string, file: string): ZoneClock {
  const own = zone === LOCAL ? zoneOfStation(station) : parseZone(zone);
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

/**
 * Holds reports' own offsets against the zone that the user gives, or else the station's. That settles which CST is meant,
 * and refuses one offset throughout that contradicts the user.
 * @param minute In UTC, by the usual meaning of each offset.
 */
export function settleOffsets(
  columns: ReportColumns,
  station: Factor,
  column: number,
  parse: ParseDate,
  minute: Float64Array,
): void {
  const { table, settings } = columns;
  const overruling = overrulingOffset(table, [column], settings.zone);
  const stated = [UTC, LOCAL, LOCAL_STANDARD].includes(settings.zone ?? UTC) ? undefined : settings.zone;
  const [usual, ambiguities] = (['offset', 'ambiguity'] as const).map((field) =>
    columns.numbers(column, (text) => parse(text)?.[field] ?? NaN),
  );
  const zones: (string | undefined)[] = [];
  columns.each((rows) => {
    for (let row = 0; row < rows; row++) {
      const [code, wall] = [station.values[row], minute[row] + usual[row]];
      if (code < 0 || Number.isNaN(wall)) continue;
      const zone = (zones[code] ??= stated ?? zoneOfStation(station.levels[code]) ?? '');
      const clock = zone ? ZoneClock.of(zone) : undefined;
      if (ambiguities[row]) {
        minute[row] = wall - (offsetMeant(usual[row], ambiguities[row], [clock]) ?? NaN);
        if (Number.isNaN(minute[row])) columns.reject(row, unclearZone(ambiguities[row]));
      }
      if (usual[row] !== overruling) continue;
      // Standard time is the clock's own in one half of the year.
      const times = settings.zone === LOCAL_STANDARD ? [wall, wall + 182 * DAY_MINUTES] : [wall];
      const fits = clock ? times.some((time) => clock.offsetsOf(time).includes(overruling)) : overruling !== 0;
      if (!fits) throw zonesDisagree(table, settings.zone!, overruling);
    }
  });
}
