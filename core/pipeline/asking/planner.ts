import { closest } from 'fastest-levenshtein';
import { dayOf, isoDate, partsOf, type Day, type Month } from '../../base/calendar';
import { kept } from '../../base/kept';
import { catalogAirport, isAmerican } from '../../flights/airports/catalog';
import { US_HOLIDAY_FEATURES } from '../../flights/features/columns';
import type { JoinSettings } from '../../flights/features/join-settings';
import { holidayFeaturesOf, paddingOf } from '../../flights/features/schedule';
import { hhmmOf } from '../../flights/sources/cells/clock';
import { positionsIn } from '../../flights/week/positions';
import type { Sought, UsualFlights } from '../../flights/week/usual-flights';
import type { UsualWeek } from '../../flights/week/usual-week';
import { QuestionError, wrongValue, type Question } from './question';

/** A question's flight, as its schedule and the usual week have it. */
export interface Planned extends Sought {
  code: string;
  /** Without an airline's code or leading zeros. */
  flight?: string;
  day: Day;
  month: Month;
  /** Minutes since 1970 in UTC. NaN if the origin's zone is unknown. */
  departure: number;
  /** Hours since 1970. NaN if the origin's zone is unknown. */
  cutoff: number;
  /** The date's columns, and the flight's others that are numbers. */
  date: Record<string, number>;
  values: Record<string, number>;
  warnings: string[];
}

/** Minutes. About the mean of US flights. */
const USUAL_PADDING = 40;
const LONGEST_FLIGHT = 24 * 60;
/** Minutes. A flight that has moved by more is taken for another. */
const RETIMED = 45;
const EARTH_MILES = 3959;
const US_HOLIDAYS = Object.entries(US_HOLIDAY_FEATURES);

/** Of `17:15` or `17:15:00`, with or without a date before it. */
function minuteIn(time: string): number {
  const colon = time.indexOf(':');
  return 60 * Number(time.slice(time.length > 8 ? 11 : 0, colon)) + Number(time.slice(colon + 1, colon + 3));
}

function milesBetween(...codes: (string | undefined)[]): number {
  const [a, b] = codes.map((code) => catalogAirport(code ?? ''));
  if (!a || !b) return NaN;
  const [from, to, east] = [a.latitude, b.latitude, a.longitude - b.longitude].map((angle) => (angle * Math.PI) / 180);
  return Math.round(
    EARTH_MILES * Math.acos(Math.sin(from) * Math.sin(to) + Math.cos(from) * Math.cos(to) * Math.cos(east)),
  );
}

/** Fills in a question's flight from the usual week. */
export class Planner {
  /** The position of each of the week's airports, by code and by id. */
  readonly airports: Map<string, number>;
  private readonly carriers: Map<string, number>;
  private readonly numbers: Map<string, number>;
  private readonly dates = new Map<string, { day: Day; month: Month; date: Planned['date'] }>();

  constructor(
    private readonly week: UsualWeek,
    private readonly usual: UsualFlights,
    private readonly join: JoinSettings,
  ) {
    ({ airports: this.airports, carriers: this.carriers, numbers: this.numbers } = positionsIn(week));
  }

  plan(question: Question): Planned {
    const [origin, dest] = [this.airportOf('from', question.from), this.airportOf('to', question.to)];
    if (origin === dest) throw wrongValue('to', question.to, 'Give another airport than the one that it leaves from.');
    const { day, month, date } = this.dateOf('at', question.at);
    const asked = question.carrier.trim().toUpperCase();
    const carrier = this.carriers.get(asked) ?? -1;
    const flight = question.flight?.toString();
    const minute = minuteIn(question.at);
    const wall = 1440 * day + minute;
    const departure = this.usual.clockAt(origin, day)?.(wall) ?? NaN;
    const planned: Planned = {
      code: this.week.carriers[carrier] ?? asked,
      carrier,
      flight,
      number: this.numbers.get(flight ?? '') ?? -1,
      origin,
      dest,
      day,
      month,
      weekday: date.DayOfWeek - 1,
      minute,
      departure,
      cutoff: Math.floor((this.join.align === 'legacy' ? wall : departure) / 60) - this.join.lead,
      date,
      values: {},
      warnings: [],
    };
    planned.values = this.valuesOf(planned, departure, question.arrives ?? undefined);
    return planned;
  }

  /** The code that a person knows, if the files told it. */
  codeOf(airport: number): string {
    return this.week.airports[airport].code ?? this.week.airports[airport].name;
  }

  airportOf(field: string, text: string): number {
    const airport = this.airports.get(text.toUpperCase());
    if (airport !== undefined) return airport;
    const problem = `${field} is ${text}, an airport that the model doesn't know.`;
    const nearest = closest(text.toUpperCase(), [...this.airports.keys()]);
    const byId = this.week.airports.every(({ code }) => !code);
    throw new QuestionError(
      field,
      problem,
      byId ? `Its files had only BTS ids, such as ${nearest}.` : `Did you mean ${nearest}?`,
    );
  }

