import { groupBy } from '../../base/collections';
import { kept } from '../../base/kept';
import { someOf } from '../../base/wording';
import { otherCodesOfAirline } from '../../flights/airports/airlines';
import { catalogZone } from '../../flights/airports/catalog';
import { minutesOf } from '../../flights/features/timetable';
import { airlineIn, flightNumberOf } from '../../flights/sources/cells/flight-numbers';
import { weekdayOf } from '../../flights/week/usual-days';
import type { UsualWeek } from '../../flights/week/usual-week';
import { choicesOf } from './choices';
import { labelOf, matching, mayBeOtherCode, type Named } from './names';
import type { Planner } from './planner';
import { QuestionError, wrongValue, type Asked, type Choices, type Question } from './question';

/** `17:15`. A timetable's 24:00 stays on its date. */
export function clockText(minute: number): string {
  const within = Math.min(minute, 1439);
  return `${String(Math.floor(within / 60)).padStart(2, '0')}:${String(within % 60).padStart(2, '0')}`;
}

const listOf = (entries: Named[]): string =>
  someOf(
    entries.map((entry) => labelOf(entry).replace(',', '')),
    6,
  );

const hasTime = ({ at }: Asked): boolean => at.length > 10;
export const asksForRoute = (asked: Asked): boolean => (asked.flight ?? undefined) === undefined && !hasTime(asked);

/** Turns what people ask into flights of the usual week: names into codes, and a number or a route into departures. */
export class FlightFinder {
  private readonly carriers: Set<string>;
  private readonly codes = new Map<string, string>();
  private made?: Choices;
  private byNumber?: Map<string, number[]>;
  private byRoute?: Map<string, number[]>;

  constructor(
    private readonly week: UsualWeek,
    private readonly planner: Planner,
  ) {
    this.carriers = new Set(week.carriers);
  }

  get choices(): Choices {
    return (this.made ??= choicesOf(this.week));
  }

  /** The one flight that is meant. What the question states of it stays. */
  flight(asked: Asked): Question {
    const given = String(asked.flight ?? '');
    const named = asked.carrier ?? airlineIn(given);
    if (!named)
      throw wrongValue('carrier', undefined, "Give the airline's code, such as AA, or a date alone for all flights.");
    const carrier = this.carrierOf(named);
    const flight = given ? this.numberOf(given, carrier) : undefined;
    const [from, to] = [this.airportOf('from', asked), this.airportOf('to', asked)];
    if (from && to && hasTime(asked)) return { ...asked, carrier, flight, from, to };
    if (!flight) {
      const field = from ? (to ? 'at' : 'to') : 'from';
      throw new QuestionError(
        field,
        `${field} ${field === 'at' ? 'has no time' : 'is missing'}.`,
        'Give it, or the flight number.',
      );
    }
    const found = this.questionOf(this.legOf(asked, carrier, flight, from, to), asked);
    return hasTime(asked) ? { ...found, at: asked.at } : found;
  }

  /** A route's flights on the date's weekday, or the reason that there are none. */
  route(asked: Asked): { questions: Question[]; warnings: string[] } {
    const [from, to] = (['from', 'to'] as const).map((field) => {
      const code = this.airportOf(field, asked);
      if (code) return code;
      throw wrongValue(field, undefined, 'Give both airports, or an airline and a flight number.');
    });
    if (from === to) throw wrongValue('to', asked.to, 'Give another airport than the one that it leaves from.');
    if (asked.arrives) throw wrongValue('arrives', asked.arrives, "Leave it out, or give the departure's time too.");
    const { plans, carriers } = this.week;
    const carrier = asked.carrier && this.carrierOf(asked.carrier);
    this.byRoute ??= groupBy(plans.Origin.keys(), (row) => this.routeOf(row));
    const route = `${from} to ${to}`;
    const all = (this.byRoute.get(route) ?? []).filter((row) => plans.Carrier[row] >= 0);
    const own = all.filter((row) => !carrier || carriers[plans.Carrier[row]] === carrier);
    const rows = this.onWeekday(own, asked);
    const none = `The model's usual week has no direct flight${carrier ? ` of ${carrier}` : ''} from ${route}`;
    return {
      questions: rows.map((row) => this.questionOf(row, asked)),
      warnings: rows.length ? [] : [`${none}${own.length ? ' on that weekday' : ''}.`],
    };
  }

  /** The legs that a number flies on the date's weekday or, if it flies none then, on any. */
  legs(asked: Asked): Question[] {
    const given = String(asked.flight ?? '');
    const carrier = this.carrierOf(asked.carrier ?? airlineIn(given) ?? '');
    const rows = this.numbered(this.numberOf(given, carrier), carrier);
    const today = this.onWeekday(rows, asked);
    return (today.length ? today : rows).map((row) => this.questionOf(row, asked));
  }

  /** The code of an airport that the question names. */
  airportOf(field: 'from' | 'to', asked: Pick<Asked, 'from' | 'to'>): string | undefined {
    const text = asked[field]?.trim();
    if (!text) return undefined;
    const { planner } = this;
    const code = text.toUpperCase();
    const isKnown = planner.airports.has(code);
    if (!isKnown && code.length === 3 && catalogZone(code)) {
      const like = matching(text, this.choices.airports).filter((entry) => mayBeOtherCode(text, entry));
      if (like.length) {
        const problem = `${field} is ${text}, the code of an airport that the model doesn't know.`;
        throw new QuestionError(field, problem, `Did you mean ${listOf(like)}?`);
      }
    }
    return planner.codeOf(planner.airportOf(field, isKnown ? text : this.codeNamed(field, text, 'airports')));
  }

