import { readFrame } from '../../frames/file';
import type { Column, FactorColumn, Frame, IntegerColumn } from '../../frames/frame';
import { validityOf } from '../../frames/validity';
import type { Coverage } from './months';

export interface JoinedWeather {
  /** Each flight's row of the hourly table, or -1. The readings themselves are copied once, when they are exported. */
  rows: IntegerColumn;
  coverage: Coverage[];
}

/** A month has few airports and hours, so a plain array stands in for a hash join, at a tenth of its cost. */
function hourlyRows({ values: airports, levels }: FactorColumn, cutoffs: Int32Array, hourly: Frame): Int32Array {
  const positions = new Int32Array(cutoffs.length).fill(-1);
  if (!hourly.rows) return positions;
  const [places, hours] = [hourly.columns.Airport.values, hourly.columns.Hour.values];
  const { low: first, high: last } = validityOf(hourly.columns.Hour);
  const span = last - first + 1;
  const rowAt = new Int32Array(levels.length * span).fill(-1);
  for (let row = 0; row < hourly.rows; row++) rowAt[places[row] * span + hours[row] - first] = row;
  for (let row = 0; row < positions.length; row++) {
    const hour = cutoffs[row];
    if (airports[row] >= 0 && hour >= first && hour <= last)
      positions[row] = rowAt[airports[row] * span + hour - first];
  }
  return positions;
}

/** How many flights each airport has, and how many of them found a report. */
function coverageOf({ values, levels }: FactorColumn, rows: Int32Array, reported: Int32Array): Coverage[] {
  const [flights, covered] = [new Int32Array(levels.length), new Int32Array(levels.length)];
  for (let row = 0; row < values.length; row++) {
    if (values[row] < 0) continue;
    flights[values[row]]++;
    if (rows[row] >= 0) covered[values[row]] += reported[rows[row]];
  }
  return levels.flatMap((airport, at) =>
    flights[at] ? [{ airport, flights: flights[at], covered: covered[at] }] : [],
  );
}

/** The columns of a month's hourly table that a join needs. */
export const readHourlyKeys = (path: string): Frame => readFrame(path, ['Airport', 'Hour', 'Reported']);

/** Left-joins flights with a month's hourly table. Both have the month's airports, in order, as their levels. */
export function joinWeather(airports: Column, cutoffs: Column, hourly: Frame): JoinedWeather {
  const values = hourlyRows(airports as FactorColumn, cutoffs.values as Int32Array, hourly);
  const coverage = coverageOf(airports as FactorColumn, values, hourly.columns.Reported.values as Int32Array);
  return { rows: { type: 'integer', values }, coverage };
}
