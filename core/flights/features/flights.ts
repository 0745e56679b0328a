import type { Period } from '../../base/calendar';
import { changed, loop, type Room, type Written } from '../../base/loops';
import type { Frame } from '../../frames/frame';
import { pickColumns, takeRows } from '../../frames/rows';
import type { Position } from '../airports/catalog';
import type { FlightField } from '../sources/records/records';
import { aircraftFeatures } from './aircraft';
import { eventsOf, type Events } from './events';
import { habitsOf, type Habits } from './habits';
import { inboundFeatures } from './inbound';
import type { JoinSettings, RecipeName } from './join-settings';
import { legsOf } from './legs';
import { ARRIVALS_KNOWN, OPERATIONS_KNOWN, arrivalsKnown, operationsKnown } from './operations-known';
import { outlookFeatures } from './outlook';
import { recentFeatures } from './recent';
import { scheduleFeatures } from './schedule';
import { HABIT_DAYS } from './service-records';
import { featureOf, numbersOf, timetableOf, type Timetable } from './timetable';
import { inOrderOf } from './trailing';
import { turnsOf } from './turns';

/** Raise it when a feature is added. The months of `classic`, which has none, then stay cached. */
export const FEATURES_VERSION = 8;

/** As in FLIGHT_RECORD, but for the first five. */
export const FEATURE_INPUTS = [
  /** Factors that name an airport alike, though their levels may differ. */
  'OriginAirportID',
  'DestAirportID',
  /** Scheduled, in minutes since 1970 UTC. Missing if a zone or a time is. */
  'Departure',
  'Arrival',
  /** Hours since 1970 UTC. */
  'Cutoff',
  'Day',
  'Carrier',
  'FlightNumber',
  'TailNumber',
  'CRSDepTime',
  'CRSArrTime',
  'DepTime',
  'ArrTime',
  'DepDelay',
  'ArrDelay',
  'ArrDel15',
  'Cancelled',
  'Diverted',
  'CRSElapsedTime',
  'Distance',
] as const;

/** Beside the features of `live`: 1 where the files' actual times end before the flight's cutoff. */
export const PAST_ACTUALS = 'PastActuals';

export interface FeatureRequest {
  recipe: Exclude<RecipeName, 'classic'>;
  /** Hours. */
  lead: number;
  /** Whether `live` also gets HINDSIGHT_COLUMNS. */
  hindsight?: boolean;
  /** The flights that get features. The others are only looked at. */
  days: Period;
  /** The days whose files have each field. Without this, a file with no actual times would look like a ground stop. */
  daysWith: (field: FlightField) => Period[];
  /** By airport's name. A route has no headwind without those of both its ends. */
  positions?: ReadonlyMap<string, Position>;
}

/** The days whose flights are on the move around the cutoffs of those in `days`. */
function nearDays(days: Period, lead: number): Period {
  // A day of look-back, and a day for flights that run late or are in a far zone.
  return { from: days.from - 2 - Math.ceil(lead / 24), to: days.to + 1 };
}

/** The days whose flights can bear on the features of those in `days`. */
export function surroundingDays(days: Period, { recipe, lead }: Pick<JoinSettings, 'recipe' | 'lead'>): Period {
  const { from, to } = nearDays(days, lead);
  // The earliest day's flights tell only whose aircraft came from where.
  return { from: recipe === 'live' ? from - HABIT_DAYS - 1 : from, to };
}

/** The positions of the flights that are dated within a period. */
export function rowsWithin(flights: Frame, { from, to }: Period): Int32Array {
  const days = flights.columns.Day.values;
  const positions = new Int32Array(flights.rows);
  let count = 0;
  for (let row = 0; row < days.length; row++) if (days[row] >= from && days[row] <= to) positions[count++] = row;
  return positions.subarray(0, count);
}

/** The same positions in order of departure, which puts flights that bear on each other close together in memory. */
function byDeparture(flights: Frame, positions: Int32Array): Int32Array {
  const departures = numbersOf(takeRows(pickColumns(flights, ['Departure']), positions).columns.Departure);
  const timed = inOrderOf(departures);
  const ordered = new Int32Array(positions.length);
  for (let at = 0; at < timed.length; at++) ordered[at] = positions[timed[at]];
  if (timed.length < ordered.length)
    ordered.set(
      positions.filter((_, at) => Number.isNaN(departures[at])),
      timed.length,
    );
  return ordered;
}

const reorder = loop<[values: Written, positions: Int32Array, rows: number, spare: Room]>('reorder');

/** Only habits need the weeks before, so those are let go once this returns. */
function habitsAmong(all: Frame, places: Int32Array, guesses: Int32Array, { daysWith }: FeatureRequest): Habits {
  const timetable = timetableOf(all);
  const events = eventsOf(all, timetable, daysWith);
  return habitsOf(timetable, events, legsOf(timetable, events), places, guesses);
}

function operationsFeatures(
  timetable: Timetable,
  events: Events,
  habits: Habits,
  { hindsight, positions = new Map() }: FeatureRequest,
): Record<string, Float32Array> {
  const { rows, cutoff } = timetable;
  const known = operationsKnown(timetable, events);
  const legs = legsOf(timetable, events);
  const inferred = {
    ...habits.features,
    ...inboundFeatures(timetable, events, legs, habits),
    ...outlookFeatures(timetable, events, legs, habits, positions),
  };
  // Where the files don't reach a cutoff, every flight before it would seem overdue.
  for (const values of Object.values(inferred)) for (let row = 0; row < rows; row++) if (!known[row]) values[row] = NaN;
  return {
    ...(hindsight && aircraftFeatures(timetable, events)),
    ...recentFeatures(timetable, events),
    ...inferred,
    [PAST_ACTUALS]: featureOf(rows, (row) => Number(events.heardUntil(cutoff[row]) < cutoff[row])),
    [OPERATIONS_KNOWN]: known,
    [ARRIVALS_KNOWN]: arrivalsKnown(timetable, events),
  };
}

/**
 * The recipe's schedule and operations features, for the rows of `all` that are dated within `days`, in order.
 * @param all FEATURE_INPUTS for the flights of `surroundingDays`, or for as many of those days as there are.
 */
export function flightFeatures(all: Frame, request: FeatureRequest): Frame {
  const { recipe, lead, days, daysWith } = request;
  const near = byDeparture(all, rowsWithin(all, nearDays(days, lead)));
  const places = new Int32Array(all.rows).fill(-1);
  for (let place = 0; place < near.length; place++) places[near[place]] = place;
  const flights = takeRows(all, near);
  const timetable = timetableOf(flights);
  const turns = turnsOf(timetable);
  const habits = recipe === 'live' && habitsAmong(all, places, turns.inbound, request);
  const features = {
    ...scheduleFeatures(timetable),
    ...turns.features,
    ...(habits && operationsFeatures(timetable, eventsOf(flights, timetable, daysWith), habits, request)),
  };
  // Each column is put in the files' order where it lies, since a second copy of them all would be the peak of memory.
  const wanted = rowsWithin(all, days);
  for (let at = 0; at < wanted.length; at++) wanted[at] = places[wanted[at]];
  const columns = Object.entries(features).map(([name, values]) => {
    reorder(changed(values), wanted, wanted.length, { bytes: wanted.byteLength });
    return [name, { type: 'number', values: values.subarray(0, wanted.length) }] as const;
  });
  return { rows: wanted.length, columns: Object.fromEntries(columns) };
}