  /** A flight's number without its airline's code, which must be the carrier's. */
  private numberOf(given: string, carrier: string): string {
    const isCarrier = (code: string): boolean =>
      otherCodesOfAirline(carrier).includes(code) || this.carrierOf(code) === carrier;
    const [number, airline] = [flightNumberOf(given, isCarrier), airlineIn(given)];
    if (!airline || number.startsWith(airline) || isCarrier(airline)) return number;
    throw new QuestionError(
      'flight',
      `flight is ${given}, a number of ${airline}, but carrier is ${carrier}.`,
      `Name only the airline that operates it, with that airline's own number.`,
    );
  }

  /** A code that the model doesn't know stays, and is taken for an average airline. */
  private carrierOf(text: string): string {
    if (this.carriers.has(text)) return text;
    const code = this.codeNamed('carrier', text.trim(), 'carriers');
    if (this.carriers.has(code) || /^\w{1,3}( \(\d\))?$/.test(code)) return code;
    throw new QuestionError(
      'carrier',
      `carrier is ${text}, an airline that the model doesn't know.`,
      'Give its code, such as AA.',
    );
  }

  private codeNamed(field: string, text: string, list: keyof Choices): string {
    return kept(this.codes, `${list} ${text}`, () => {
      const found = matching(text, this.choices[list]);
      if (found.length < 2) return found[0]?.code ?? text.toUpperCase();
      throw new QuestionError(field, `${field} is ${text}, which may be ${listOf(found)}.`, 'Give one of those codes.');
    });
  }

  private routeOf(row: number): string {
    const { Origin, Dest } = this.week.plans;
    return `${this.planner.codeOf(Origin[row])} to ${this.planner.codeOf(Dest[row])}`;
  }

  private onWeekday(rows: readonly number[], { at }: Asked): number[] {
    const { day } = this.planner.dateOf('at', at);
    return rows.filter((row) => (this.week.plans.weekdays[row] >> weekdayOf(day)) & 1);
  }

  /** In order of departure. */
  private numbered(flight: string, carrier?: string): number[] {
    const { plans, numbers, carriers } = this.week;
    this.byNumber ??= groupBy(plans.FlightNumber.keys(), (row) => numbers[plans.FlightNumber[row]]?.toUpperCase());
    return (this.byNumber.get(flight) ?? [])
      .filter((row) => carrier === undefined || carriers[plans.Carrier[row]] === carrier)
      .sort((a, b) => plans.CRSDepTime[a] - plans.CRSDepTime[b]);
  }

  private legOf(asked: Asked, carrier: string, flight: string, from?: string, to?: string): number {
    const { plans, carriers, numbers } = this.week;
    const all = this.numbered(flight, carrier);
    const name = `${carrier} ${flight}`;
    if (!all.length) {
      const others = [...new Set(this.numbered(flight).map((row) => carriers[plans.Carrier[row]]))];
      const partners = others.length
        ? ` If a partner flies it, ask by its code: that number is flown by ${others.join(', ')}.`
        : '';
      const problem = numbers.length
        ? `The model's usual week has no flight ${name}.`
        : "The model's files had no flight numbers.";
      throw new QuestionError('flight', problem, `Give both airports and the time of departure.${partners}`);
    }
    const leaving = all.filter((row) => !from || this.planner.codeOf(plans.Origin[row]) === from);
    const fitting = leaving.filter((row) => !to || this.planner.codeOf(plans.Dest[row]) === to);
    const likeliest = (rows: number[]): number[] =>
      [this.onWeekday(rows, asked), rows].find(({ length }) => length) ?? [];
    const legs = [...groupBy(likeliest(fitting.length ? fitting : all), (row) => this.routeOf(row)).values()].map(
      ([row]) => row,
    );
    const minuteOf = (row: number): number => minutesOf(plans.CRSDepTime[row]);
    if (fitting.length && (legs.length === 1 || hasTime(asked))) {
      const [hour = 0, minute = 0] = asked.at.slice(11).split(':').map(Number);
      const distanceOf = (row: number): number => Math.abs(minuteOf(row) - 60 * hour - minute);
      return legs.sort((a, b) => distanceOf(a) - distanceOf(b))[0];
    }
    const listed = legs.map((row) => `${this.routeOf(row)} at ${clockText(minuteOf(row))}`).join(', and ');
    const field = from && leaving.length ? 'to' : !from && to && !fitting.length ? 'to' : 'from';
    throw new QuestionError(
      field,
      `${name} flies ${listed}.`,
      `Say which leg is yours, by where it ${field === 'to' ? 'lands' : 'leaves from'}.`,
    );
  }

  private questionOf(row: number, asked: Asked): Question {
    const { plans, carriers, numbers } = this.week;
    return {
      ...asked,
      carrier: carriers[plans.Carrier[row]],
      flight: numbers[plans.FlightNumber[row]],
      from: this.planner.codeOf(plans.Origin[row]),
      to: this.planner.codeOf(plans.Dest[row]),
      at: `${asked.at.slice(0, 10)}T${clockText(minutesOf(plans.CRSDepTime[row]))}`,
    };
  }
}
