import type { Day } from '../../base/calendar';
import type { Job } from '../../engine/threads/job';
import type { FactorColumn, Frame } from '../../frames/frame';
import { concatFrames, pickColumns, takeRows } from '../../frames/rows';
import { rowsWithin } from '../features/flights';
import { groupsOf, pairsOf, type Keys } from '../features/keys';
import { readMonth, type MonthInput } from '../tables/flights';
import type { StoredWeek } from './stored-week';
import { usualDays } from './usual-days';
import { PLAN_FIELDS, packWeek, type UsualWeek } from './usual-week';
import { weekFeatures } from './week-features';
import { packFeatures } from './week-flights';

export interface WeekInput extends Pick<UsualWeek, 'airports' | 'lookups'> {
  months: MonthInput[];
  /** No earlier flight counts. */
  from: Day;
  /** Whether to store the flights' features, which makes the first answer quicker and the file larger. */
  withFeatures: boolean;
}

const PLAN = ['Carrier', 'Origin', 'Dest', 'FlightNumber', ...PLAN_FIELDS] as const;

/** The flights since `from`, with positions in `airports` as their Origin and Dest. */
async function readFlights({ months, airports, from }: WeekInput, job: Job): Promise<Frame> {
  const levels = airports.map(({ name }) => name);
  const frames: Frame[] = [];
  for (const month of months) {
    const { flights } = await readMonth(month, ['FlightNumber', ...PLAN_FIELDS], job);
    const frame = takeRows(pickColumns(flights, ['Day', ...PLAN]), rowsWithin(flights, { from, to: Infinity }));
    const positions = month.airports.map(({ name }) => levels.indexOf(name));
    for (const end of ['Origin', 'Dest']) {
      const values = frame.columns[end].values as Int32Array;
      for (let row = 0; row < values.length; row++) values[row] = values[row] < 0 ? -1 : positions[values[row]];
      frame.columns[end] = { type: 'integer', values };
    }
    frames.push(frame);
  }
  return concatFrames(frames);
}

function flightsByDay({ rows, columns: { Day } }: Frame, from: Day): Map<Day, number> {
  const counts: number[] = [];
  for (let row = 0; row < rows; row++) counts[Day.values[row] - from] = (counts[Day.values[row] - from] ?? 0) + 1;
  return new Map(counts.flatMap((count, at) => [[from + at, count] as const]));
}

/** Each route's last flight tells its minutes and miles. */
function routesOf({ rows, columns }: Frame, airports: number): UsualWeek['routes'] {
  const [origins, dests] = [columns.Origin.values, columns.Dest.values];
  const last = new Int32Array(airports ** 2).fill(-1);
  for (let row = 0; row < rows; row++) {
    if (origins[row] >= 0 && dests[row] >= 0) last[origins[row] * airports + dests[row]] = row;
  }
  const [minutes, miles] = [columns.CRSElapsedTime.values, columns.Distance.values];
  const routes: UsualWeek['routes'] = [];
  for (const row of last) {
    if (row >= 0) routes.push([origins[row], dests[row], Math.max(-1, minutes[row]), Math.max(-1, miles[row])]);
  }
  return routes;
}

/** Most flights repeat through the week, and a route's lie together, which makes the whole a tenth of the size. */
function plansOf(all: Frame, days: Day[]): UsualWeek['plans'] {
  const first = Math.min(...days);
  const bits = new Uint8Array(Math.max(...days) - first + 1);
  days.forEach((day, weekday) => (bits[day - first] |= 1 << weekday));
  const [dates, origins, dests, times] = ['Day', 'Origin', 'Dest', 'CRSDepTime'].map(
    (name) => all.columns[name].values,
  );
  const chosen = rowsWithin(all, { from: first, to: first + bits.length - 1 }).filter(
    (row) => bits[dates[row] - first] && origins[row] >= 0 && dests[row] >= 0 && times[row] >= 0,
  );
  const { columns } = takeRows(all, chosen);
  const keys = PLAN.map((name): Keys => {
    const of = columns[name].values as Int32Array;
    for (let row = 0; row < of.length; row++) of[row] = of[row] < 0 ? 0 : of[row] + 1;
    return { of, count: 0 };
  });
  const service = keys.slice(0, 3).reduce(pairsOf);
  const plan = keys.slice(3).reduce(pairsOf, service);
  const [firstRows, weekdays] = [new Int32Array(plan.count), new Uint8Array(plan.count)];
  for (let row = chosen.length - 1; row >= 0; row--) {
    firstRows[plan.of[row]] = row;
    weekdays[plan.of[row]] |= bits[dates[chosen[row]] - first];
  }
  const rows = Array.from(groupsOf(firstRows, service).rows);
  return Object.fromEntries([
    ...PLAN.map((name, at) => [name, rows.map((row) => keys[at].of[row] - 1)]),
    ['weekdays', rows.map((row) => weekdays[plan.of[row]])],
  ]) as UsualWeek['plans'];
}

/** Runs in a thread, and gives the week packed. */
export async function makeWeek(input: WeekInput, job: Job): Promise<Pick<StoredWeek, 'packed' | 'features'>> {
  const { airports, lookups, from } = input;
  const flights = await readFlights(input, job);
  const days = usualDays(flightsByDay(flights, from));
  const [carriers, numbers] = ['Carrier', 'FlightNumber'].map((name) => [
    ...(flights.columns[name] as FactorColumn).levels,
  ]);
  const [plans, routes] = [plansOf(flights, days), routesOf(flights, airports.length)];
  const week = { airports, lookups, days, carriers, numbers, plans, routes };
  return {
    packed: packWeek(week),
    ...(input.withFeatures && { features: packFeatures(await weekFeatures(week, job)) }),
  };
}
