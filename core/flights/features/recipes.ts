import { checkCarried, namesIn } from './carried';
import {
  DELAY,
  DEPARTURE_DELAY,
  HINDSIGHT_COLUMNS,
  JOINED_COLUMNS,
  OUTLOOK_FEATURES,
  RECENT_FEATURES,
  RECORD_FEATURES,
  US_HOLIDAY_FEATURES,
  anyHindsight,
} from './columns';
import { joinSettingsOf, type JoinSettings, type RecipeName } from './join-settings';
import { OUTCOME, isOutcome } from './outcome';
import { TRACK_RECORDS } from './track-records';

export interface Recipe {
  formula: string;
  /** Hours. */
  lead: number;
  ridge: number | 'auto';
}

const classic = Object.keys(JOINED_COLUMNS.classic).slice(1).join(' + ');

const splines = (segments: number, names: readonly string[]): string[] =>
  names.map((name) => `spline(${name}, ${segments})`);
const atBothEnds = (names: readonly string[]): string[] =>
  ['Origin', 'Dest'].flatMap((end) => names.map((name) => name + end));

// No Year or DayofMonth: what sets one date apart says nothing about the next.
const FORECAST = [
  'Month',
  'DayOfWeek',
  'Carrier',
  'OriginAirportID',
  'DestAirportID',
  ...splines(6, ['CRSDepTime', 'CRSArrTime']),
  ...splines(3, ['Distance', 'Padding', 'RoutePadding', 'OriginDepartures', 'OriginDayArrivals', 'DestDayArrivals']),
  'spline(PlannedTurn, knots = c(45, 90))',
  'spline(PlannedSlack, knots = c(90, 150))',
  'spline(PlannedLegs, knots = c(1))',
  ...Object.keys(TRACK_RECORDS),
  ...Object.keys(US_HOLIDAY_FEATURES),
  // No temperature, moisture or pressure: on a few months of data they only tell the season.
  ...splines(3, atBothEnds(['WindSpeed'])),
  ...atBothEnds(['Visibility', 'Visibility3h', 'Gust', 'Gust3h', 'Thunder', 'Thunder3h', 'Snow', 'Snow3h']),
  ...atBothEnds(['Rain', 'Rain3h']).map((name) => `sqrt(${name})`),
  ...atBothEnds(['Ceiling', 'Ceiling3h']).map((name) => `log1p(${name})`),
];

/** Beside the other terms these add nothing. */
const SAID_BY_OTHERS = ['OriginLateDepartures', 'DestLateDepartures', 'CarrierLateArrivals'];

const LIVE = [
  ...FORECAST,
  'spline(InboundReady, knots = c(-60, -20, 0, 20, 60))',
  'spline(InboundRisk, knots = c(0.1, 0.5, 0.9))',
  'spline(InboundWait, knots = c(15))',
  'spline(InboundDelay, knots = c(0, 15, 60))',
  'spline(InboundTurn, knots = c(45, 90))',
  'Carrier:pmin(InboundTurn, 90)',
  'spline(FleetReady, knots = c(-30, 0, 30))',
  'spline(FleetDelay, knots = c(10))',
  ...['OriginDelay', 'CarrierOriginDelay', 'OriginBoundDelay', 'DestBoundDelay', 'CarrierDestBoundDelay'].map(
    (name) => `spline(${name}, knots = c(15))`,
  ),
  'spline(OutlookDelay, knots = c(-10, 0, 10, 20, 40))',
  'spline(InboundOutlook, knots = c(0.1, 0.5, 0.9))',
  'spline(InboundLatest, knots = c(-30, 0, 30))',
  ...splines(2, OUTLOOK_FEATURES.slice(3)),
  ...splines(2, [...RECORD_FEATURES, ...RECENT_FEATURES.filter((name) => !SAID_BY_OTHERS.includes(name))]),
];

/** Every term is optional, so that a flight is scored whatever its files lack. */
const scoringEveryFlight = (terms: string[]): string => `optional(${terms.join(' + ')})`;

/** Their formulas have no left side. */
const RECIPES: Record<RecipeName, Recipe> = {
  classic: { formula: classic, lead: 0, ridge: 0 },
  forecast: { formula: scoringEveryFlight(FORECAST), lead: 2, ridge: 'auto' },
  live: { formula: scoringEveryFlight(LIVE), lead: 2, ridge: 'auto' },
};

/** The columns that `.` stands for in a formula: all but the outcomes and those that have hindsight. */
export const dotColumns = (recipe: RecipeName): string[] =>
  Object.keys(JOINED_COLUMNS[recipe]).filter(
    (name) => ![OUTCOME, DELAY, DEPARTURE_DELAY, ...HINDSIGHT_COLUMNS].includes(name),
  );

/** A warning if any of the columns that a formula or `where` reads has hindsight. */
export function hindsightWarnings(columns: readonly string[]): string[] {
  const named = HINDSIGHT_COLUMNS.filter((name) => columns.includes(name));
  if (!named.length) return [];
  return [
    `${named.join(', ')} ${named.length > 1 ? 'follow' : 'follows'} the aircraft that finally flew, which is hindsight: airlines swap aircraft ` +
      "after the cutoff, so the model will do worse on the day than in its test. The live recipe's own formula does without.",
  ];
}

type Asked = { recipe: RecipeName; outcome?: string; terms?: string } & Partial<Recipe>;

/** The option, else the formula's left side. The formula's parser refuses one that is no outcome, or another. */
function outcomeAsked({ outcome, formula = '' }: Asked): string {
  const [, left = ''] = /^\s*(\w+)\s*~/.exec(formula) ?? [];
  return outcome ?? (isOutcome(left) ? left : OUTCOME);
}

/** The named recipe, with what the options override. */
export function recipeOf(options: Asked): Recipe {
  const { formula, lead, ridge } = RECIPES[options.recipe];
  const own = options.formula ?? `${outcomeAsked(options)} ~ ${formula}`;
  const { terms } = options;
  const isOptional = options.formula === undefined && options.recipe !== 'classic';
  return {
    formula: terms === undefined ? own : `${own} + ${isOptional ? scoringEveryFlight([terms]) : terms}`,
    lead: options.lead ?? lead,
    ridge: options.ridge ?? ridge,
  };
}

/**
 * Whether the joins must compute HINDSIGHT_COLUMNS, since the formula, `where` or `columns` names one.
 * @param options.hindsight Set for a stored model that reads one, as its formula's `.` may once have stood for them.
 */
export function wantsHindsight(options: Asked & { where?: string; columns?: string; hindsight?: boolean }): boolean {
  const words = [recipeOf(options).formula, options.where, options.columns].join(' ').split(/\W+/);
  return options.recipe === 'live' && (options.hindsight || anyHindsight(words));
}

/** The join settings that options ask for, with the recipe's own where they are silent. */
export function joinSettingsFor(options: Omit<JoinSettings, keyof Recipe> & Partial<Recipe>): JoinSettings {
  const [columns, known] = [options.columns, options.known].map((list) => namesIn(list).join(','));
  const settings = joinSettingsOf({ ...options, ...recipeOf(options), outcome: outcomeAsked(options), columns, known });
  checkCarried(settings);
  return settings;
}
