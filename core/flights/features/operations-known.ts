import { LATE, type Events } from './events';
import { heardUntilOf } from './silence';
import { featureOf, perRow, type Timetable } from './timetable';

/** Beside the features of `live`: 1 where the files tell how flights were running at the flight's cutoff. */
export const OPERATIONS_KNOWN = 'OperationsKnown';
/** The same, told by arrivals, for the flights whose files have no actual departures. */
export const ARRIVALS_KNOWN = 'ArrivalsKnown';

type Movements = Pick<Events, 'leftAt' | 'settledAt' | 'heardUntil'>;

/** Once this many of a day's flights are late and not one has left, the files hold only that day's schedule. */
const TELLING = 10;
/** Longer than any night without departures. */
const QUIET_HOURS = 12;

const hourOf = (minute: number): number => Math.ceil(minute / 60);

/** The hours at which a departure is recent, less those at which a day that should have begun has not. */
function heardHours({ rows, day }: Timetable, { leftAt, settledAt }: Movements): Set<number> {
  const departures = new Set<number>();
  const days = new Map<number, { firstLeft: number; settled: number[] }>();
  for (let row = 0; row < rows; row++) {
    let facts = days.get(day[row]);
    if (!facts) days.set(day[row], (facts = { firstLeft: Infinity, settled: [] }));
    if (leftAt[row] < Infinity) departures.add(hourOf(leftAt[row]));
    if (leftAt[row] < facts.firstLeft) facts.firstLeft = leftAt[row];
    if (settledAt[row] < facts.firstLeft) facts.settled.push(settledAt[row]);
  }
  const heard = new Set([...departures].flatMap((hour) => Array.from({ length: QUIET_HOURS }, (_, at) => hour + at)));
  for (const { firstLeft, settled } of days.values()) {
    const overdue = Float64Array.from(settled).sort();
    if (overdue.length < TELLING) continue;
    // The day before goes on landing, and now and then leaving, well into such a day.
    const end = firstLeft < Infinity ? hourOf(firstLeft) : hourOf(overdue[overdue.length - 1]) + 1;
    for (let hour = hourOf(overdue[TELLING - 1]); hour < end; hour++) heard.delete(hour);
  }
  return heard;
}

/** Only what came before a cutoff decides this, so it tells nothing of later. */
export function operationsKnown(timetable: Timetable, events: Movements): Float32Array {
  const { rows, cutoff } = timetable;
  const heard = heardHours(timetable, events);
  return featureOf(rows, (row) =>
    Number(
      !Number.isNaN(events.leftAt[row]) &&
        heard.has(hourOf(cutoff[row])) &&
        events.heardUntil(cutoff[row]) >= cutoff[row],
    ),
  );
}

export function arrivalsKnown(timetable: Timetable, { leftAt, arrivedAt }: Events): Float32Array {
  const { rows, dueIn } = timetable;
  const isNeeded = featureOf(rows, (row) => Number(Number.isNaN(leftAt[row]) && !Number.isNaN(arrivedAt[row])));
  if (!isNeeded.includes(1)) return isNeeded;
  const settledAt = perRow(rows, (row) => dueIn[row] + LATE);
  const heardUntil = heardUntilOf(settledAt, arrivedAt, arrivedAt);
  return operationsKnown(timetable, { leftAt: arrivedAt, settledAt, heardUntil }).map((it, row) => it * isNeeded[row]);
}
