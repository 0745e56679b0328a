import type { Period } from '../../base/calendar';
import type { Frame } from '../../frames/frame';
import { takeRows } from '../../frames/rows';
import type { FlightField } from '../sources/records/records';
import { aircraftFeatures } from './aircraft';
import { eventsOf } from './events';
import type { RecipeName } from './join-settings';
import { OPERATIONS_KNOWN, operationsKnown } from './operations-known';
import { recentFeatures } from './recent';
import { scheduleFeatures } from './schedule';
import { featureOf, timetableOf } from './timetable';

/** Raise it when a feature is added. The months of `classic`, which has none, then stay cached. */
export const FEATURES_VERSION = 2;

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
  'TailNumber',
  'CRSDepTime',
  'CRSArrTime',
  'DepTime',
  'ArrTime',
  'DepDelay',
  'ArrDelay',
  'ArrDel15',
  'Diverted',
  'CRSElapsedTime',
  'Distance',
] as const;

/** Beside the features of `live`: 1 where the files' actual times end before the flight's cutoff. */
export const PAST_ACTUALS = 'PastActuals';

export interface FeatureRequest {
  recipe: Exclude<RecipeName, 'classic'>;
  /** The flights that get features. The others are only looked at. */
  days: Period;
  /** The days whose files have each field. Without this, a file with no actual times would look like a ground stop. */
  daysWith: (field: FlightField) => Period[];
}

/** The days whose flights can bear on the features of those in `days`. */
export function surroundingDays(days: Period, lead: number): Period {
  // A day of look-back, and a day for flights that run late or are in a far zone.
  return { from: days.from - 2 - Math.ceil(lead / 24), to: days.to + 1 };
}

/**
 * The recipe's schedule and operations features, for the rows of `flights` that are dated within `days`, in order.
 * @param flights FEATURE_INPUTS for all flights of `surroundingDays`.
 */
export function flightFeatures(flights: Frame, { recipe, days, daysWith }: FeatureRequest): Frame {
  const timetable = timetableOf(flights);
  const features: Record<string, Float32Array> = scheduleFeatures(timetable);
  if (recipe === 'live') {
    const events = eventsOf(flights, timetable, daysWith);
    Object.assign(features, aircraftFeatures(timetable, events), recentFeatures(timetable, events));
    const { rows, cutoff } = timetable;
    features[PAST_ACTUALS] = featureOf(rows, (row) => Number(events.heardUntil(cutoff[row]) < cutoff[row]));
    features[OPERATIONS_KNOWN] = operationsKnown(timetable, events);
  }
  const columns = Object.entries(features).map(([name, values]) => [name, { type: 'number', values }] as const);
  const rows = timetable.day.map((day, row) => (day >= days.from && day <= days.to ? row : -1));
  return takeRows(
    { rows: flights.rows, columns: Object.fromEntries(columns) },
    rows.filter((row) => row >= 0),
  );
}
