import { isoDate, type Day } from '../../base/calendar';
import { counted, formatCount, someOf } from '../../base/wording';
import { basisOfColumn } from '../../flights/features/basis';
import { RECORD_FEATURES, TURN_FEATURES, WEATHER_COLUMNS } from '../../flights/features/columns';
import { HABIT_DAYS } from '../../flights/features/service-records';
import { isAirportNumber } from '../../flights/tables/exchange';
import { AIRPORT_COLUMNS } from '../../model/predictor/naming';
import type { Predictor } from '../../model/predictor/predictor';
import type { Fit } from '../../model/scoring/model-file';
import { TRAFFIC, trafficInputs, type DayFacts } from './day-facts';

export interface Findings {
  predictor: Predictor;
  /** Of a model with bases, the richest fit that scored any flight. */
  used?: Fit;
  days: DayFacts[];
  /** The days for which the usual week stood in. */
  filled: Day[];
  unseen: Record<string, number>;
  /** The flights' airports, named for the model. */
  airports: string[];
  /** Null if no report was of use. */
  lastHour?: number | null;
}

const FROM_THE_DAYS_SCHEDULE = ['RoutePadding', ...TRAFFIC, ...TURN_FEATURES];
/** With fewer earlier days, a flight's record and its usual inbound flight are mostly unknown. */
const LEAST_EARLIER_DAYS = 3;

export const total = (days: readonly DayFacts[], count: keyof DayFacts): number =>
  days.reduce((sum, day) => sum + day[count], 0);

const usesAny = ({ inputs }: Predictor, names: readonly string[]): boolean =>
  inputs.some(({ name }) => names.includes(name));

const usesOperations = ({ inputs }: Predictor): boolean =>
  inputs.some(({ name }) => basisOfColumn(name) === 'operations');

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
  if (!flights || lastHour === undefined || !usesAny(predictor, WEATHER_COLUMNS)) return [];
  const last =
    lastHour === null
      ? ': there is none for these airports and days'
      : `, which is for ${isoDate(Math.floor(lastHour / 24))} ${String(lastHour % 24).padStart(2, '0')}:00${predictor.join.align === 'utc' ? ' UTC' : ''}`;
  return [`For ${counted(flights, 'flight')} the cutoff is past the last weather report${last}. They have no weather.`];
}

function pastLastMovement({ predictor, used, days }: Findings): string[] {
  const flights = used ? total(days, 'scored') - (total(days, 'on operations') || 0) : total(days, 'pastActuals');
  if (!flights || !usesOperations(predictor)) return [];
  if (used) {
    return [
      `For ${counted(flights, 'flight')} the files' actual departures and arrivals don't reach the cutoff. ` +
        'They are scored without those: score them again nearer the time.',
    ];
  }
  return [
    `For ${counted(flights, 'flight')} the cutoff is past the files' last actual departure or arrival. ` +
      'They are scored on what was known until then: score them again nearer the time.',
  ];
}

function shortHistory({ predictor, used, days }: Findings): string[] {
  if (used?.basis !== 'operations' || !usesAny(predictor, RECORD_FEATURES)) return [];
  const earlier = ({ day }: DayFacts): number => days.filter((it) => it.day < day && it.day >= day - HABIT_DAYS).length;
  // Any file has its first days. It is worth a word only if they are the ones that the user is after.
  if (earlier(days.findLast((day) => day['on operations'] > 0)!) >= LEAST_EARLIER_DAYS) return [];
  return [
    `This model learns each flight's habits from the ${HABIT_DAYS} days before it, and the files hold fewer than ` +
      `${LEAST_EARLIER_DAYS} of them. Give those days too, or expect less than the accuracy of its test.`,
  ];
}

function lackingValues({ predictor, used, days }: Findings): string[] {
  const flights = total(days, 'flights');
  const lacking = (used ?? predictor).inputs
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

function wrongRecipe({ predictor, days }: Findings): string[] {
  const flights = total(days, 'flights');
  const lacksWeather = predictor.inputs.some(
    ({ name }) => WEATHER_COLUMNS.includes(name) && 2 * total(days, `has ${name}`) < flights,
  );
  if (predictor.join.recipe !== 'classic' || !lacksWeather || 2 * total(days, 'scored') >= flights) return [];
  return [
    'A classic model scores only flights whose weather has been reported. For flights that are still to come, train ' +
      'with --recipe forecast or --recipe live, which fall back on the schedule.',
  ];
}

function filledDays({ predictor, filled }: Findings): string[] {
  if (!filled.length || !usesAny(predictor, FROM_THE_DAYS_SCHEDULE)) return [];
  return [`The files hold only a part of ${someOf(filled.map(isoDate), 5)}, so the usual week says how busy it is.`];
}

function partsOfDays({ predictor, used, days, filled }: Findings): string[] {
  if (!usesAny(predictor, FROM_THE_DAYS_SCHEDULE) && !usesOperations(predictor)) return [];
  const [carriers, origins] = [predictor.levelsSeen(['Carrier']).size, predictor.levelsSeen(['OriginAirportID']).size];
  const traffic = trafficInputs(predictor);
  const seemsPartial = (day: DayFacts): boolean =>
    day.earliest >= 1000 ||
    day.latest < 1800 ||
    (day.carriers === 1 && carriers > 2) ||
    day.origins * 4 < origins ||
    // On a whole day about half of the flights reach the median, and on a quiet Saturday still 40%.
    traffic.some(({ name }) => day[`reaches ${name}`] < 0.3 * day[`has ${name}`]);
  // The week can't tell how the other flights ran.
  const isMended = ({ day }: DayFacts): boolean => filled.includes(day) && used?.basis !== 'operations';
  const partial = days.filter((day) => seemsPartial(day) && !isMended(day)).map(({ day }) => isoDate(day));
  if (!partial.length) return [];
  return [
    `This model's features need the whole day's schedule, and the files seem to hold only a part of ${someOf(partial, 5)}. ` +
      'Give all flights of those days, and pick your rows from the output.',
  ];
}

export const scoringWarnings = (findings: Findings): string[] =>
  [
    unseenLevels,
    pastLastReport,
    pastLastMovement,
    shortHistory,
    lackingValues,
    wrongRecipe,
    filledDays,
    partsOfDays,
  ].flatMap((check) => check(findings));
