// A month has few airports and hours, so a plain array can group its reports. That spares a run DuckDB's start and memory.
import { begun, filled, loop, type Room, type Values, type Written } from '../../base/loops';
import type { Frame } from '../../frames/frame';
import { validityOf } from '../../frames/validity';

/** In the kernel's order. Missing values take no part, and a group with no other is missing. */
const SUMMARIES = ['mean', 'sum', 'min', 'max'] as const;
export type Summary = (typeof SUMMARIES)[number];

type Listed = [airports: Written, hours: Written, rowOfReport: Written, rowAt: Room, places: number];
type Reports = [airports: Values, hours: Values, rows: number];
const listHours = loop<[...Listed, ...Reports, first: number, span: number, lent: number]>('listHours');

type Groups = [to: Written, totals: Room, groups: number];
const summarise =
  loop<[...Groups, values: Values, groupOf: Values | undefined, rows: number, summary: number, lent: number]>(
    'summarise',
  );

/** A row for each airport and hour that has a report, and for the `lent` hours after it, in order of airport and hour. */
export class AirportHours {
  readonly rows: number;
  readonly airports: Int32Array;
  readonly hours: Int32Array;
  private readonly rowOfReport: Int32Array;

  /** @param reports Has the integers Airport, from 0, and Hour. */
  constructor(
    { rows, columns: { Airport, Hour } }: Frame,
    private readonly lent: number,
  ) {
    const { low: first, high: last } = validityOf(Hour);
    const span = last - first + 1 + lent;
    const places = rows && (validityOf(Airport).high + 1) * span;
    const [airports, hours] = [new Int32Array(places), new Int32Array(places)];
    this.rowOfReport = new Int32Array(rows);
    const listed: Listed = [begun(airports), begun(hours), filled(this.rowOfReport), { bytes: 4 * places }, places];
    this.rows = listHours(...listed, Airport.values, Hour.values, rows, first, span, lent);
    this.airports = airports.subarray(0, this.rows);
    this.hours = hours.subarray(0, this.rows);
  }

  /** From a value for each report, one for each row. */
  within(values: Float32Array, summary: Summary): Float32Array {
    return this.summed(values, summary, this.rowOfReport, 0);
  }

  /** From what `within` gave, each row's summary of its own hour and the `lent` before it. */
  lookingBack(values: Float32Array, summary: Summary): Float32Array {
    // A row that has a value has a report, so the hours that it is lent to are the next rows.
    return this.summed(values, summary, undefined, this.lent);
  }

  private summed(values: Float32Array, summary: Summary, rowOf: Int32Array | undefined, lent: number): Float32Array {
    const summed = new Float32Array(this.rows);
    const groups: Groups = [filled(summed), { bytes: 16 * this.rows }, this.rows];
    summarise(...groups, values, rowOf, values.length, SUMMARIES.indexOf(summary), lent);
    return summed;
  }
}
