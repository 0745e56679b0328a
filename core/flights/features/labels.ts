import { formatCount, percent } from '../../base/wording';
import { airlineName } from '../airports/airlines';
import { cityOf } from '../airports/catalog';
import { isOutcome, outcomeOf } from './outcome';

/** A measure, or else: `flag` is 1 or 0, `record` is 0 for the usual, `share` runs from 0 to 1, `hour` and `hhmm` are times of day, and `name` is a level. */
export type Unit =
  | 'minutes'
  | 'miles'
  | 'mph'
  | 'feet'
  | 'inches'
  | 'inches of mercury'
  | '°C'
  | '%'
  | 'flights'
  | 'votes'
  | 'flag'
  | 'record'
  | 'share'
  | 'hour'
  | 'hhmm'
  | 'name';

export interface Label {
  /** Fits in the middle of a sentence. */
  text: string;
  /** Absent for a column of the user's own. */
  unit?: Unit;
}

/** By their codes. Where one is absent, a label says "the airline", "the origin" or "the destination". */
export interface LabelledFlight {
  carrier?: string;
  from?: string;
  to?: string;
}

type Entries = Record<string, [text: string, unit: Unit]>;

const READINGS: Entries = {
  RelativeHumidity: ['humidity at {end}', '%'],
  Altimeter: ['air pressure at {end}', 'inches of mercury'],
  DryBulbCelsius: ['temperature at {end}', '°C'],
  DewPointCelsius: ['dew point at {end}', '°C'],
  WindSpeed: ['wind at {end}', 'mph'],
  Visibility: ['visibility at {end}', 'miles'],
  Visibility3h: ['lowest visibility at {end} in the last three hours', 'miles'],
  Gust: ['gusts at {end} in the last hour', 'mph'],
  Gust3h: ['gusts at {end} in the last three hours', 'mph'],
  Rain: ['rain at {end} in the last hour', 'inches'],
  Rain3h: ['rain at {end} in the last three hours', 'inches'],
  Thunder: ['thunder at {end} in the last hour', 'flag'],
  Thunder3h: ['thunder at {end} in the last three hours', 'flag'],
  Snow: ['snow at {end} in the last hour', 'flag'],
  Snow3h: ['snow at {end} in the last three hours', 'flag'],
  Ceiling: ['cloud ceiling at {end} in the last hour', 'feet'],
  Ceiling3h: ['lowest cloud ceiling at {end} in the last three hours', 'feet'],
};

const readingsAt = (end: string, place: string): Entries =>
  Object.fromEntries(
    Object.entries(READINGS).map(([name, [text, unit]]) => [name + end, [text.replace('{end}', place), unit]]),
  );

