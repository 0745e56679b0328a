import { monthOf, monthsBetween, type Month, type Period } from '../../base/calendar';
import { groupBy } from '../../base/collections';
import { kept } from '../../base/kept';
import type { FileRef } from '../../engine/store/workspace';
import { Levels } from '../../frames/rows';
import { codeOfCallSign } from '../airports/call-signs';
import type { Lookups } from '../airports/lookups';
import { StationMatcher, type StationLink } from '../airports/stations';
import type { Alignment } from '../features/join-settings';
import type { WeatherSource } from '../sources/records/records';
import { overlaps, type FlightMonth } from './months';

/** Hours since 1970, both ends included. */
export interface Hours {
  from: number;
  to: number;
}

/**
 * A station whose reports count for an airport. It is a tuple because a long history has a quarter of a million.
 * - `airport` is a position in the month's airports;
 * - `site` is the same for one station under several names;
 * - `shift` is the minutes to add to a report's time.
 */
export type PieceLink = [station: string, airport: number, site: number, shift: number];

/** One file's reports of a month, and the airports that they count for. */
export interface WeatherPiece {
  /** The file's position in `WeatherRead.sources`. */
  source: number;
  month: Month;
  links: PieceLink[];
  file: FileRef;
}

/** Hours. Zones run from 12 behind UTC to 14 ahead. */
const [WEST, EAST] = [12, 14];
/** The longest look-back is three hours, the cutoff's included. */
const EARLIER_HOURS = 2;

/** Every hour whose reports a flight on these days could use. */
export function hoursFor(days: Period, lead: number): Hours {
  return { from: days.from * 24 - EAST - lead - EARLIER_HOURS, to: (days.to + 1) * 24 + WEST };
}

/** The days on which a report for these hours could be dated, on any clock. */
export function reportDays(hours: Hours, align: Alignment): Period {
  // The legacy clock applies a UTC report's offset twice.
  const slack = align === 'legacy' ? 2 * EAST : EAST;
  return { from: Math.floor((hours.from - 1 - slack) / 24), to: Math.floor((hours.to + slack) / 24) };
}

/** From a source's clock to that of the cutoffs. Undefined if that takes an offset that nobody gave. */
function shiftOf(offset: number | undefined, clock: WeatherSource['clock'], align: Alignment): number | undefined {
  if (clock === 'utc' && align === 'utc') return 0;
  if (offset === undefined) return undefined;
  if (align === 'utc') return -offset;
  return clock === 'utc' ? 2 * offset : offset;
}

type AirportLink = Omit<StationLink, 'airport'> & { airport: number };

/** Finds, for each month of flights, the pieces of weather that it needs. */
export class WeatherPlanner {
  private readonly byMonth;
  /** By a piece's days. Each serves its own month of flights and both neighbours. */
  private readonly matchers = new Map<string, StationMatcher>();

  constructor(
    sources: readonly WeatherSource[],
    private readonly lookups: Lookups,
    private readonly align: Alignment,
  ) {
    const pieces = sources.flatMap(({ pieces, clock }, source) => pieces.map((piece) => ({ ...piece, clock, source })));
    this.byMonth = groupBy(pieces, ({ month }) => month);
  }

  /** In the order of their files' paths. */
  piecesFor({ airports }: FlightMonth, hours: Hours): WeatherPiece[] {
    const days = reportDays(hours, this.align);
    const sites = new Levels();
    const found = monthsBetween(monthOf(days.from), monthOf(days.to)).flatMap((month) => {
      const pieces = this.byMonth.get(month) ?? [];
      const matched = new Map<string, Map<string, AirportLink[]>>();
      return pieces
        .filter((piece) => overlaps(piece.days, days))
        .map(({ source, clock, stations, file, days: own }) => {
          const span = `${own.from} ${own.to}`;
          const byStation = matched.get(span) ?? this.match(airports, pieces, own);
          matched.set(span, byStation);
          const links = stations
            .toSorted()
            .flatMap((station) => byStation.get(station) ?? [])
            .flatMap(({ station, airport, offset }): PieceLink[] => {
              const shift = shiftOf(offset, clock, this.align);
              const site = codeOfCallSign(this.lookups.station(station).callSign ?? station);
              return shift === undefined ? [] : [[station, airport, sites.codeOf(site), shift]];
            });
          return { source, month, links, file };
        });
    });
    return found.filter(({ links }) => links.length).sort((a, b) => a.source - b.source);
  }

  /**
   * Each station's airports on these days. Stations open and close, and a month may be half in one layout and half in
   * another, so a station gives way to a better one only if that one's file covers most of the same days.
   */
  private match(
    airports: FlightMonth['airports'],
    pieces: WeatherSource['pieces'],
    days: Period,
  ): Map<string, AirportLink[]> {
    const shared = ({ from, to }: Period): number => Math.min(to, days.to) - Math.max(from, days.from) + 1;
    const matcher = kept(this.matchers, `${days.from} ${days.to}`, () => {
      const reporting = pieces.flatMap((piece) => (2 * shared(piece.days) > shared(days) ? piece.stations : []));
      return new StationMatcher(reporting, days.from, this.lookups);
    });
    const links = airports.flatMap((each, airport) => matcher.linksOf(each).map((link) => ({ ...link, airport })));
    return groupBy(links, ({ station }) => station);
  }
}
