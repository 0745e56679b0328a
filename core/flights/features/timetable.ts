import { MISSING, type FactorColumn, type Frame } from '../../frames/frame';
import { Levels } from '../../frames/rows';

/** A small whole number for each row, such as its airport. Negative where there is none. */
export interface Keys {
  of: Int32Array;
  count: number;
}

/** What was planned, and so was known all along. Times are minutes since 1970 UTC, and NaN is missing. */
export interface Timetable {
  rows: number;
  day: Int32Array;
  carrier: Keys;
  tail: Keys;
  /** Both number an airport alike. */
  origin: Keys;
  dest: Keys;
  route: Keys;
  dueOut: Float64Array;
  dueIn: Float64Array;
  cutoff: Float64Array;
  planned: Float64Array;
  distance: Float64Array;
}

/** Float64Array.from and map call back for each value, which is several times slower. */
export function perRow(rows: number, valueAt: (row: number) => number): Float64Array {
  const values = new Float64Array(rows);
  for (let row = 0; row < rows; row++) values[row] = valueAt(row);
  return values;
}

export function featureOf(rows: number, valueAt: (row: number) => number): Float32Array {
  const values = new Float32Array(rows);
  for (let row = 0; row < rows; row++) values[row] = valueAt(row);
  return values;
}

export function numbersOf(flights: Frame, name: string): Float64Array {
  const numbers = new Float64Array(flights.columns[name].values);
  for (let row = 0; row < numbers.length; row++) if (numbers[row] === MISSING) numbers[row] = NaN;
  return numbers;
}

/** A key for each pair that occurs. */
export function pairsOf(first: Keys, second: Keys): Keys {
  const pairs = new Map<number, number>();
  const of = new Int32Array(first.of.length).fill(-1);
  for (let row = 0; row < of.length; row++) {
    if (first.of[row] < 0 || second.of[row] < 0) continue;
    const pair = first.of[row] * second.count + second.of[row];
    of[row] = pairs.get(pair) ?? pairs.size;
    if (of[row] === pairs.size) pairs.set(pair, of[row]);
  }
  return { of, count: pairs.size };
}

/** What older files write for an aircraft that isn't known, such as UNKNOW and 000000. Some garble the U. */
const NO_AIRCRAFT = /^(0+|.?NKNOW?N?.?)$/;

function tailsOf(flights: Frame): Keys {
  const { values, levels } = flights.columns.TailNumber as FactorColumn;
  const isReal = levels.map((level) => !NO_AIRCRAFT.test(level));
  const of = new Int32Array(flights.rows);
  for (let row = 0; row < of.length; row++) of[row] = values[row] >= 0 && isReal[values[row]] ? values[row] : -1;
  return { of, count: levels.length };
}

export function timetableOf(flights: Frame): Timetable {
  const keysOf = (name: string, levels = new Levels()): Keys => {
    const column = flights.columns[name];
    if (column.type !== 'factor') throw new Error(`${name} is not a factor.`);
    return { of: levels.recode(column.values, column.levels), count: levels.names.length };
  };
  const airports = new Levels();
  const [origins, dest] = [keysOf('OriginAirportID', airports), keysOf('DestAirportID', airports)];
  const origin = { ...origins, count: dest.count };
  const [dueOut, dueIn] = [numbersOf(flights, 'Departure'), numbersOf(flights, 'Arrival')];
  const hours = numbersOf(flights, 'Cutoff');
  return {
    rows: flights.rows,
    day: new Int32Array(flights.columns.Day.values),
    carrier: keysOf('Carrier'),
    tail: tailsOf(flights),
    origin,
    dest,
    route: pairsOf(origin, dest),
    dueOut,
    dueIn,
    cutoff: perRow(flights.rows, (row) => 60 * hours[row]),
    planned: perRow(flights.rows, (row) => dueIn[row] - dueOut[row]),
    distance: numbersOf(flights, 'Distance'),
  };
}
