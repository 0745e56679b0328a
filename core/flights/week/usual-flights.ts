import type { Day } from '../../base/calendar';
import { groupBy } from '../../base/collections';
import { kept } from '../../base/kept';
import type { Frame } from '../../frames/frame';
import { clockOf, type Clock } from '../airports/clock';
import { TURN_FEATURES } from '../features/columns';
import { minutesOf } from '../features/timetable';
import { weekdayOf } from './usual-days';
import type { UsualWeek } from './usual-week';

/** A flight to look up. Its carrier, number and airports are positions in the week's lists, or -1. */
export interface Sought {
  carrier: number;
  number: number;
  origin: number;
  dest: number;
  weekday: number;
  /** Of its departure, after midnight. */
  minute: number;
}

/** How unlike two flights are, in minutes between their departures. */
const UNLIKE = { weekday: 4, number: 20, dayOfAge: 0.25, most: 90 };
/** Minutes. A flight that lands this much earlier on the clock than it left has flown past midnight. */
const OVERNIGHT = 180;

/** One airport's departures in the week, and its routes of the latest weeks. */
interface Departures {
  byDest: Map<number, number[]>;
  byCarrier: Map<number, number[]>;
  /** By `serviceOf`. */
  byService: Map<number, number[]>;
  routes: Map<number, UsualWeek['routes']>;
}

/** The usual week's flights with their features, indexed so that a look-up takes about a microsecond. */
export class UsualFlights {
  private readonly airports: number;
  private readonly weekdays: Uint8Array;
  private readonly minutes: Int16Array;
  private readonly ages: number[];
  private readonly clocks = new Map<number, Clock>();
  /** For each airport that has been asked about, its departures. */
  private readonly departures = new Map<number, Departures>();
  /** By airport and hour of the week. The last two count only the flights of one date, and of the date before. */
  private readonly traffic: Record<'leaving' | 'arriving' | 'sameDay' | 'overnight', Float32Array>;

  /** @param frame From `weekFeatures`. */
  constructor(
    private readonly week: UsualWeek,
    readonly frame: Frame,
  ) {
    const [days, times] = [frame.columns.Day.values, frame.columns.CRSDepTime.values];
    const last = Math.max(...week.days);
    const lastWeekday = weekdayOf(last);
    this.airports = week.airports.length;
    this.weekdays = new Uint8Array(frame.rows);
    this.minutes = new Int16Array(frame.rows);
    for (let row = 0; row < frame.rows; row++) {
      this.weekdays[row] = (lastWeekday + 7 - (last - days[row])) % 7;
      this.minutes[row] = minutesOf(times[row]);
    }
    this.ages = week.days.map((day) => last - day);
    const table = (): Float32Array => new Float32Array(this.airports * 7 * 24);
    this.traffic = { leaving: table(), arriving: table(), sameDay: table(), overnight: table() };
  }

  private serviceOf(carrier: number, dest: number): number {
    return carrier * this.airports + dest;
  }

  /** Indexes an airport's flights when it is first asked about, so that a single question needn't wait for all. */
  private at(airport: number): Departures {
    const known = this.departures.get(airport);
    if (known) return known;
    const [carriers, origins, dests] = ['Carrier', 'Origin', 'Dest'].map((name) => this.frame.columns[name].values);
    const rowsOf = (ends: typeof origins): number[] => {
      const rows = [];
      for (let row = ends.indexOf(airport); row >= 0; row = ends.indexOf(airport, row + 1)) rows.push(row);
      return rows;
    };
    const leaving = rowsOf(origins);
    for (const row of leaving) this.countDeparture(row);
    for (const row of rowsOf(dests)) this.countArrival(row);
    const departures = {
      byDest: groupBy(leaving, (row) => dests[row]),
      byCarrier: groupBy(leaving, (row) => carriers[row]),
      byService: groupBy(leaving, (row) => this.serviceOf(carriers[row], dests[row])),
      routes: groupBy(
        this.week.routes.filter((route) => route[0] === airport),
        (route) => route[1],
      ),
    };
    this.departures.set(airport, departures);
    return departures;
  }

  private ofService({ carrier, origin, dest }: Sought): number[] | undefined {
    return this.at(origin).byService.get(this.serviceOf(carrier, dest));
  }

  private slotOf(airport: number, weekday: number, minute: number): number {
    return airport * 7 * 24 + ((weekday * 24 + Math.floor(minute / 60)) % (7 * 24));
  }

  /** A flight's own features say how busy its hours are. */
  private countDeparture(row: number): void {
    const { Origin, OriginDepartures } = this.frame.columns;
    const slot = this.slotOf(Origin.values[row], this.weekdays[row], this.minutes[row]);
    this.traffic.leaving[slot] = OriginDepartures.values[row];
  }

  private countArrival(row: number): void {
    const { Dest, CRSArrTime, DestArrivals, DestDayArrivals } = this.frame.columns;
    const [weekday, leaves, { traffic }] = [this.weekdays[row], this.minutes[row], this];
    if (CRSArrTime.values[row] < 0 || Number.isNaN(DestArrivals.values[row])) return;
    const arrives = afterMidnight(leaves, minutesOf(CRSArrTime.values[row]));
    const slot = this.slotOf(Dest.values[row], weekday, arrives);
    traffic.arriving[slot] = DestArrivals.values[row];
    (arrives < 1440 ? traffic.sameDay : traffic.overnight)[slot] = DestDayArrivals.values[row];
  }

