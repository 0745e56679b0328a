import type { Period } from '../../base/calendar';
import type { Frame } from '../../frames/frame';
import type { FlightField } from '../sources/records/records';
import { heardUntilOf } from './silence';
import { minutesOf, numbersOf, perRow, type Timetable } from './timetable';

/**
 * When flights really left and arrived. A feature may use such a time only once it has come.
 *
 * The records don't say when it became known that a flight was cancelled or diverted,
 * so such a flight is only one that hasn't left yet, or hasn't arrived yet.
 */
export interface Events {
  /** Minutes since 1970 UTC. Infinity for never, and NaN where the flight's file doesn't tell. */
  leftAt: Float64Array;
  arrivedAt: Float64Array;
  /** A departure is settled 15 minutes after it was due: it has left or it is late, whatever becomes of it. */
  settledAt: Float64Array;
  /** Only to keep a cancelled flight's tail number out of use. */
  cancelled: ArrayLike<number>;
  /** The time up to which the files tell what had happened by a cutoff: that, unless they have fallen silent. */
  heardUntil: (cutoff: number) => number;
}

/** Whether a flight's file has actual times at all. */
export const isTold = ({ leftAt, arrivedAt }: Events, row: number): boolean =>
  !Number.isNaN(leftAt[row]) || !Number.isNaN(arrivedAt[row]);

/** Minutes. */
export const LATE = 15;

/** No flight is taken to be earlier than this, in minutes. A clock time before that means the next day. */
const EARLIEST = -120;

const daySet = (periods: Period[]): Set<number> =>
  new Set(periods.flatMap(({ from, to }) => Array.from({ length: to - from + 1 }, (_, days) => from + days)));

export function eventsOf(flights: Frame, timetable: Timetable, daysWith: (field: FlightField) => Period[]): Events {
  const diverted = flights.columns.Diverted.values;
  const timesOf = (due: Float64Array, end: 'Dep' | 'Arr'): Float64Array => {
    const told = daySet([...daysWith(`${end}Delay`), ...daysWith(`${end}Time`)]);
    const [delay, actual, scheduled] = [`${end}Delay`, `${end}Time`, `CRS${end}Time`].map((name) =>
      numbersOf(flights, name),
    );
    return perRow(flights.rows, (row) => {
      if (Number.isNaN(due[row]) || !told.has(timetable.day[row])) return NaN;
      // A diverted flight may end days later, which its clock time doesn't show.
      if (end === 'Arr' && diverted[row] === 1) return Infinity;
      const byClock = ((minutesOf(actual[row]) - minutesOf(scheduled[row]) - EARLIEST + 2880) % 1440) + EARLIEST;
      // Some files floor delays at 0, and then only the clock tells how early a flight was.
      const minutes = Number.isNaN(delay[row]) || (delay[row] === 0 && byClock < 0) ? byClock : delay[row];
      return Number.isNaN(minutes) ? Infinity : due[row] + minutes;
    });
  };
  const [leftAt, arrivedAt] = [timesOf(timetable.dueOut, 'Dep'), timesOf(timetable.dueIn, 'Arr')];
  const settledAt = perRow(flights.rows, (row) => timetable.dueOut[row] + LATE);
  return {
    leftAt,
    arrivedAt,
    settledAt,
    cancelled: flights.columns.Cancelled.values,
    heardUntil: heardUntilOf(settledAt, leftAt, arrivedAt),
  };
}
