import type { Period } from '../../base/calendar';
import { MISSING, type Frame } from '../../frames/frame';
import type { FlightField } from '../sources/records/records';
import { heardUntilOf } from './silence';
import { minutesOf, type Timetable } from './timetable';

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

const isMissing = (value: number): boolean => value === MISSING || Number.isNaN(value);

/** Infinity if neither the delay nor the two clock times tell. */
function minutesLate(delay: number, actual: number, scheduled: number): number {
  if (delay !== 0 && !isMissing(delay)) return delay;
  if (isMissing(actual) || isMissing(scheduled)) return delay === 0 ? 0 : Infinity;
  const byClock = ((minutesOf(actual) - minutesOf(scheduled) - EARLIEST + 2880) % 1440) + EARLIEST;
  // Some files floor delays at 0, and then only the clock tells how early a flight was.
  return delay === 0 ? Math.min(0, byClock) : byClock;
}

export function eventsOf(flights: Frame, timetable: Timetable, daysWith: (field: FlightField) => Period[]): Events {
  const diverted = flights.columns.Diverted.values;
  const timesOf = (due: Float64Array, end: 'Dep' | 'Arr'): Float64Array => {
    const told = daySet([...daysWith(`${end}Delay`), ...daysWith(`${end}Time`)]);
    const [delay, actual, scheduled] = [`${end}Delay`, `${end}Time`, `CRS${end}Time`].map(
      (name) => flights.columns[name].values,
    );
    const times = new Float64Array(flights.rows);
    for (let row = 0; row < times.length; row++) {
      if (Number.isNaN(due[row]) || !told.has(timetable.day[row])) times[row] = NaN;
      // A diverted flight may end days later, which its clock time doesn't show.
      else if (end === 'Arr' && diverted[row] === 1) times[row] = Infinity;
      else times[row] = due[row] + minutesLate(delay[row], actual[row], scheduled[row]);
    }
    return times;
  };
  const [leftAt, arrivedAt] = [timesOf(timetable.dueOut, 'Dep'), timesOf(timetable.dueIn, 'Arr')];
  const settledAt = timetable.dueOut.slice();
  for (let row = 0; row < settledAt.length; row++) settledAt[row] += LATE;
  return {
    leftAt,
    arrivedAt,
    settledAt,

    heardUntil: heardUntilOf(settledAt, leftAt, arrivedAt),
  };
}
