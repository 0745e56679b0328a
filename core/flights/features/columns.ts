import type { ColumnType } from '../../frames/frame';
import type { JoinSettings, RecipeName } from './join-settings';

type Columns = Record<string, ColumnType>;

const numbers = (names: readonly string[]): Columns => Object.fromEntries(names.map((name) => [name, 'number']));
const atBothEnds = (readings: readonly string[]): Columns =>
  numbers(['Origin', 'Dest'].flatMap((end) => readings.map((reading) => reading + end)));

/** An hour's reports, averaged. */
export const CLASSIC_READINGS = [
  'RelativeHumidity',
  'Altimeter',
  'DryBulbCelsius',
  'WindSpeed',
  'Visibility',
  'DewPointCelsius',
] as const;

/** An hour's worst, and the worst (for rain, the sum) of the three hours that end with it. */
export const FORECAST_READINGS = [
  'Gust',
  'Rain',
  'Thunder',
  'Snow',
  'Ceiling',
  'Gust3h',
  'Rain3h',
  'Thunder3h',
  'Snow3h',
  'Ceiling3h',
  'Visibility3h',
] as const;

export const WEATHER_COLUMNS = Object.keys(atBothEnds([...CLASSIC_READINGS, ...FORECAST_READINGS]));

const CLASSIC: Columns = {
  ArrDel15: 'integer',
  Year: 'factor',
  Month: 'factor',
  DayofMonth: 'factor',
  DayOfWeek: 'factor',
  Carrier: 'factor',
  OriginAirportID: 'factor',
  DestAirportID: 'factor',
  CRSDepTime: 'integer',
  CRSArrTime: 'integer',
  ...atBothEnds(CLASSIC_READINGS),
};

export const SCHEDULE_FEATURES = [
  'Distance',
  'PlannedMinutes',
  'Padding',
  'RoutePadding',
  'OriginDepartures',
  'OriginArrivals',
  'DestArrivals',
  'BeforeHoliday',
  'Holiday',
  'AfterHoliday',
  'OriginDayArrivals',
  'DestDayArrivals',
] as const;
/** The holidays above, but only for a flight to or from an American airport. */
export const US_HOLIDAY_FEATURES = {
  BeforeUsHoliday: 'BeforeHoliday',
  UsHoliday: 'Holiday',
  AfterUsHoliday: 'AfterHoliday',
} as const;
export const TURN_FEATURES = ['PlannedTurn', 'PlannedLegs', 'PlannedSlack'] as const;
/** They follow the aircraft that finally flew, which wasn't known at the cutoff. They are computed only if something reads them. */
export const HINDSIGHT_COLUMNS: readonly string[] = [
  'Turnaround',
  'LegsBefore',
  'LegsToGo',
  'AircraftDelay',
  'AircraftOverdue',
  'ProjectedDelay',
];
export const anyHindsight = (names: readonly string[]): boolean =>
  names.some((name) => HINDSIGHT_COLUMNS.includes(name));

export const RECENT_FEATURES = [
  'OriginLateDepartures',
  'OriginLateArrivals',
  'OriginLateDepartures1h',
  'OriginTimeLost',
  'DestLateDepartures',
  'DestLateArrivals',
  'DestTimeLost',
  'CarrierLateDepartures',
  'CarrierLateArrivals',
  'CarrierOriginLateDepartures',
  'RouteTimeLost',
  'CarrierTimeLost',
  'OriginTimeLost3h',
  'DestTimeLost1h',
] as const;
export const RECORD_FEATURES = [
  'FlightLateShare',
  'FlightDepartureDelay',
  'FlightTimeLost',
  'FlightHold',
  'FlightOwnRisk',
  'FlightRecentDelay',
] as const;
export const INBOUND_FEATURES = [
  'InboundReady',
  'InboundWait',
  'InboundRisk',
  'InboundTurn',
  'InboundDelay',
  'FleetReady',
  'FleetDelay',
  'OriginDelay',
  'CarrierOriginDelay',
  'OriginBoundDelay',
  'DestBoundDelay',
  'CarrierDestBoundDelay',
] as const;
export const OUTLOOK_FEATURES = [
  'OutlookDelay',
  'InboundOutlook',
  'InboundLatest',
  'InboundVotes',
  'InboundMinutes',
  'FleetWait',
  'OriginHold',
  'OriginBoundHold',
  'DestBoundHold',
  'CarrierOriginHold',
  'CarrierDestBoundHold',
  'OriginOverrun',
  'OriginBoundOverrun',
  'DestBoundOverrun',
  'RouteOverrun',
  'RouteShortfall',
  'RouteHeadwind',
] as const;

const FORECAST: Columns = {
  ...CLASSIC,
  ...atBothEnds(FORECAST_READINGS),
  ...numbers(SCHEDULE_FEATURES),
  ...numbers(TURN_FEATURES),
  ...numbers(Object.keys(US_HOLIDAY_FEATURES)),
};
const LIVE: Columns = {
  ...FORECAST,
  ...numbers(HINDSIGHT_COLUMNS),
  ...numbers(RECENT_FEATURES),
  ...numbers(RECORD_FEATURES),
  ...numbers(INBOUND_FEATURES),
  ...numbers(OUTLOOK_FEATURES),
};

/** The arrival's delay in minutes. Like the outcome, it is learnt from and is never a term. */
export const DELAY = 'ArrDelay';
/** The same of the departure, from which connections are learnt. */
export const DEPARTURE_DELAY = 'DepDelay';

/** Each recipe's columns, in order. */
export const JOINED_COLUMNS: Record<RecipeName, Columns> = {
  classic: CLASSIC,
  forecast: { ...FORECAST, [DELAY]: 'integer', [DEPARTURE_DELAY]: 'integer' },
  live: { ...LIVE, [DELAY]: 'integer', [DEPARTURE_DELAY]: 'integer' },
};

/** The columns that all flights of a date share. */
export const isCalendar = (name: string): boolean =>
  /^(Year|Month|DayofMonth|DayOfWeek|(Before|After)?Holiday)$/.test(name);

/** The joined table's columns, in order, but for those that are carried: the recipe's, then any other outcome. */
export const joinedColumns = ({ recipe, outcome }: Pick<JoinSettings, 'recipe' | 'outcome'>): Columns => ({
  ...JOINED_COLUMNS[recipe],
  ...(outcome && { [outcome]: 'integer' }),
});
