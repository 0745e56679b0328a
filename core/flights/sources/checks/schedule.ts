// Do a file's scheduled times agree with its durations, delays and airports' zones, and fall in waking hours?
import { MISSING, type FactorColumn } from '../../../frames/frame';
import { catalogAirport, catalogZone } from '../../airports/catalog';
import { afterClockChanges } from '../../airports/clock';
import { kilometresBetween } from '../../airports/roster';
import { wrapped } from '../../airports/zone-by-legs';
import { minutesOf } from '../cells/clock';
import { ZoneClock } from '../cells/zone-clock';
import { LOCAL, type Zone } from '../cells/zones';
import type { Batch } from '../table/records-reader';

/** The sample has up to so many flights, and about half as many at least if the file does. */
const MOST_FLIGHTS = 1024;
/** Fewer different flights that disagree prove nothing: the publishers' own records have slips. */
const LEAST_WITNESSES = 20;
/** From 01:00 to 04:59 under 1% of flights leave. Times in UTC put over 10% there. */
const NIGHT = { from: 1, hours: 4, share: 0.05 };
/** Hours of the day can be compared with so many different flights, in so many different hours. */
const [LEAST_FLIGHTS, LEAST_HOURS] = [100, 12];

const NUMBERS = [
  'Day',
  'CRSDepTime',
  'CRSArrTime',
  'DepTime',
  'ArrTime',
  'DepDelay',
  'ArrDelay',
  'CRSElapsedTime',
  'Distance',
] as const;

/** A missing number is NaN, and so is all that is worked out from it. */
type Flight = Record<(typeof NUMBERS)[number], number> & { route: string; origin?: string; dest?: string };

/** Keeps flights from all through a file of unknown length. */
export class FlightSample {
  flights: Flight[] = [];
  private step = 1;
  private next = 0;
  private seed = 1;

  add({ frame: { rows, columns } }: Batch): void {
    const textAt = (name: string): string | undefined =>
      (columns[name] as FactorColumn).levels[columns[name].values[this.next]];
    for (; this.next < rows; this.next += this.gap()) {
      const [origin, dest] = [textAt('OriginCode'), textAt('DestCode')];
      const flight = { origin, dest, route: `${origin ?? textAt('OriginId')} ${dest ?? textAt('DestId')}` } as Flight;
      for (const name of NUMBERS) {
        const value = columns[name].values[this.next];
        flight[name] = value === MISSING ? NaN : value;
      }
      if (this.flights.push(flight) <= MOST_FLIGHTS) continue;
      this.flights = this.flights.filter((_, at) => at % 2 === 0);
      this.step *= 2;
    }
    this.next -= rows;
  }

  /** The step on average. Timetables repeat themselves, so even gaps might meet the same few flights again and again. */
  private gap(): number {
    this.seed = (this.seed * 48_271) % (2 ** 31 - 1);
    return 1 + (this.seed % (2 * this.step - 1));
  }
}

const different = (flights: readonly Flight[]): number =>
  new Set(flights.map(({ route, CRSDepTime }) => `${route} ${CRSDepTime}`)).size;

const isCommon = (some: readonly Flight[], all: readonly Flight[], share: number): boolean =>
  some.length >= share * all.length && different(some) >= LEAST_WITNESSES;

const onClocks = (flight: Flight): number => minutesOf(flight.CRSArrTime) - minutesOf(flight.CRSDepTime);

/** By how many minutes the destination's clock is ahead of the origin's. */
function zonesApart({ origin, dest, Day }: Flight): number {
  const [from, to] = [origin, dest].map((code) => (code ? catalogZone(code)?.zone : undefined));
  if (!from || !to) return NaN;
  const at = afterClockChanges(Day);
  return from === to ? 0 : ZoneClock.of(to).offsetAt(at) - ZoneClock.of(from).offsetAt(at);
}

/** Whether a flight could take so long: by its stated duration, or else roughly, by its distance. */
function couldTake(minutes: number, { CRSElapsedTime, Distance, origin, dest }: Flight): boolean {
  if (!Number.isNaN(CRSElapsedTime)) return Math.abs(wrapped(minutes - CRSElapsedTime)) <= 5;
  const [from, to] = [origin, dest].map((code) => (code && !Distance ? catalogAirport(code) : undefined));
  const usual = 40 + (from && to ? kilometresBetween(from, to) / 1.609 : Distance) / 8;
  return Math.abs(wrapped(minutes - usual)) <= 20 + 0.12 * usual;
}

