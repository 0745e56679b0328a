import { isoDate } from '../../base/calendar';
import { counted, formatCount, someOf } from '../../base/wording';
import {
  AIRCRAFT_FEATURES,
  CLASSIC_READINGS,
  FORECAST_READINGS,
  RECENT_FEATURES,
} from '../../flights/features/columns';
import { isAirportNumber } from '../../flights/tables/exchange';
import { AIRPORT_COLUMNS } from '../../model/predictor/naming';
import type { Predictor } from '../../model/predictor/predictor';
import { trafficInputs, type DayFacts } from './day-facts';

export interface Findings {
  predictor: Predictor;
  days: DayFacts[];
  unseen: Record<string, number>;
  /** The flights' airports, named for the model. */
  airports: string[];
  /** Null if no report was of use. */
  lastHour?: number | null;
}

const READINGS = [...CLASSIC_READINGS, ...FORECAST_READINGS].flatMap((name) => [`${name}Origin`, `${name}Dest`]);
const FROM_OTHER_FLIGHTS = [
  ...['RoutePadding', 'OriginDepartures', 'OriginArrivals', 'DestArrivals'],
  ...AIRCRAFT_FEATURES,
  ...RECENT_FEATURES,
];

export const total = (days: readonly DayFacts[], count: keyof DayFacts): number =>
  days.reduce((sum, day) => sum + day[count], 0);

const usesAny = ({ inputs }: Predictor, names: readonly string[]): boolean =>
  inputs.some(({ name }) => names.includes(name));

function unseenLevels({ unseen, predictor, airports }: Findings): string[] {
  const terms = Object.entries(unseen).map(([term, flights]) => `${term} (${counted(flights, 'flight')})`);
  if (!terms.length) return [];
  const warnings = [`Unseen levels, which training never saw, got their factor's mean effect: ${someOf(terms)}.`];
  const known = [...predictor.levelsSeen(AIRPORT_COLUMNS)];
  const byId = known.some(isAirportNumber);
  const otherwise = airports.filter((name) => isAirportNumber(name) !== byId && !known.includes(name));
  if (known.length && otherwise.length) {
    warnings.push(
      `The model names airports by ${byId ? 'BTS id' : 'code'}, which the files don't give for ${someOf(otherwise, 5)}. ` +
        "Add BTS's T_MASTER_CORD table, or a station map with both AirportID and Code.",
    );
  }
  return warnings;
}

function pastLastReport({ predictor, days, lastHour }: Findings): string[] {
  const flights = total(days, 'pastWeather');
  if (!flights || lastHour === undefined || !usesAny(predictor, READINGS)) return [];
  const last =
    lastHour === null
      ? ': there is none for these airports and days'
      : `, which is for ${isoDate(Math.floor(lastHour / 24))} ${String(lastHour % 24).padStart(2, '0')}:00${predictor.join.align === 'utc' ? ' UTC' : ''}`;
  return [`For ${counted(flights, 'flight')} the cutoff is past the last weather report${last}. They have no weather.`];
}

function pastLastMovement({ predictor, days }: Findings): string[] {
  const flights = total(days, 'pastActuals');
  if (!flights || !usesAny(predictor, [...AIRCRAFT_FEATURES, ...RECENT_FEATURES])) return [];
  return [
    `For ${counted(flights, 'flight')} the cutoff is past the files' last actual departure or arrival. ` +
      'They are scored on what was known until then: score them again nearer the time.',
  ];
}

function lackingValues({ predictor, days }: Findings): string[] {
  const flights = total(days, 'flights');
  const lacking = predictor.inputs
    .map(({ name }) => ({ name, lacks: flights - total(days, `has ${name}`) }))
    .filter(({ lacks }) => lacks > 0)
    .sort((a, b) => b.lacks - a.lacks);
  const unscored = flights - total(days, 'scored');
  if (unscored) {
    const inputs = lacking.map(({ name, lacks }) => `${name} (${formatCount(lacks)})`);
    const reason = inputs.length ? ` Missing values: ${someOf(inputs, 6)}.` : '';
    return [`${counted(unscored, 'flight')} got no score, for lack of a value that the model needs.${reason}`];
  }
  const absent = lacking.filter(({ lacks }) => lacks === flights).map(({ name }) => name);
  return absent.length ? [`No flight has a value for ${someOf(absent)}, so the scores do without.`] : [];
}

function partsOfDays({ predictor, days }: Findings): string[] {
  if (!usesAny(predictor, FROM_OTHER_FLIGHTS)) return [];
  const [carriers, origins] = [predictor.levelsSeen(['Carrier']).size, predictor.levelsSeen(['OriginAirportID']).size];
  const traffic = trafficInputs(predictor);
  const seemsPartial = (day: DayFacts): boolean =>
    day.earliest >= 1000 ||
    day.latest < 1800 ||
    (day.carriers === 1 && carriers > 2) ||
    day.origins * 4 < origins ||
    // On a whole day about half of the flights reach the median, and on a quiet Saturday still 40%.
    traffic.some(({ name }) => day[`reaches ${name}`] < 0.3 * day[`has ${name}`]);
  const partial = days.filter(seemsPartial).map(({ day }) => isoDate(day));
  if (!partial.length) return [];
  return [
    `This model's features need the whole day's schedule, and the files seem to hold only a part of ${someOf(partial, 5)}. ` +
      'Give all flights of those days, and pick your rows from the output.',
  ];
}

export const scoringWarnings = (findings: Findings): string[] =>
  [unseenLevels, pastLastReport, pastLastMovement, lackingValues, partsOfDays].flatMap((check) => check(findings));
