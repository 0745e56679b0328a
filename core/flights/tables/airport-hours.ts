// A month has few airports and hours, so a plain array can group its reports. That spares a run DuckDB's start and memory.
import type { Frame } from '../../frames/frame';
import { validityOf } from '../../frames/validity';

/** Missing values take no part, and a group with no other is missing. */
export type Summary = 'mean' | 'sum' | 'min' | 'max';

class Totals {
  private readonly totals: Float64Array;
  private readonly counts: Int32Array;

  constructor(
    groups: number,
    private readonly summary: Summary,
  ) {
    this.totals = new Float64Array(groups).fill({ min: Infinity, max: -Infinity, mean: 0, sum: 0 }[summary]);
    this.counts = new Int32Array(groups);
  }

  /** Adds each value to the group `later` places after its own. */
  add(values: Float32Array, groups: Int32Array, later = 0): void {
    const { totals, counts } = this;
    const [isMin, isMax] = [this.summary === 'min', this.summary === 'max'];
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      if (Number.isNaN(value)) continue;
      const group = groups[at] + later;
      const before = totals[group];
      totals[group] = isMin ? Math.min(before, value) : isMax ? Math.max(before, value) : before + value;
      counts[group]++;
    }
  }

  finish(): Float32Array {
    const { totals, counts } = this;
    const isMean = this.summary === 'mean';
    const values = new Float32Array(totals.length);
    for (let group = 0; group < values.length; group++) {
      values[group] = counts[group] ? totals[group] / (isMean ? counts[group] : 1) : NaN;
    }
    return values;
  }
}

/** A row for each airport and hour that has a report, and for the `lent` hours after it, in order of airport and hour. */
export class AirportHours {
  readonly rows: number;
  readonly airports: Int32Array;
  readonly hours: Int32Array;
  private readonly rowOfReport: Int32Array;

  /** @param reports Has the integers Airport, from 0, and Hour. */
  constructor(
    reports: Frame,
    private readonly lent: number,
  ) {
    const { Airport, Hour } = reports.columns;
    const { low: first, high: last } = validityOf(Hour);
    const span = last - first + 1 + lent;
    const rowAt = new Int32Array(reports.rows && (validityOf(Airport).high + 1) * span);
    const [airportOf, hourOf, places] = [Airport.values, Hour.values, new Int32Array(reports.rows)];
    for (let report = 0; report < places.length; report++) {
      const place = (places[report] = airportOf[report] * span + hourOf[report] - first);
      for (let later = 0; later <= lent; later++) rowAt[place + later] = 1;
    }
    const [airports, hours] = [new Int32Array(rowAt.length), new Int32Array(rowAt.length)];
    let rows = 0;
    for (let place = 0; place < rowAt.length; place++) {
      if (!rowAt[place]) continue;
      airports[rows] = place / span;
      hours[rows] = first + (place % span);
      rowAt[place] = rows++;
    }
    for (let report = 0; report < places.length; report++) places[report] = rowAt[places[report]];
    this.rows = rows;
    this.airports = airports.subarray(0, rows);
    this.hours = hours.subarray(0, rows);
    this.rowOfReport = places;
  }

  /** From a value for each report, one for each row. */
  within(values: Float32Array, summary: Summary): Float32Array {
    const totals = new Totals(this.rows, summary);
    totals.add(values, this.rowOfReport);
    return totals.finish();
  }

  /** From what `within` gave, each row's summary of its own hour and the `lent` before it. */
  lookingBack(values: Float32Array, summary: Summary): Float32Array {
    const totals = new Totals(this.rows, summary);
    const own = new Int32Array(this.rows);
    for (let row = 0; row < own.length; row++) own[row] = row;
    // A row that has a value has a report, so the hours that it is lent to are the next rows.
    for (let later = 0; later <= this.lent; later++) totals.add(values, own, later);
    return totals.finish();
  }
}
