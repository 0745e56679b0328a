import type { Period } from '../../base/calendar';
import { hoursFor } from '../tables/weather-plan';
import { DAY_MINUTES, type Span } from './spans';
import type { AirportName } from './station-list';

/** An airport whose weather is wanted for flights on some days. */
export interface Need {
  code: string;
  airport: AirportName;
  days: Period;
}

/** Hours. What is downloaded serves whatever `lead` is chosen later. */
const LONGEST_LEAD = 48;

/** The time whose reports flights on these days could use. For days to come, that includes the last 24 hours. */
export function spanFor(days: Period, now: number): Span {
  const { from, to } = hoursFor(days, LONGEST_LEAD);
  return [Math.min((from - 1) * 60, now - (now % 60) - DAY_MINUTES), Math.min(to * 60 + 1, now)];
}

/** @param chosen The option `airports`, which takes the place of each month's own. */
export function needsOf(flown: readonly { days: Period; airports: AirportName[] }[], chosen?: string): Need[] {
  const codes = chosen?.split(',').map((code) => code.trim().toUpperCase());
  // The user's map may know an airport only by its id, which the flights give.
  const seen = new Map(flown.flatMap(({ airports }) => airports).map((airport) => [airport.code, airport]));
  return flown.flatMap(({ days, airports }) =>
    (codes?.map((code) => seen.get(code) ?? { code }) ?? airports).flatMap((airport) =>
      // A code comes from a file, and goes into a URL and a CSV file.
      /^\w+$/.test(airport.code ?? '') ? [{ code: airport.code!, airport, days }] : [],
    ),
  );
}
