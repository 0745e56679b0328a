import { filled, loop, type Values, type Written } from '../../base/loops';
import { type Column, type FactorColumn, type Frame } from '../../frames/frame';
import { Levels } from '../../frames/rows';
import { validityOf } from '../../frames/validity';
import { pairsOf, type Keys } from './keys';
import { inOrderOf } from './trailing';

/** What was planned, and so was known all along. Times are minutes since 1970 UTC, and NaN is missing. */
export interface Timetable {
  rows: number;
  day: Int32Array;
  /** The day again, counted from the first. */
  date: Keys;
  carrier: Keys;
  number: Keys;
  tail: Keys;
  /** Both number an airport alike. */
  origin: Keys;
  dest: Keys;
  /** The names of those numbers. */
  airports: readonly string[];
  route: Keys;
  dueOut: Float64Array;
  dueIn: Float64Array;
  /** The rows that have a `dueOut`, in its order. */
  byDueOut: Int32Array;
  /** The departure in minutes after midnight on the origin's clock. */
  clockOut: Float64Array;
  cutoff: Float64Array;
  distance: Column;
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

export const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(high, value));

/** Few distinct values make the table much smaller. */
export const tenths = (value: number): number => Math.round(10 * value) / 10;

/** A column of missing values for each name. */
export function blankFeatures<Name extends string>(names: readonly Name[], rows: number): Record<Name, Float32Array> {
  return Object.fromEntries(names.map((name) => [name, new Float32Array(rows).fill(NaN)])) as Record<
    Name,
    Float32Array
  >;
}

const widenIntegers = loop<[to: Written, values: Values, rows: number]>('widenIntegers');

export function numbersOf({ type, values }: Column): Float64Array {
  if (type === 'number') return new Float64Array(values);
  const numbers = new Float64Array(values.length);
  widenIntegers(filled(numbers), values, values.length);
  return numbers;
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

export const minutesOf = (hhmm: number): number => hhmm - 40 * Math.floor(hhmm / 100);

function datesOf(days: Int32Array): Keys {
  const { low, high } = validityOf({ type: 'integer', values: days });
  const of = new Int32Array(days.length);
  for (let row = 0; row < of.length; row++) of[row] = days[row] - low;
  return { of, count: Math.max(0, high - low + 1) };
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
  const [dueOut, dueIn] = [numbersOf(flights.columns.Departure), numbersOf(flights.columns.Arrival)];
  const [cutoff, clockOut] = [numbersOf(flights.columns.Cutoff), numbersOf(flights.columns.CRSDepTime)];
  for (let row = 0; row < cutoff.length; row++) {
    cutoff[row] *= 60;
    clockOut[row] = minutesOf(clockOut[row]);
  }
  const day = flights.columns.Day.values as Int32Array;
  return {
    rows: flights.rows,
    day,
    date: datesOf(day),
    number: keysOf('FlightNumber'),
    carrier: keysOf('Carrier'),
    tail: tailsOf(flights),
    origin,
    dest,
    airports: airports.names,
    route: pairsOf(origin, dest),
    dueOut,
    dueIn,
    byDueOut: inOrderOf(dueOut),
    clockOut,
    cutoff,
    distance: flights.columns.Distance,
  };
}
