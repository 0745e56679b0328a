import { changed, filled, loop, type Room, type Values, type Written } from '../../base/loops';
import { readFrame } from '../../frames/file';
import type { Column, FactorColumn, Frame, IntegerColumn } from '../../frames/frame';
import { validityOf } from '../../frames/validity';
import type { Coverage } from './months';

export interface JoinedWeather {
  /** Each flight's row of the hourly table, or -1. The readings themselves are copied once, when they are exported. */
  rows: IntegerColumn;
  coverage: Coverage[];
}

type Flights = [airports: Values, cutoffs: Values, rows: number];
type Index = [rowAt: Room, first: number, span: number];
type Hourly = [airports: Values, hours: Values, reported: Values, rows: number];
const joinHours = loop<[to: Written, counts: Written, ...Flights, ...Index, ...Hourly]>('joinHours');
const countReported = loop<[origins: Values, dests: Values, rows: number, reported: Values]>('countReported');

/** The columns of a month's hourly table that a join needs. */
export const readHourlyKeys = (path: string): Frame => readFrame(path, ['Airport', 'Hour', 'Reported']);

/**
 * Left-joins flights with a month's hourly table. Both have the month's airports, in order, as their levels.
 * A month has few airports and hours, so a plain array stands in for a hash join, at a tenth of its cost.
 */
export function joinWeather(airports: Column, cutoffs: Column, hourly: Frame): JoinedWeather {
  const { values, levels } = airports as FactorColumn;
  const { Airport, Hour, Reported } = hourly.columns;
  const { low: first, high: last } = hourly.rows ? validityOf(Hour) : { low: 0, high: -1 };
  const span = last - first + 1;
  const [rows, counts] = [new Int32Array(values.length), new Int32Array(2 * levels.length)];
  const flights: Flights = [values, cutoffs.values, values.length];
  const index: Index = [{ bytes: 4 * levels.length * span }, first, span];
  const table: Hourly = [Airport.values, Hour.values, Reported.values, hourly.rows];
  joinHours(filled(rows), changed(counts), ...flights, ...index, ...table);
  const coverage = levels.flatMap((airport, at) =>
    counts[2 * at] ? [{ airport, flights: counts[2 * at], covered: counts[2 * at + 1] }] : [],
  );
  return { rows: { type: 'integer', values: rows }, coverage };
}

/** How many flights found a report at both ends, given their rows of the hourly table. */
export const reportedAtBoth = (origins: Column, dests: Column, hourly: Frame): number =>
  countReported(origins.values, dests.values, origins.values.length, hourly.columns.Reported.values);
