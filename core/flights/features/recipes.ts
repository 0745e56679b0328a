import { JOINED_COLUMNS, RECENT_FEATURES } from './columns';
import { joinSettingsOf, type JoinSettings, type RecipeName } from './join-settings';
import { OUTCOME } from './outcome';

export interface Recipe {
  formula: string;
  /** Hours. */
  lead: number;
  ridge: number | 'auto';
}

const classic = `${OUTCOME} ~ ${Object.keys(JOINED_COLUMNS.classic).slice(1).join(' + ')}`;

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
  ...splines(3, ['Distance', 'Padding', 'RoutePadding', 'OriginDepartures', 'OriginArrivals', 'DestArrivals']),
  'Carrier:CRSDepTime',
  'BeforeHoliday',
  'Holiday',
  'AfterHoliday',
  ...splines(3, atBothEnds(['DryBulbCelsius', 'DewPointCelsius', 'WindSpeed'])),
  ...atBothEnds([
    'RelativeHumidity',
    'Altimeter',
    'Visibility',
    'Visibility3h',
    'Gust',
    'Gust3h',
    'Thunder',
    'Thunder3h',
    'Snow',
    'Snow3h',
  ]),
  ...atBothEnds(['Rain', 'Rain3h']).map((name) => `sqrt(${name})`),
  ...atBothEnds(['Ceiling', 'Ceiling3h']).map((name) => `log1p(${name})`),
];

const LIVE = [
  ...FORECAST,
  'spline(ProjectedDelay, knots = c(-120, -60, -30, -15, -5, 5, 15, 30, 60, 120))',
  'spline(AircraftDelay, knots = c(0, 15, 60))',
  'spline(AircraftOverdue, knots = c(15, 60))',
  'spline(Turnaround, knots = c(30, 45, 60, 90, 150))',
  'Carrier:pmin(Turnaround, 90)',
  'spline(LegsBefore, knots = c(1))',
  'spline(LegsToGo, knots = c(1))',
  ...splines(2, RECENT_FEATURES),
];

/** Every term is optional, so that a flight is scored whatever its files lack. */
const scoringEveryFlight = (terms: string[]): string => `${OUTCOME} ~ optional(${terms.join(' + ')})`;

const RECIPES: Record<RecipeName, Recipe> = {
  classic: { formula: classic, lead: 0, ridge: 0 },
  forecast: { formula: scoringEveryFlight(FORECAST), lead: 2, ridge: 'auto' },
  live: { formula: scoringEveryFlight(LIVE), lead: 2, ridge: 'auto' },
};

/** The named recipe, with what the options override. */
export function recipeOf(options: { recipe: RecipeName } & Partial<Recipe>): Recipe {
  const { formula, lead, ridge } = RECIPES[options.recipe];
  return { formula: options.formula ?? formula, lead: options.lead ?? lead, ridge: options.ridge ?? ridge };
}

/** The join settings that options ask for, with the recipe's own where they are silent. */
export const joinSettingsFor = (options: Omit<JoinSettings, keyof Recipe> & Partial<Recipe>): JoinSettings =>
  joinSettingsOf({ ...options, ...recipeOf(options) });
