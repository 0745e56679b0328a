import type { Period } from '../../base/calendar';
import type { Job } from '../../engine/threads/job';
import { wholeUnits } from '../../frames/arithmetic';
import { MISSING, type Frame } from '../../frames/frame';
import { concatFrames, pickColumns, sliceRows, takeRows } from '../../frames/rows';
import { catalogAirport, isAmerican, type Position } from '../airports/catalog';
import { wallMinute, type Clock } from '../airports/clock';
import { US_HOLIDAY_FEATURES } from '../features/columns';
import { FEATURE_INPUTS, flightFeatures, rowsWithin, surroundingDays, type FeatureRequest } from '../features/flights';
import { featureOf } from '../features/timetable';
import { FLIGHT_RECORD, type FlightField } from '../sources/records/records';
import { clocksOf, departuresOf, readMonth, type MonthInput } from './flights';
import { rowsByPiece } from './repeats';

/** What the features take straight from the files. */
export const FEATURE_FIELDS = FEATURE_INPUTS.filter((name) => name in FLIGHT_RECORD) as FlightField[];

/** Departure plus the planned time, else the first time after departure that the destination's clock shows CRSArrTime. */
function arrivalsOf(flights: Frame, departures: Int32Array, clocks: readonly (Clock | undefined)[]): Int32Array {
  const [days, times, planned, dests] = ['Day', 'CRSArrTime', 'CRSElapsedTime', 'Dest'].map(
    (name) => flights.columns[name].values,
  );
  const minutes = new Int32Array(flights.rows).fill(MISSING);
  for (let row = 0; row < minutes.length; row++) {
    if (departures[row] === MISSING) continue;
    if (planned[row] > 0) {
      minutes[row] = departures[row] + planned[row];
      continue;
    }
    const clock = dests[row] < 0 ? undefined : clocks[dests[row]];
    if (!clock || times[row] === MISSING) continue;
    // Across the date line, a flight may land on the day before.
    for (let day = days[row] - 2; minutes[row] <= departures[row]; day++)
      minutes[row] = clock(wallMinute(day, times[row]));
  }
  return minutes;
}

function featureInputs(flights: Frame, month: MonthInput, lead: number): Frame {
  const clocks = clocksOf(month.airports, month.days);
  const departures = departuresOf(flights, clocks);
  const columns: Frame['columns'] = {
    ...flights.columns,
    OriginAirportID: flights.columns.Origin,
    DestAirportID: flights.columns.Dest,
    Departure: { type: 'integer', values: departures },
    Arrival: { type: 'integer', values: arrivalsOf(flights, departures, clocks) },
    Cutoff: wholeUnits(departures, 60, lead),
  };
  return pickColumns({ rows: flights.rows, columns }, FEATURE_INPUTS);
}

/** Most files are in order of date, and then nothing is copied. */
function within(flights: Frame, days: Period): Frame {
  const rows = rowsWithin(flights, days);
  const together = rows[rows.length - 1] - rows[0] === rows.length - 1;
  return together ? sliceRows(flights, rows[0], rows[0] + rows.length) : takeRows(flights, rows);
}

function usHolidaysOf(features: Frame, { rows, columns }: Frame, { airports }: MonthInput): Frame['columns'] {
  const [american, origins, dests] = [airports.map(isAmerican), columns.Origin.values, columns.Dest.values];
  const inUs = american.includes(false)
    ? featureOf(rows, (row) => Number(american[origins[row]] || american[dests[row]] || false))
    : undefined;
  return Object.fromEntries(
    Object.entries(US_HOLIDAY_FEATURES).map(([name, anywhere]) => {
      const { values } = features.columns[anywhere];
      return [
        name,
        inUs
          ? { type: 'number', values: featureOf(rows, (row) => values[row] * inUs[row]) }
          : features.columns[anywhere],
      ];
    }),
  );
}

function positionsOf(months: MonthInput[]): Map<string, Position> {
  const positions = new Map<string, Position>();
  for (const { name, code } of months.flatMap(({ airports }) => airports)) {
    const position = code && catalogAirport(code);
    if (position) positions.set(name, position);
  }
  return positions;
}

/** The recipe's schedule and operations features for a month's flights, which look into the months on either side. */
export async function featuresOf(
  flights: Frame,
  request: { month: MonthInput; neighbours: MonthInput[] } & Pick<FeatureRequest, 'recipe' | 'lead' | 'hindsight'>,
  job: Job,
): Promise<Frame> {
  const { month, recipe, lead, hindsight } = request;
  const months = [month, ...request.neighbours].sort((a, b) => a.days.from - b.days.from);
  const wanted = surroundingDays(month.days, request);
  const frames: Frame[] = [];
  const pieces: MonthInput['pieces'] = [];
  for (const each of months) {
    const rows =
      each === month ? flights : within((await readMonth({ ...each, wanted }, FEATURE_FIELDS, job)).flights, wanted);
    frames.push(featureInputs(rows, each, lead));
    // A file whose flights all gave way to another's says nothing about that one's columns.
    const kept = rowsByPiece(rows, each.pieces.length);
    pieces.push(...each.pieces.filter((_, piece) => kept[piece]));
  }
  const daysWith = (field: FlightField): Period[] =>
    pieces.filter(({ fields }) => fields.includes(field)).map(({ days }) => days);
  // Taken out of the list, the months' own copies can be collected meanwhile.
  const features = flightFeatures(concatFrames(frames.splice(0)), {
    recipe,
    lead,
    hindsight,
    days: month.days,
    daysWith,
    positions: recipe === 'live' ? positionsOf(months) : undefined,
  });
  return { ...features, columns: { ...features.columns, ...usHolidaysOf(features, flights, month) } };
}
