import type { Day } from '../../base/calendar';
import { groupBy } from '../../base/collections';
import type { Airport } from '../../flights/airports/roster';
import { rowsWithin } from '../../flights/features/flights';
import { minutesOf } from '../../flights/features/timetable';
import type { Frame } from '../../frames/frame';
import { cellAt } from '../../frames/rows';
import type { FeedFrames } from './feed-month';
import type { Planned } from './planner';

/** A month of the user's own flights, in which a question's flight may be found. */
export class Feed {
  readonly features: Frame;
  private readonly flights: Frame;
  /** For each of the month's airports, its position in the usual week's, or -1. */
  private readonly positions: number[];
  private readonly days = new Map<Day, { flights: number; byDeparture: Map<number, number[]> }>();

  constructor({ flights, features }: FeedFrames, airports: readonly Airport[], known: ReadonlyMap<string, number>) {
    this.flights = flights;
    this.features = features;
    this.positions = airports.map(({ name, code }) => known.get(name) ?? known.get(code ?? '') ?? -1);
  }

  flightsOn(day: Day): number {
    return this.dayOf(day).flights;
  }

  /** The flight's row, or -1. The number decides between two that are otherwise alike. */
  rowOf({ day, origin, dest, minute, code, flight }: Planned): number {
    const { Carrier, Dest, FlightNumber } = this.flights.columns;
    const rows = (this.dayOf(day).byDeparture.get(origin * 1441 + minute) ?? []).filter(
      (row) => this.positions[Dest.values[row]] === dest && (cellAt(Carrier, row) ?? code) === code,
    );
    return rows.find((row) => cellAt(FlightNumber, row) === flight) ?? rows[0] ?? -1;
  }

  private dayOf(day: Day): { flights: number; byDeparture: Map<number, number[]> } {
    if (!this.days.has(day)) {
      const { Origin, CRSDepTime } = this.flights.columns;
      const rows = rowsWithin(this.flights, { from: day, to: day });
      const keyOf = (row: number): number =>
        this.positions[Origin.values[row]] * 1441 + minutesOf(CRSDepTime.values[row]);
      this.days.set(day, { flights: rows.length, byDeparture: groupBy(rows, keyOf) });
    }
    return this.days.get(day)!;
  }
}