const ENTRIES: Entries = {
  Year: ['year', 'name'],
  Month: ['month', 'name'],
  DayofMonth: ['day of the month', 'name'],
  DayOfWeek: ['day of the week', 'name'],
  Carrier: ['airline', 'name'],
  OriginAirportID: ['departure airport', 'name'],
  DestAirportID: ['arrival airport', 'name'],
  CRSDepTime: ['hour of departure', 'hour'],
  CRSArrTime: ['time of arrival', 'hhmm'],
  ...readingsAt('Origin', '{from}'),
  ...readingsAt('Dest', '{to}'),

  Distance: ['distance', 'miles'],
  PlannedMinutes: ['planned time from gate to gate', 'minutes'],
  Padding: ['time that the timetable allows beyond the flying', 'minutes'],
  RoutePadding: ['time allowed beyond the usual for the route', 'minutes'],
  OriginDepartures: ['departures from {from} in the same hour', 'flights'],
  OriginDayArrivals: ['arrivals at {from} in the hour of departure', 'flights'],
  DestDayArrivals: ['arrivals at {to} in the hour of arrival', 'flights'],
  OriginArrivals: ['arrivals at {from} in the hour of departure, with overnight flights', 'flights'],
  DestArrivals: ['arrivals at {to} in the hour of arrival, with overnight flights', 'flights'],
  BeforeHoliday: ['holiday in the next three days', 'flag'],
  Holiday: ['holiday on the day', 'flag'],
  AfterHoliday: ['holiday in the last three days', 'flag'],
  BeforeUsHoliday: ['holiday in the US in the next three days', 'flag'],
  UsHoliday: ['holiday in the US on the day', 'flag'],
  AfterUsHoliday: ['holiday in the US in the last three days', 'flag'],
  PlannedTurn: ["aircraft's planned time on the ground at {from}", 'minutes'],
  PlannedSlack: ["aircraft's planned time on the ground at its last two stops", 'minutes'],
  PlannedLegs: ["aircraft's planned earlier flights that day", 'flights'],

  ArrDelay: ['delay on arrival', 'minutes'],
  DepDelay: ['delay on departure', 'minutes'],

  FlightRecord: ["flight's own record", 'record'],
  RouteRecord: ["route's record", 'record'],
  OriginHourRecord: ['record of {from} at that hour', 'record'],
  DestHourRecord: ['record of {to} at the hour of arrival', 'record'],
  OriginWeekdayRecord: ['record of {from} at that time of the week', 'record'],
  DestWeekdayRecord: ['record of {to} at that time of the week', 'record'],
  CarrierRecord: ['record of {carrier} at that hour', 'record'],

  FlightLateShare: ['late arrivals of this flight in the last three weeks', 'share'],
  FlightDepartureDelay: ['usual departure delay of this flight in the last three weeks', 'minutes'],
  FlightTimeLost: ['time that this flight lost on the way in the last three weeks', 'minutes'],
  FlightHold: ['time that this flight was held at its gate in the last three weeks', 'minutes'],
  FlightOwnRisk: ['chance that this flight is late even if its aircraft is on time', 'share'],
  FlightRecentDelay: ['delay of this flight in the last few days', 'minutes'],

  OutlookDelay: ['delay to expect if the day goes on as it has', 'minutes'],
  InboundOutlook: ["chance that the aircraft comes in too late at today's pace", 'share'],
  InboundLatest: ['expected lateness of the last aircraft that might fly it', 'minutes'],
  InboundVotes: ['weight of the evidence for which aircraft flies it', 'votes'],
  InboundMinutes: ["length of the likely aircraft's flight before", 'minutes'],
  FleetWait: ['expected wait of flights of {carrier} at {from} for their aircraft', 'minutes'],
  OriginHold: ['time that flights are held at the gate at {from}', 'minutes'],
  OriginBoundHold: ['time that flights bound for {from} are held at the gate', 'minutes'],
  DestBoundHold: ['time that flights bound for {to} are held at the gate', 'minutes'],
  CarrierOriginHold: ['time that flights of {carrier} are held at the gate at {from}', 'minutes'],
  CarrierDestBoundHold: ['time that flights of {carrier} bound for {to} are held at the gate', 'minutes'],
  OriginOverrun: ['extra time that flights out of {from} are taking', 'minutes'],
  OriginBoundOverrun: ['extra time that flights to {from} are taking', 'minutes'],
  DestBoundOverrun: ['extra time that flights to {to} are taking', 'minutes'],
  RouteOverrun: ['extra time that flights on this route are taking', 'minutes'],
  RouteShortfall: ['time that this route is taking beyond what the timetable allows', 'minutes'],
  RouteHeadwind: ['time that unusual winds add on this route', 'minutes'],

  InboundReady: ['expected lateness of the likely aircraft', 'minutes'],
  InboundWait: ['expected wait for the aircraft', 'minutes'],
  InboundRisk: ['chance that the aircraft comes in too late', 'share'],
  InboundTurn: ["likely aircraft's planned time on the ground", 'minutes'],
  InboundDelay: ["likely aircraft's delay so far", 'minutes'],
  FleetReady: ['expected lateness of the next free aircraft of {carrier} at {from}', 'minutes'],
  FleetDelay: ['delay of aircraft of {carrier} due at {from}', 'minutes'],
  OriginDelay: ['delay of flights out of {from}', 'minutes'],
  CarrierOriginDelay: ['delay of flights of {carrier} out of {from}', 'minutes'],
  OriginBoundDelay: ['delay of flights bound for {from}', 'minutes'],
  DestBoundDelay: ['delay of flights bound for {to}', 'minutes'],
  CarrierDestBoundDelay: ['delay of flights of {carrier} bound for {to}', 'minutes'],

  OriginLateDepartures: ['late departures from {from} in the last three hours', 'share'],
  OriginLateDepartures1h: ['late departures from {from} in the last hour', 'share'],
  OriginLateArrivals: ['late arrivals at {from} in the last three hours', 'share'],
  DestLateDepartures: ['late departures from {to} in the last three hours', 'share'],
  DestLateArrivals: ['late arrivals at {to} in the last three hours', 'share'],
  CarrierLateDepartures: ['late departures of {carrier} in the last three hours', 'share'],
  CarrierLateArrivals: ['late arrivals of {carrier} in the last three hours', 'share'],
  CarrierOriginLateDepartures: ['late departures of {carrier} from {from} in the last three hours', 'share'],
  OriginTimeLost: ['time lost on the way from {from} in the last day', 'minutes'],
  OriginTimeLost3h: ['time lost on the way from {from} in the last three hours', 'minutes'],
  DestTimeLost: ['time lost on the way to {to} in the last three hours', 'minutes'],
  DestTimeLost1h: ['time lost on the way to {to} in the last hour', 'minutes'],
  RouteTimeLost: ['time lost on this route in the last day', 'minutes'],
  CarrierTimeLost: ['time that flights of {carrier} lost on the way in the last three hours', 'minutes'],

  Turnaround: ["recorded aircraft's planned time on the ground", 'minutes'],
  LegsBefore: ["recorded aircraft's earlier flights that day", 'flights'],
  LegsToGo: ["recorded aircraft's flights still to leave before this one", 'flights'],
  AircraftDelay: ["recorded aircraft's delay so far", 'minutes'],
  AircraftOverdue: ["time by which the recorded aircraft's next flight is overdue", 'minutes'],
  ProjectedDelay: ['expected lateness of the recorded aircraft', 'minutes'],
};
/** Every second piece of a text is a slot's name. */
const LABELS = new Map(
  Object.entries(ENTRIES).map(([column, [text, unit]]) => [column, { pieces: text.split(/[{}]/), unit }]),
);

