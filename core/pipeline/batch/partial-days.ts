import type { Day } from '../../base/calendar';
import type { Job } from '../../engine/threads/job';
import { paddingOf } from '../../flights/features/schedule';
import { minutesOf } from '../../flights/features/timetable';
import { hhmmOf } from '../../flights/sources/cells/clock';
import type { JoinedReader } from '../../flights/tables/joined';
import { positionsIn } from '../../flights/week/positions';
import { weekdayOf } from '../../flights/week/usual-days';
import type { StoredWeek } from '../../flights/week/stored-week';
import { UsualFlights } from '../../flights/week/usual-flights';
import { unpackWeek, wholeDaysOf, type UsualWeek } from '../../flights/week/usual-week';
import { weekFeatures } from '../../flights/week/week-features';
import { storedFeatures } from '../../flights/week/week-flights';
import { BLOCK_ROWS } from '../../frames/file';
import type { Frame } from '../../frames/frame';
import { cellAt, sliceRows } from '../../frames/rows';
import type { Input } from '../../model/scoring/model-file';

/** Gives the flights of days that the files hold only a part of what the rest would tell, from the usual week. */
export class PartialDays {
  private readonly positions: ReturnType<typeof positionsIn>;
  private readonly airports: number[];

  private constructor(
    readonly days: ReadonlySet<Day>,
    week: UsualWeek,
    private readonly usual: UsualFlights,
    private readonly flights: Frame,
    airports: readonly { level: string; code: string }[],
    private readonly medians: ReadonlyMap<string, number>,
  ) {
    this.positions = positionsIn(week);
    const positionOf = (text: string): number | undefined => this.positions.airports.get(text.toUpperCase());
    this.airports = airports.map(({ level, code }) => positionOf(level) ?? positionOf(code) ?? -1);
  }

  /** Undefined if every day is whole. */
  static async of(
    flights: Frame,
    airports: readonly { level: string; code: string }[],
    stored: StoredWeek,
    inputs: readonly Input[],
    job: Job,
  ): Promise<PartialDays | undefined> {
    const counts = new Map<Day, number>();
    for (const day of flights.columns.Day.values) counts.set(day, (counts.get(day) ?? 0) + 1);
    const week = unpackWeek(stored, 'this model');
    const whole = wholeDaysOf(week);
    const days = [...counts.keys()].filter((day) => counts.get(day)! < whole[weekdayOf(day)]);
    if (!days.length) return undefined;
    const usual = new UsualFlights(week, storedFeatures(week, stored) ?? (await weekFeatures(week, job)));
    const medians = inputs.flatMap((input) => (input.type === 'number' ? [[input.name, input.median] as const] : []));
    return new PartialDays(new Set(days), week, usual, flights, airports, new Map(medians));
  }

  /** Overwrites a block's columns where they need the whole day, or are the route's and missing. */
  fill({ rows, columns }: Frame, reader: JoinedReader, block: number): void {
    const { usual, positions, airports } = this;
    const { Day, Carrier, FlightNumber, Origin, Dest, CRSDepTime } = sliceRows(
      this.flights,
      block * BLOCK_ROWS,
      (block + 1) * BLOCK_ROWS,
    ).columns;
    const own = reader.read(['CRSArrTime', 'PlannedMinutes', 'Distance'], block).columns;
    for (let row = 0; row < rows; row++) {
      const [origin, dest] = [airports[Origin.values[row]], airports[Dest.values[row]]];
      if (!this.days.has(Day.values[row]) || !(origin >= 0 && dest >= 0 && CRSDepTime.values[row] >= 0)) continue;
      const sought = {
        carrier: positions.carriers.get(String(cellAt(Carrier, row)).toUpperCase()) ?? -1,
        number: positions.numbers.get(String(cellAt(FlightNumber, row)).toUpperCase()) ?? -1,
        origin,
        dest,
        weekday: weekdayOf(Day.values[row]),
        minute: minutesOf(CRSDepTime.values[row]),
      };
      const like = usual.likest(sought);
      const valueOf = (name: string): number =>
        Number(cellAt(own[name], row) ?? (like < 0 ? null : cellAt(usual.frame.columns[name], like)) ?? NaN);
      const [minutes, miles] = ['PlannedMinutes', 'Distance'].map(valueOf);
      const stated = cellAt(own.CRSArrTime, row);
      const arrival = stated === null ? usual.arrivalOf(sought, Day.values[row], minutes) : minutesOf(Number(stated));
      const values = {
        ...usual.dayFeaturesOf(sought, arrival, minutes),
        ...(stated === null && { CRSArrTime: hhmmOf(arrival) }),
        ...{ Distance: miles, PlannedMinutes: minutes, Padding: paddingOf(minutes, miles) },
      };
      for (const [name, value] of Object.entries(values)) {
        const input = columns[name];
        // As in an answer, the training median stands in for what the week can't tell.
        if (input) input.values[row] = !Number.isFinite(value) ? (this.medians.get(name) ?? NaN) : value;
      }
    }
  }
}
