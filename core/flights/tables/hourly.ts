import type { Job } from '../../engine/threads/job';
import { withDatabase } from '../../frames/database';
import { writeFrame } from '../../frames/file';
import type { Frame } from '../../frames/frame';
import { frameOf, pickColumns } from '../../frames/rows';
import { CLASSIC_READINGS, FORECAST_READINGS } from '../features/columns';
import { readReports, type Reports, type ReportsInput } from './reports';

export interface HourlyInput extends ReportsInput {
  airports: string[];
  /** Whether to add FORECAST_READINGS. */
  forecast: boolean;
  out: string;
}
export type HourlyFacts = Omit<Reports, 'frame'>;

const AVERAGES = CLASSIC_READINGS.map((name) => `avg(${name})::FLOAT AS ${name}`);
const HAZARDS = ['Gust', 'Rain', 'Thunder', 'Snow', 'Ceiling'];

const CLASSIC_SQL = `SELECT Airport, Hour, ${AVERAGES} FROM reports GROUP BY Airport, Hour`;

// Rain accumulates within an hour, so the hour's is the largest figure. Each hour is then lent to the two after it,
// which gives an hour without reports its look-back too.
const FORECAST_SQL = `
  WITH hours AS (
    SELECT Airport, Hour, ${AVERAGES}, min(Visibility) AS LowestVisibility,
      max(Gust) AS Gust, max(Rain) AS Rain, max(Thunder) AS Thunder, max(Snow) AS Snow, min(Ceiling) AS Ceiling
    FROM reports GROUP BY Airport, Hour
  )
  SELECT Airport, (Hour + later)::INTEGER AS Hour,
    ${[...CLASSIC_READINGS, ...HAZARDS].map((name) => `max(CASE WHEN later = 0 THEN ${name} END) AS ${name}`)},
    max(Gust) AS Gust3h, sum(Rain)::FLOAT AS Rain3h, max(Thunder) AS Thunder3h, max(Snow) AS Snow3h,
    min(Ceiling) AS Ceiling3h, min(LowestVisibility) AS Visibility3h
  FROM hours, range(3) AS lent(later) GROUP BY 1, 2`;

/** Writes one row for each airport and hour: Airport, Hour (since 1970), Reported (1 if it has a classic reading) and the readings. */
export async function writeHourly(input: HourlyInput, job: Job): Promise<HourlyFacts> {
  const { forecast, airports, out } = input;
  const readings = [...CLASSIC_READINGS, ...(forecast ? FORECAST_READINGS : [])];
  if (!input.pieces.length) {
    const numbers = Object.fromEntries(readings.map((name) => [name, 'number' as const]));
    writeFrame(out, frameOf({ Airport: 'factor', Hour: 'integer', Reported: 'integer', ...numbers }, []));
    return { lastHour: null, repeats: [] };
  }
  const raw = [...CLASSIC_READINGS, ...(forecast ? HAZARDS : [])];
  const { frame, ...facts } = await readReports(input, raw, job);
  return withDatabase(job, async (database) => {
    const reports = database.feed(pickColumns(frame, ['Airport', 'Hour', ...raw]));
    const hourly: Frame = await database.query(
      `WITH reports AS (FROM ${reports})
      SELECT *, coalesce(${CLASSIC_READINGS}) IS NOT NULL AS Reported FROM (${forecast ? FORECAST_SQL : CLASSIC_SQL})`,
    );
    hourly.columns.Airport = { type: 'factor', values: hourly.columns.Airport.values as Int32Array, levels: airports };
    writeFrame(out, pickColumns(hourly, ['Airport', 'Hour', 'Reported', ...readings]));
    return facts;
  });
}