const WEEKDAYS = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');
const MONTHS = 'January February March April May June July August September October November December'.split(' ');

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

function slotText(slot: string, { carrier, from, to }: LabelledFlight): string {
  if (slot === 'carrier') return carrier ? airlineName(carrier) : 'the airline';
  const code = slot === 'from' ? from : to;
  if (code) return cityOf(code) ?? code;
  return slot === 'from' ? 'the origin' : 'the destination';
}

/** A joined column in plain words. A column of the user's own is called by its name. */
export function labelOf(column: string, flight: LabelledFlight = {}): Label {
  const label = LABELS.get(column);
  if (!label)
    return isOutcome(column) ? { text: `being ${outcomeOf(column).adjective}`, unit: 'flag' } : { text: column };
  const text = label.pieces.reduce((before, piece, at) => before + (at % 2 ? slotText(piece, flight) : piece));
  return { text, unit: label.unit };
}

const twoDigits = (value: number): string => String(Math.floor(value)).padStart(2, '0');

/** `25 mph`, `17:00`, `38%`. It keeps only the digits that a person would say. */
export function amountText(value: number, unit?: Unit): string {
  if (unit === 'share') return percent(value, 0);
  if (unit === 'flag') return value ? 'yes' : 'no';
  if (unit === 'record') return value ? `${value > 0 ? 'worse' : 'better'} than most` : 'ordinary';
  if (unit === 'hour') return `${twoDigits(value)}:00`;
  if (unit === 'hhmm') return `${twoDigits(value / 100)}:${twoDigits(Math.min(59, value % 100))}`;
  const size = Math.abs(value);
  const decimals = unit?.startsWith('inches') ? 2 : unit === 'miles' && size < 3 ? 1 : 0;
  const short = Number(unit ? size.toFixed(decimals) : size.toPrecision(3));
  const figure = `${value < 0 && short ? '−' : ''}${short >= 1000 ? formatCount(short) : short}`;
  if (!unit || unit === 'name') return figure;
  if (unit === '%') return `${figure}%`;
  return `${figure} ${short === 1 ? unit.replace(/^(minute|mile|flight)s$|^(inch)es$/, '$1$2') : unit}`;
}

/** `Friday` for DayOfWeek's 5, `Delta Air Lines` for Carrier's DL, `Dallas (DFW)` for an airport's code. */
export function levelText(column: string, level: string, year?: number): string {
  if (column === 'Carrier') return airlineName(level, year);
  const city = column.endsWith('AirportID') && cityOf(level);
  if (city) return `${city} (${level})`;
  return (column === 'DayOfWeek' ? WEEKDAYS : column === 'Month' ? MONTHS : [])[Number(level) - 1] ?? level;
}

/** A flight's value of a column, as a reason: `Wind at Chicago: 25 mph`, `Thunder at Dallas in the last hour`. */
export function describeValue(
  column: string,
  value: number | string | null | undefined,
  flight: LabelledFlight = {},
): string {
  const { text, unit } = labelOf(column, flight);
  const title = unit ? capitalised(text) : text;
  // The model may know an airport by its id.
  const code = column === 'OriginAirportID' ? flight.from : column === 'DestAirportID' ? flight.to : undefined;
  if (code) return `${title}: ${levelText(column, code)}`;
  if (value === null || value === undefined || Number.isNaN(value)) return `${title}: not known`;
  if (typeof value === 'string' || unit === 'name') return `${title}: ${levelText(column, String(value))}`;
  if (unit === 'flag') return value ? title : `No ${text}`;
  return `${title}: ${amountText(value, unit)}`;
}
