// A flight's times as an airline's own systems keep them: in one zone, or each with its offset, and with their dates.
import { InputError } from '../../../base/errors';
import { MISSING } from '../../../frames/frame';
import { catalogZone } from '../../airports/catalog';
import { unclearZone } from '../cells/abbreviations';
import { DAY_MINUTES, hhmmOf } from '../cells/clock';
import { required, type Parse } from '../cells/numbers';
import { ZoneClock, offsetMeant } from '../cells/zone-clock';
import { LOCAL } from '../cells/zones';
import type { ReadSettings } from '../table/read-settings';
import type { Columns, Factor } from '../table/columns';
import { dateParser } from '../table/date-order';
import { overrulingOffset, zonesDisagree } from '../table/stated-zone';
import { BLOCK_CAPACITY } from '../table/table';
import type { Positions } from './layouts/layout';
import { TIMES, isDated, timeIn, timeOfDay, type TimeField } from './times';

/** A time without a date is of the 24 hours that begin this many minutes before the time that it follows. */
const EARLIEST = 360;

const following = (minutes: number, earlier: number): number =>
  minutes + DAY_MINUTES * Math.ceil((earlier - EARLIEST - minutes) / DAY_MINUTES);

export interface Route {
  /** The dates as the file has them. They become those of the origin's wall clock. */
  days: Int32Array;
  origin: Factor;
  destination: Factor;
}

/** A column as it is written: minutes since 1970, or into the day where it has no date, and the offsets that it may mean. */
async function written(
  columns: Columns,
  field: TimeField,
  column: number,
  { dateOrder }: ReadSettings,
  unit?: number,
): Promise<[minutes: Float64Array, offsets: Float64Array, ambiguities: Float64Array]> {
  const [parseDate, plain] = [await dateParser(columns.table, column, dateOrder), timeOfDay(columns, field, unit)];
  const minutes: Parse = (text) => {
    if (!isDated(text)) return plain(text) ?? (timeIn(text)?.zone ? undefined : timeIn(text)?.minutes);
    const moment = parseDate(text);
    return moment && moment.day * DAY_MINUTES + moment.minutes;
  };
  const offsets = (field: 'offset' | 'ambiguity'): Float64Array =>
    columns.numbers(column, (text) => (isDated(text) ? parseDate(text) : timeIn(text))?.[field] ?? NaN);
  return [
    columns.numbers(column, field === 'CRSDepTime' ? required(minutes) : minutes),
    offsets('offset'),
    offsets('ambiguity'),
  ];
}

function clocksOf(columns: Columns, { values, levels }: Factor): (row: number) => ZoneClock | undefined {
  const clocks: (ZoneClock | undefined)[] = [];
  return (row) => {
    const code = values[row];
    const zone = code < 0 || clocks[code] ? undefined : catalogZone(levels[code])?.zone;
    if (zone) clocks[code] = ZoneClock.of(zone);
    if (clocks[code]) return clocks[code];
    const reason = `no time zone is known for the airport ${levels[code] ?? 'without a code'}`;
    // A country's records have airstrips that no list knows.
    if (levels[code]?.length === 4) columns.excused.add(reason);
    columns.reject(row, reason);
    return undefined;
  };
}

/** Puts the times on their airports' wall clocks, as hhmm, and works out the delays that they imply. */
export async function wallTimes(
  columns: Columns,
  at: Positions,
  { days, origin, destination }: Route,
  settings: ReadSettings,
  units: Partial<Record<TimeField, number>>,
): Promise<Record<TimeField | 'DepDelay' | 'ArrDelay', Int32Array>> {
  const clock = settings.zone && settings.zone !== LOCAL ? ZoneClock.of(settings.zone) : undefined;
  if (clock && (at.OriginCode === undefined || at.DestCode === undefined)) {
    const problem = `Its times are in ${settings.zone}, and it has no airport codes by which to find their local times.`;
    throw new InputError(problem, 'Add the IATA codes, or give local times.', { file: columns.table.name });
  }
  const ends = [clocksOf(columns, origin), clocksOf(columns, destination)];
  const overruling = overrulingOffset(
    columns.table,
    TIMES.flatMap((field) => at[field] ?? []),
    settings.zone,
  );
  const blank = (): Int32Array => new Int32Array(BLOCK_CAPACITY).fill(MISSING);
  const made = {
    CRSDepTime: blank(),
    CRSArrTime: blank(),
    DepTime: blank(),
    ArrTime: blank(),
    DepDelay: blank(),
    ArrDelay: blank(),
  };
  // Minutes since 1970 of each time, in the order of TIMES: as it is written, at its airport, and in UTC if known.
  const [stated, walls, utc] = [0, 1, 2].map(() => TIMES.map(() => new Float64Array(BLOCK_CAPACITY).fill(NaN)));
  for (const [place, field] of TIMES.entries()) {
    const column = at[field];
    if (column === undefined) continue;
    const [minutes, offsets, ambiguities] = await written(columns, field, column, settings, units[field]);
    const [clockAt, times] = [ends[place % 2], made[field]];
    // An actual time follows its scheduled one, and the scheduled arrival the departure.
    const before = stated[place === 3 && at.CRSArrTime !== undefined ? 1 : 0];
    columns.each((rows) => {
      for (let row = 0; row < rows; row++) {
        let minute = minutes[row];
        times[row] = MISSING;
        stated[place][row] = walls[place][row] = utc[place][row] = NaN;
        if (Number.isNaN(minute) || days[row] === MISSING) continue;
        const dated = minute > DAY_MINUTES;
        if (!dated)
          minute = place ? following(minute, before[row] || stated[0][row]) : days[row] * DAY_MINUTES + minute;
        if (Number.isNaN((stated[place][row] = minute))) continue;
        let offset = Number.isNaN(offsets[row]) ? clock?.offsetsOf(minute)[0] : offsets[row];
        if (ambiguities[row]) {
          offset = offsetMeant(offsets[row], ambiguities[row], [clock, clockAt(row), ends[1 - (place % 2)](row)]);
          if (offset === undefined) {
            columns.reject(row, unclearZone(ambiguities[row]));
            continue;
          }
        }
        if (offsets[row] === overruling && (clock ?? clockAt(row))?.offsetsOf(minute).includes(overruling) === false)
          throw zonesDisagree(columns.table, settings.zone!, overruling);
        if (offset === undefined) {
          walls[place][row] = minute;
          times[row] = hhmmOf(dated ? minute % DAY_MINUTES : minutes[row]);
          continue;
        }
        const instant = (utc[place][row] = minute - offset);
        const wall = (walls[place][row] = instant + (clockAt(row)?.offsetAt(instant) ?? 0));
        times[row] = hhmmOf(wall % DAY_MINUTES);
        if (!place) days[row] = Math.floor(wall / DAY_MINUTES);
      }
    });
  }
  columns.each((rows) => {
    [made.DepDelay, made.ArrDelay].forEach((delays, end) => {
      for (let row = 0; row < rows; row++) {
        const exact = utc[end + 2][row] - utc[end][row];
        const delay = Number.isNaN(exact) ? walls[end + 2][row] - walls[end][row] : exact;
        delays[row] = Math.abs(delay) < 20 * DAY_MINUTES ? delay : MISSING;
      }
    });
  });
  return made;
}