  dateOf(field: string, time: string): { day: Day; month: Month; date: Planned['date'] } {
    const text = time.slice(0, 10);
    return kept(this.dates, text, () => {
      const [Year, Month, DayofMonth] = text.split('-').map(Number);
      const day = dayOf(Year, Month, DayofMonth);
      if (isoDate(day) !== text) throw wrongValue(field, time, 'There is no such date.');
      const date = { Year, Month, DayofMonth, DayOfWeek: partsOf(day).weekday, ...holidayFeaturesOf(day) };
      return { day, month: text.slice(0, 7), date };
    });
  }

  /** The minutes from a departure to the first time after it that fits `arrives`. NaN without both zones. */
  private minutesUntil(arrives: string, { dest, day }: Planned, departure: number): number {
    const days = arrives.length > 8 ? [this.dateOf('arrives', arrives).day] : [day - 1, day, day + 1, day + 2];
    const clock = this.usual.clockAt(dest, day);
    if (!clock || Number.isNaN(departure)) return NaN;
    const minutes = days.map((one) => clock(1440 * one + minuteIn(arrives)) - departure).find((length) => length > 0);
    if (minutes !== undefined && minutes < LONGEST_FLIGHT) return minutes;
    throw wrongValue('arrives', arrives, "Give a time within a day after the departure, on the destination's clock.");
  }

  /** The minutes and miles of a route that the usual week's seven dates lack. */
  private unusualRoute({ origin, dest, warnings }: Planned): number[] {
    const flown = this.usual.route(origin, dest);
    if (!flown) {
      const route = `${this.codeOf(origin)} to ${this.codeOf(dest)}`;
      warnings.push(`No flight went from ${route} in the model's latest weeks, so this route's length is an estimate.`);
    }
    const [minutes = NaN, listed = NaN] = flown ?? this.usual.route(dest, origin) ?? [];
    const miles = listed || milesBetween(this.codeOf(origin), this.codeOf(dest));
    return [minutes || Math.round(USUAL_PADDING - paddingOf(0, miles)), miles];
  }

  /** A warning if the airline flies the route, but has no such flight. */
  private unlikeTheWeek(flight: Planned): string[] {
    const alike = this.usual.alike(flight);
    const isNear = ({ minute }: { minute: number }): boolean => Math.abs(minute - flight.minute) <= RETIMED;
    const isNumbered = flight.flight !== undefined && alike.some(({ number }) => number >= 0);
    const candidates = isNumbered ? alike.filter(({ number }) => number === flight.number) : alike;
    const near = candidates.filter(isNear);
    if (near.some(({ weekday }) => weekday === flight.weekday)) return [];
    const which = `${isNumbered ? ` ${flight.flight}` : ''} from ${this.codeOf(flight.origin)} to ${this.codeOf(flight.dest)}`;
    const when = near.length ? ' near that time on that weekday' : candidates.length ? ' near that time' : '';
    return [`${flight.code} has no flight${which}${when} in the usual week, so this one may not exist.`];
  }

  private valuesOf(flight: Planned, departure: number, arrives?: string): Planned['values'] {
    const { usual } = this;
    const { columns } = usual.frame;
    const own = usual.ofCarrier(flight);
    const like = usual.likest(flight);
    const of = (name: string): number => (like < 0 ? NaN : columns[name].values[like]);
    if (own < 0 && like >= 0 && flight.carrier >= 0) {
      const route = `${this.codeOf(flight.origin)} to ${this.codeOf(flight.dest)}`;
      flight.warnings.push(
        `${flight.code} doesn't fly from ${route} in the usual week. If a partner flies it, ask by that airline's code.`,
      );
    }
    if (own >= 0) flight.warnings.push(...this.unlikeTheWeek(flight));
    const [usualMinutes, miles] = like < 0 ? this.unusualRoute(flight) : [of('PlannedMinutes'), of('Distance')];
    const minutes = (arrives && this.minutesUntil(arrives, flight, departure)) || usualMinutes;
    // Wide enough for any season's schedule, and narrow enough to catch 7:45 for 19:45.
    if (minutes < usualMinutes / 2 || minutes > 1.5 * usualMinutes + 30) {
      flight.warnings.push(
        `arrives makes the flight take ${minutes} min, against the usual ${Math.round(usualMinutes)}, ` +
          "so the chance may be far off. Give the time on the destination's 24-hour clock.",
      );
    }

    const arrival = arrives ? minuteIn(arrives) : usual.arrivalOf(flight, flight.day, minutes);
    const values = usual.dayFeaturesOf(flight, arrival, minutes);
    values.CRSDepTime = Math.floor(flight.minute / 60);
    values.CRSArrTime = hhmmOf(arrival);
    const inUs = isAmerican(this.week.airports[flight.origin]) || isAmerican(this.week.airports[flight.dest]);
    for (const [name, anywhere] of US_HOLIDAYS) values[name] = inUs ? flight.date[anywhere] : 0;
    values.Distance = miles;
    values.PlannedMinutes = minutes;
    values.Padding = paddingOf(minutes, miles);
    return values;
  }
}
