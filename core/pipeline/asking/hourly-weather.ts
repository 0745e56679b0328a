import { join } from 'node:path';
import type { Period } from '../../base/calendar';
import type { WorkContext } from '../../engine/steps/step';
import { threaded } from '../../engine/threads/pool';
import { lookupsOf } from '../../flights/airports/roster';
import { CLASSIC_READINGS, FORECAST_READINGS } from '../../flights/features/columns';
import type { JoinSettings } from '../../flights/features/join-settings';
import type { WeatherRead } from '../../flights/sources/records/records';
import { WeatherPlanner, hoursFor, type Hours } from '../../flights/tables/weather-plan';
import type { UsualWeek } from '../../flights/week/usual-week';
import type { Frame } from '../../frames/frame';

const call = threaded<typeof import('../../flights/tables/hourly')>('core/flights/tables/hourly');

export const HOURLY_READINGS: readonly string[] = [...CLASSIC_READINGS, ...FORECAST_READINGS];

/** The hourly table that training joins, in memory, for the usual week's airports. */
export class HourlyWeather {
  /** Row by row, since a question reads all of two rows. */
  private readonly readings: Float32Array;
  private readonly reported: Int32Array;
  private readonly span: number;
  private readonly rows: Int32Array;

  private constructor(
    frame: Frame,
    private readonly hours: Hours,
    airports: number,
  ) {
    const { Airport, Hour, Reported } = frame.columns;
    this.readings = new Float32Array(frame.rows * HOURLY_READINGS.length);
    HOURLY_READINGS.forEach((name, place) => {
      const { values } = frame.columns[name];
      for (let row = 0; row < values.length; row++) this.readings[row * HOURLY_READINGS.length + place] = values[row];
    });
    this.reported = Reported.values as Int32Array;
    // An hour's reports are lent to the two after it.
    this.span = hours.to - hours.from + 3;
    this.rows = new Int32Array(airports * this.span).fill(-1);
    for (let row = 0; row < frame.rows; row++) {
      this.rows[Airport.values[row] * this.span + Hour.values[row] - hours.from] = row;
    }
  }

  /** For the flights of these days. */
  static async of(
    reports: WeatherRead,
    days: Period,
    { week, join: settings }: { week: UsualWeek; join: JoinSettings },
    context: WorkContext,
  ): Promise<HourlyWeather> {
    const { workspace, signal } = context;
    const hours = hoursFor(days, settings.lead);
    const planner = new WeatherPlanner(reports.sources, lookupsOf(week.lookups, reports), settings.align);
    const planned = planner.piecesFor({ month: '', days, airports: week.airports, pieces: [] }, hours);
    const airports = week.airports.map(({ name }) => name);
    const write = (out: string) => async (paths: string[]) => {
      const pieces = planned.map(({ links }, at) => ({ links, path: paths[at] }));
      await call('writeHourly', { airports, hours, pieces, forecast: true, out }, context);
      const { readFrame } = await import('../../frames/file');
      return new HourlyWeather(readFrame(out), hours, airports.length);
    };
    const files = planned.map(({ file }) => file);
    return workspace.withScratch((folder) => workspace.withFiles(files, write(join(folder, 'hourly.arrow')), signal));
  }

  /** The row of an airport's hour, or -1. */
  rowAt(airport: number, hour: number): number {
    const place = hour - this.hours.from;
    return place >= 0 && place < this.span ? this.rows[airport * this.span + place] : -1;
  }

  /** @param place Among HOURLY_READINGS. */
  reading(row: number, place: number): number {
    return this.readings[row * HOURLY_READINGS.length + place];
  }

  isReported(airport: number, hour: number): boolean {
    const row = this.rowAt(airport, hour);
    return row >= 0 && this.reported[row] > 0;
  }

  /** The last hour up to `hour` in which either airport has a report. -Infinity if there is none. */
  lastReported(one: number, other: number, hour: number): number {
    for (let at = Math.min(hour, this.hours.to); at >= this.hours.from; at--) {
      if (this.isReported(one, at) || this.isReported(other, at)) return at;
    }
    return -Infinity;
  }
}