  private nearest(rows: readonly number[] = [], { weekday, minute, number }: Sought, most = Infinity): number {
    const numbers = this.frame.columns.FlightNumber.values;
    let [best, least] = [-1, most];
    for (const row of rows) {
      const day = this.weekdays[row];
      const unlike =
        Math.abs(this.minutes[row] - minute) +
        (day === weekday ? 0 : UNLIKE.weekday) +
        (number < 0 || numbers[row] === number ? 0 : UNLIKE.number) +
        UNLIKE.dayOfAge * this.ages[day];
      if (unlike >= least) continue;
      best = row;
      least = unlike;
    }
    return best;
  }

  /** The row of the carrier's likest flight on the route, or -1. */
  ofCarrier(sought: Sought): number {
    if (sought.carrier < 0) return -1;
    return this.nearest(this.ofService(sought), sought);
  }

  /** The same or, if the carrier has none, any carrier's. */
  likest(sought: Sought): number {
    const own = this.ofCarrier(sought);
    return own >= 0 ? own : this.nearest(this.at(sought.origin).byDest.get(sought.dest), sought);
  }

  /** The carrier's flights on the route, on any weekday. */
  alike(sought: Sought): Pick<Sought, 'number' | 'weekday' | 'minute'>[] {
    const rows = this.ofService(sought) ?? [];
    const numbers = this.frame.columns.FlightNumber.values;
    return rows.map((row) => ({ number: numbers[row], weekday: this.weekdays[row], minute: this.minutes[row] }));
  }

  /** Undefined if the airport's zone is unknown. */
  clockAt(airport: number, day: Day): Clock | undefined {
    const { zone } = this.week.airports[airport];
    if (!zone) return undefined;
    return kept(this.clocks, day * this.airports + airport, () => clockOf(zone, { from: day, to: day }));
  }

  /**
   * When a flight of so many minutes arrives, in minutes after midnight on the destination's clock. Without both zones
   * it is the likest flight's arrival, moved as the departure is, or else NaN.
   */
  arrivalOf(sought: Sought, day: Day, minutes: number): number {
    const instant = (this.clockAt(sought.origin, day)?.(1440 * day + sought.minute) ?? NaN) + minutes;
    const clock = this.clockAt(sought.dest, day);
    if (clock && !Number.isNaN(instant)) {
      // A clock goes only from the wall to UTC. The second step mends a first guess from across a change of time.
      const guess = 2 * instant - clock(instant);
      return inDay(guess + instant - clock(guess));
    }
    const like = this.likest(sought);
    const arrives = this.frame.columns.CRSArrTime.values[like];
    return arrives >= 0 ? inDay(minutesOf(arrives) + sought.minute - this.minutes[like]) : NaN;
  }

  /**
   * The features that take the whole day's schedule.
   * @param arrival On the destination's clock, in minutes after midnight.
   * @param minutes From gate to gate.
   */
  dayFeaturesOf(sought: Sought, arrival: number, minutes: number): Record<string, number> {
    const [like, aircraft] = [this.likest(sought), this.ofAircraft(sought)];
    const of = (name: string, row: number): number => (row < 0 ? NaN : this.frame.columns[name].values[row]);
    const values = this.trafficOf(sought, arrival);
    const [routeMinutes] = this.route(sought.origin, sought.dest) ?? [];
    values.RoutePadding =
      minutes - (like < 0 ? routeMinutes || minutes : of('PlannedMinutes', like) - of('RoutePadding', like));
    for (const name of TURN_FEATURES) values[name] = of(name, aircraft);
    return values;
  }

  /** The row whose aircraft's day is likest: the carrier's on the route if that leaves near the time, else the carrier's next from there. */
  private ofAircraft(sought: Sought): number {
    const own = this.ofCarrier(sought);
    if (own >= 0 && Math.abs(this.minutes[own] - sought.minute) <= UNLIKE.most) return own;
    if (sought.carrier < 0) return -1;
    return this.nearest(this.at(sought.origin).byCarrier.get(sought.carrier), sought, UNLIKE.most);
  }

  /** The planned minutes and the miles of a route of the latest weeks, NaN where the files lacked them. */
  route(origin: number, dest: number): number[] | undefined {
    return this.at(origin)
      .routes.get(dest)?.[0]
      .slice(2)
      .map((value) => (value < 0 ? NaN : value));
  }

  /** The features that count other flights. The flight itself is one of them. */
  private trafficOf({ origin, dest, weekday, minute }: Sought, arrivalMinute: number): Record<string, number> {
    // Indexing an airport counts its traffic.
    this.at(origin);
    this.at(dest);
    const { leaving, arriving, sameDay, overnight } = this.traffic;
    const arrives = afterMidnight(minute, arrivalMinute);
    const [from, to] = [this.slotOf(origin, weekday, minute), this.slotOf(dest, weekday, arrives)];
    return {
      OriginDepartures: Math.max(1, leaving[from]),
      OriginArrivals: arriving[from],
      OriginDayArrivals: sameDay[from],
      DestArrivals: Math.max(1, arriving[to]),
      DestDayArrivals: Math.max(1, (arrives < 1440 ? sameDay : overnight)[to]),
    };
  }
}

const inDay = (minute: number): number => ((minute % 1440) + 1440) % 1440;

/** An arrival's clock time, counted from the midnight before the departure. */
const afterMidnight = (leaves: number, arrives: number): number =>
  arrives < leaves - OVERNIGHT ? arrives + 1440 : arrives;
