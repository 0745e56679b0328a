import { groupBy } from '../../base/collections';
import { counted, formatCount, percent, someOf } from '../../base/wording';
import type { Flown } from '../airports/identities';
import { contradictedZones, type Airport } from '../airports/roster';
import type { FlightMonth, JoinedAtBoth } from './months';

const labelOf = ({ name, code }: Airport): string => (code && code !== name ? `${code} ${name}` : name);

/** The airports that pass the test in any month, busiest first. */
function busiest(months: readonly FlightMonth[], test: (airport: Airport) => boolean): string[] {
  const found = groupBy(months.flatMap((month) => month.airports).filter(test), labelOf);
  return [...found]
    .map(([label, seen]) => ({ label, flights: seen.reduce((sum, airport) => sum + airport.flights, 0) }))
    .sort((a, b) => b.flights - a.flights)
    .map(({ label }) => label);
}

export const LEGACY_WARNING =
  'align: legacy gives flights weather from hours after their departure, so the model is no honest forecast. ' +
  "Use it only to check against the old R script's numbers.";

export function unknownZones(months: readonly FlightMonth[]): string[] {
  const airports = busiest(months, ({ zone }) => zone === undefined);
  if (!airports.length) return [];
  return [
    `No time zone is known for ${counted(airports.length, 'airport')}, so flights from there get no weather or other ` +
      `timed features: ${someOf(airports)}. Give their Zone or TimeZone in the station map, or add BTS's T_MASTER_CORD table.`,
  ];
}

/** Zones that rest on the flights' times alone, and those that the times of the latest month of any size contradict. */
export function doubtfulZones(months: readonly FlightMonth[], flights: Flown): string[] {
  const inferred = months.flatMap(({ airports }) => airports).filter(({ zoneInferred }) => zoneInferred);
  const guesses = [...new Set(inferred.map((airport) => `${labelOf(airport)} (${airport.zone})`))];
  const widest = months.reduce((most, month) => Math.max(most, month.airports.length), 0);
  const { month, airports } = months.findLast((each) => 2 * each.airports.length >= widest)!;
  const wrong = contradictedZones(flights, month, airports).map(
    (airport) => `${labelOf(airport)} (${airport.zone}, but its flights fit ${airport.implied})`,
  );
  return [
    guesses.length &&
      `The time zone of ${counted(guesses.length, 'airport')} was worked out from the flights' times: ${someOf(guesses)}. ` +
        'Its summer time may be wrong. To be sure, give Zone in the station map.',
    wrong.length &&
      `The scheduled times and durations contradict the time zone of ${counted(wrong.length, 'airport')}: ${someOf(wrong, 5)}. ` +
        "Correct Zone or TimeZone in the station map, or check that the flights' times are local.",
  ].filter((warning) => typeof warning === 'string');
}

/** Where some rows have only ids and others only codes, one airport may have ended up under two names. */
export function unlinkedAirports(months: readonly FlightMonth[]): string[] {
  const codes = busiest(months, ({ id }) => id === undefined);
  const ids = busiest(months, ({ code }) => code === undefined);
  if (!codes.length || !ids.length) return [];
  return [
    `The flights name ${counted(ids.length, 'airport')} only by BTS id (${someOf(ids, 3)}) and ${codes.length} only by ` +
      `code (${someOf(codes, 3)}), so one airport may count as two. To link them, add BTS's T_MASTER_CORD table, or a ` +
      'station map with both AirportID and Code.',
  ];
}

export function repeatsWarning(noun: string, repeats: readonly { file: string; rows: number }[]): string[] {
  const byFile = groupBy(repeats, ({ file, rows }) => (rows ? file : undefined));
  if (!byFile.size) return [];
  const sum = (shares: readonly { rows: number }[]): number => shares.reduce((total, { rows }) => total + rows, 0);
  const files = [...byFile].map(([file, shares]) => `${formatCount(sum(shares))} in ${file}`);
  return [`Left out ${counted(sum(repeats), noun)} that other files repeat: ${someOf(files, 5)}. Each counts once.`];
}

export function missingWeather(
  without: JoinedAtBoth['airportsWithoutWeather'],
  months: readonly FlightMonth[],
): string[] {
  if (!without.length) return [];
  const labels = new Map(months.flatMap(({ airports }) => airports.map((airport) => [airport.name, labelOf(airport)])));
  const listed = without.map(({ airport, flights }) => `${labels.get(airport)} (${counted(flights, 'flight')})`);
  const trafficOf = (airports: readonly { flights: number }[]): number =>
    airports.reduce((sum, { flights }) => sum + flights, 0);
  const share = trafficOf(without) / trafficOf(months.flatMap(({ airports }) => airports));
  return [
    `${counted(without.length, 'airport')} ${without.length === 1 ? 'is' : 'are'} without weather, with ` +
      `${percent(share)} of the departures and arrivals. Busiest first: ${someOf(listed, 5)}. Add their stations' reports. ` +
      "If the reports name stations only by number, give a station map or NOAA's station list with --stations.",
  ];
}
