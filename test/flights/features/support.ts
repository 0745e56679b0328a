import { dayOf } from '../../../core/base/calendar';
import { catalogAirport } from '../../../core/flights/airports/catalog';
import { FEATURE_INPUTS, flightFeatures } from '../../../core/flights/features/flights';
import { frameOf, rowsOf } from '../../../core/frames/rows';

export const DAY = dayOf(2024, 9, 4);
const TYPES = Object.fromEntries(
  FEATURE_INPUTS.map((name) => [name, /ID|Carrier|Number/.test(name) ? 'factor' : 'integer'] as const),
);
const positions = new Map(['JFK', 'EWR', 'DEN', 'LAX', 'SFO'].map((code) => [code, catalogAirport(code)!]));
const minutes = (hhmm: number) => 60 * Math.floor(hhmm / 100) + (hhmm % 100);

/** All clocks are UTC here, and the lead is two hours. */
export function flight(route: string, departs: number, arrives: number, more = {}, Day = DAY) {
  const [OriginAirportID, DestAirportID] = route.split('-');
  const [Departure, Arrival] = [departs, arrives].map((hhmm) => 1440 * Day + minutes(hhmm));
  const times = {
    Day,
    CRSDepTime: departs,
    CRSArrTime: arrives,
    Departure,
    Arrival,
    Cutoff: Math.floor(Departure / 60) - 2,
  };
  return { OriginAirportID, DestAirportID, ...times, Carrier: 'AA', TailNumber: 'N1', Distance: 400, ...more };
}

export function featuresOf(
  flights: ReturnType<typeof flight>[],
  fields = ['DepDelay', 'ArrDelay', 'DepTime', 'ArrTime'],
) {
  const daysWith = (field: string) => (fields.includes(field) ? [{ from: DAY - 30, to: DAY + 1 }] : []);
  return rowsOf(
    flightFeatures(frameOf(TYPES, flights), {
      recipe: 'live',
      lead: 2,
      hindsight: true,
      days: { from: DAY, to: DAY },
      daysWith,
      positions,
    }),
  );
}
export const lastOf = (...given: Parameters<typeof featuresOf>) => featuresOf(...given).at(-1)!;
