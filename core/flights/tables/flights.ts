import type { Period } from '../../base/calendar';
import { filled, loop, type Values, type Written } from '../../base/loops';
import type { Job } from '../../engine/threads/job';
import { FrameReader } from '../../frames/file';
import type { FactorColumn, Frame } from '../../frames/frame';
import { gather } from '../../frames/gather';
import { concatFrames, takeRows } from '../../frames/rows';
import { validityOf } from '../../frames/validity';
import { clockOf, type Clock } from '../airports/clock';
import type { Airport } from '../airports/roster';
import type { FlightField } from '../sources/records/records';
import { mayRepeat, type FlightPiece } from './months';
import { rowsByPiece, withoutRepeats } from './repeats';

export type NamedAirport = Pick<Airport, 'name' | 'code' | 'aliases' | 'zone'>;

/** A month's pieces on local disk, in order. */
export interface MonthInput {
  airports: NamedAirport[];
  days: Period;
  pieces: (Pick<FlightPiece, 'days' | 'fields'> & { path: string })[];
}

const SAME_FLIGHT = ['Day', 'Carrier', 'Origin', 'Dest', 'CRSDepTime'];
const NO_ID = -2;

/** A column of positions in the month's airports, from each row's id or else its code. */
function airportColumn(ids: FactorColumn, codes: FactorColumn, airports: readonly NamedAirport[]): FactorColumn {
  const positions = new Map(
    airports.flatMap(({ name, aliases = [] }, position) => [name, ...aliases].map((text) => [text, position] as const)),
  );
  const [ofId, ofCode] = [ids, codes].map(({ levels }) => Int32Array.from(levels, (text) => positions.get(text) ?? -1));
  const values = new Int32Array(ids.values.length);
  gather(ofId, ids.values, NO_ID, values);
  for (let row = values.indexOf(NO_ID); row >= 0 && row < values.length; row++) {
    if (values[row] === NO_ID) values[row] = codes.values[row] < 0 ? -1 : ofCode[codes.values[row]];
  }
  return { type: 'factor', values, levels: airports.map(({ name }) => name) };
}

/** The name of a carried column in a month's flights and its origin's file, apart from our own names. */
export const carriedAs = (name: string): string => `+${name}`;

/** The first block that may have flights of these days, and the one after the last. */
function blocksWith(reader: FrameReader, { from, to }: Period): [number, number] {
  const has = Array.from({ length: reader.blocks }, (_, block) => {
    const { low, high } = validityOf(reader.read(['Day'], block, block + 1).columns.Day);
    return low <= to && high >= from;
  });
  return [Math.max(0, has.indexOf(true)), has.lastIndexOf(true) + 1];
}

/**
 * A month's flights in the order of their files and lines, each counted once. It has the fields asked for, Day, Carrier,
 * CRSDepTime, Piece, and Origin and Dest with the month's airports as their levels.
 * With `wanted`, flights of other days may be left out. `raw` names columns that reading carried as text.
 * `repeats` has, for each piece, the flights that gave way to another file's.
 */
export async function readMonth(
  { airports, pieces, wanted }: MonthInput & { wanted?: Period },
  fields: readonly FlightField[],
  job: Job,
  raw: readonly string[] = [],
): Promise<{ flights: Frame; repeats: number[] }> {
  const overlap = mayRepeat(pieces);
  const names = [...new Set(['Day', 'Carrier', 'CRSDepTime', ...fields, ...(overlap ? ['FlightNumber'] : [])])];
  const frames = pieces.map(({ path }, piece) => {
    const reader = new FrameReader(path);
    try {
      const [from, to] = wanted ? blocksWith(reader, wanted) : [0, reader.blocks];
      const read = (columns: string[]): Frame => reader.read(columns, from, to);
      const frame = read(names);
      for (const end of ['Origin', 'Dest']) {
        const [ids, codes] = Object.values(read([`${end}Id`, `${end}Code`]).columns) as FactorColumn[];
        frame.columns[end] = airportColumn(ids, codes, airports);
      }
      for (const name of raw) frame.columns[carriedAs(name)] = read([name]).columns[name];
      frame.columns.Piece = { type: 'integer', values: new Int32Array(frame.rows).fill(piece) };
      return frame;
    } finally {
      reader.close();
    }
  });
  const all = concatFrames(frames);
  if (!overlap) return { flights: all, repeats: frames.map(() => 0) };
  const flights = takeRows(all, await withoutRepeats(all, SAME_FLIGHT, job, 'FlightNumber'));
  if (!fields.includes('FlightNumber')) delete flights.columns.FlightNumber;
  return { flights, repeats: rowsByPiece(flights, pieces.length).map((kept, piece) => frames[piece].rows - kept) };
}

/** Each airport's clock for these days, or undefined where its zone is unknown. */
export function clocksOf(airports: readonly NamedAirport[], days: Period): (Clock | undefined)[] {
  const zones = new Set(airports.flatMap(({ zone }) => zone ?? []));
  const clocks = new Map([...zones].map((zone) => [zone, clockOf(zone, days)]));
  return airports.map(({ zone }) => (zone === undefined ? undefined : clocks.get(zone)));
}

const departures =
  loop<
    [to: Written, days: Values, times: Values, airports: Values, rows: number, clocks: Int32Array, rules: Int32Array]
  >('departures');

/** Each flight's scheduled departure in minutes since 1970, by its origin's clock. */
export function departuresOf({ rows, columns }: Frame, clocks: readonly (Clock | undefined)[]): Int32Array {
  const rules: number[] = [];
  const starts = Int32Array.from(clocks, (clock) => (clock ? rules.push(...clock.rules) - clock.rules.length : -1));
  const [{ Day, CRSDepTime, Origin }, minutes] = [columns, new Int32Array(rows)];
  departures(filled(minutes), Day.values, CRSDepTime.values, Origin.values, rows, starts, Int32Array.from(rules));
  return minutes;
}