/** Whether departures and arrivals are on one clock, where each should be on its airport's. */
function isOnOneClock(flights: readonly Flight[]): boolean {
  const crossing = flights.filter(zonesApart);
  const witnesses = crossing.filter(
    (flight) => couldTake(onClocks(flight), flight) && !couldTake(onClocks(flight) - zonesApart(flight), flight),
  );
  if (crossing.length) return isCommon(witnesses, crossing, 0.5);
  // With ids alone the zones are unknown, but few flights of 4 hours stay within one.
  const long = flights.filter(({ origin, CRSElapsedTime }) => !origin && CRSElapsedTime > 240);
  return isCommon(
    long.filter((flight) => couldTake(onClocks(flight), flight)),
    long,
    0.95,
  );
}

function durationsDisagree(flights: readonly Flight[]): boolean {
  const timed = flights.filter((flight) => !Number.isNaN(onClocks(flight) + flight.CRSElapsedTime));
  const disagrees = (flight: Flight): boolean => {
    const apart = zonesApart(flight);
    // Unknown zones are still whole half hours apart.
    if (Number.isNaN(apart)) return (onClocks(flight) - flight.CRSElapsedTime) % 30 !== 0;
    return !couldTake(onClocks(flight) - apart, flight);
  };
  return isCommon(timed.filter(disagrees), timed, 0.25);
}

function delaysDisagree(flights: readonly Flight[], end: 'Dep' | 'Arr'): boolean {
  const error = (flight: Flight): number =>
    wrapped(minutesOf(flight[`${end}Time`]) - minutesOf(flight[`CRS${end}Time`]) - flight[`${end}Delay`]);
  // Some files have 0 for an early flight.
  const late = flights.filter((flight) => flight[`${end}Delay`] > 0 && !Number.isNaN(error(flight)));
  return isCommon(
    late.filter((flight) => Math.abs(error(flight)) > 2),
    late,
    0.5,
  );
}

/** Departures by hour, if the night has many, and far more than the quietest part of the day. */
function busyAtNight(flights: readonly Flight[]): number[] | undefined {
  const hours = Array<number>(24).fill(0);
  for (const { CRSDepTime } of flights) hours[Math.floor(CRSDepTime / 100) % 24]++;
  if (different(flights) < LEAST_FLIGHTS || hours.filter(Boolean).length < LEAST_HOURS) return undefined;
  const spans = hours.map((_, from) => [...hours, ...hours].slice(from, from + NIGHT.hours).reduce((a, b) => a + b));
  return spans[NIGHT.from] > Math.max(NIGHT.share * flights.length, 4 * Math.min(...spans)) ? hours : undefined;
}

/** Whole hours among a few real times, or zeros for unknown times, are read as the minutes after midnight. */
function crowdMidnight(flights: readonly Flight[]): boolean {
  return (['CRSDepTime', 'CRSArrTime'] as const).some((time) =>
    isCommon(
      flights.filter((flight) => flight[time] <= 24),
      flights,
      0.25,
    ),
  );
}

function clockFinding(flights: readonly Flight[], zone: Zone): string | undefined {
  if (crowdMidnight(flights)) {
    return 'Many scheduled times are from 00:00 to 00:24. They are probably whole hours, or zeros for unknown times: give the file with its minutes, or say that they are hours in a mapping.';
  }
  const night = busyAtNight(flights);
  const atNight = 'Many flights leave between 01:00 and 05:00, when hardly any do';
  if (night?.slice(13).every((count) => !count)) {
    return `${atNight}, and none after 13:00. The times have probably lost their AM and PM: save the file again with 24-hour times.`;
  }
  const oneClock = isOnOneClock(flights);
  const facts = [night && atNight, oneClock && "The scheduled times take no account of the airports' time zones"];
  const seen = facts.filter(Boolean).join('. ');
  if (zone !== LOCAL && (seen || durationsDisagree(flights))) {
    return `${seen || 'The scheduled times disagree with the scheduled durations'}. The times were taken as ${zone}, and are probably in another zone, or already local: correct flights-zone, or the mapping's zone, which can be local.`;
  }
  if (seen) {
    return `${seen}. The times were taken as each airport's own, and are probably all in ${night ? 'UTC' : 'one zone'}: if so, set flights-zone to ${night ? 'UTC' : 'it, such as America/Chicago'}.`;
  }
  return durationsDisagree(flights)
    ? 'The scheduled times disagree with the scheduled durations. One of those columns probably holds something else, or has another unit: name the columns and their units in a mapping.'
    : undefined;
}

/** @param zone What the file's times were taken to be in. */
export function scheduleFindings({ flights }: FlightSample, zone: Zone): string[] {
  const ends = [
    ['Dep', 'departure'],
    ['Arr', 'arrival'],
  ] as const;
  const wrong = ends.filter(([end]) => delaysDisagree(flights, end)).map(([, name]) => name);
  const delays = `The ${wrong.join(' and ')} delays are not the actual times less the scheduled ones. One of those columns probably holds something else, or has another unit or zone: name the columns and their units in a mapping.`;
  return [clockFinding(flights, zone) ?? [], wrong.length ? delays : []].flat();
}
