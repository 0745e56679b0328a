import { changed, loop, type Written } from '../../base/loops';
import type { Job } from '../../engine/threads/job';
import { writeFrame } from '../../frames/file';
import type { Frame } from '../../frames/frame';
import { frameOf } from '../../frames/rows';
import { CLASSIC_READINGS, FORECAST_READINGS } from '../features/columns';
import { AirportHours, type Summary } from './airport-hours';
import { readReports, type Reports, type ReportsInput } from './reports';

export interface HourlyInput extends ReportsInput {
  airports: string[];
  /** Whether to add FORECAST_READINGS. */
  forecast: boolean;
  out: string;
}
export type HourlyFacts = Omit<Reports, 'frame'>;

/** How a reading is summed up within an hour, and then over three. Rain accumulates, so an hour's is its largest figure. */
const HAZARDS: Record<string, [Summary, Summary]> = {
  Gust: ['max', 'max'],
  Rain: ['max', 'sum'],
  Thunder: ['max', 'max'],
  Snow: ['max', 'max'],
  Ceiling: ['min', 'min'],
  Visibility: ['min', 'min'],
};
/** An hour counts for this many after it, which gives an hour without reports its look-back too. */
const LENT_HOURS = 2;

const markPresent = loop<[marks: Written, values: Float32Array, rows: number]>('markPresent');

function anyOf(readings: Float32Array[], rows: number): Int32Array {
  const any = new Int32Array(rows);
  for (const values of readings) markPresent(changed(any), values, rows);
  return any;
}

function hourlyOf(reports: Frame, { airports, forecast }: HourlyInput, names: readonly string[]): Frame {
  const hours = new AirportHours(reports, forecast ? LENT_HOURS : 0);
  const within = (name: string, summary: Summary): Float32Array =>
    hours.within(reports.columns[name].values as Float32Array, summary);
  const readings = Object.fromEntries(CLASSIC_READINGS.map((name) => [name, within(name, 'mean')]));
  const reported = anyOf(Object.values(readings), hours.rows);
  for (const [name, [inOne, inThree]] of forecast ? Object.entries(HAZARDS) : []) {
    const worst = within(name, inOne);
    readings[name] ??= worst;
    readings[`${name}3h`] = hours.lookingBack(worst, inThree);
  }
  const columns: Frame['columns'] = {
    Airport: { type: 'factor', values: hours.airports, levels: airports },
    Hour: { type: 'integer', values: hours.hours },
    Reported: { type: 'integer', values: reported },
  };
  for (const name of names) columns[name] = { type: 'number', values: readings[name] };
  return { rows: hours.rows, columns };
}

/** Writes one row for each airport and hour: Airport, Hour (since 1970), Reported (1 if it has a classic reading) and the readings. */
export async function writeHourly(input: HourlyInput, job: Job): Promise<HourlyFacts> {
  const { forecast, out } = input;
  const names = [...CLASSIC_READINGS, ...(forecast ? FORECAST_READINGS : [])];
  if (!input.pieces.length) {
    const numbers = Object.fromEntries(names.map((name) => [name, 'number' as const]));
    writeFrame(out, frameOf({ Airport: 'factor', Hour: 'integer', Reported: 'integer', ...numbers }, []));
    return { lastHour: null, repeats: [] };
  }
  const raw = new Set([...CLASSIC_READINGS, ...(forecast ? Object.keys(HAZARDS) : [])]);
  const { frame, ...facts } = await readReports(input, [...raw], job);
  writeFrame(out, hourlyOf(frame, input, names), { compress: false });
  return facts;
}
