import type { Job } from '../../engine/threads/job';
import type { Frame } from '../../frames/frame';
import { missingColumn, pickColumns, sliceRows } from '../../frames/rows';
import { FLIGHT_RECORD } from '../sources/records/records';
import { FEATURE_FIELDS, featuresOf } from '../tables/month-features';
import type { UsualWeek } from './usual-week';
import { WEEK_FEATURES, layOut } from './week-flights';

/** Runs in a thread. Lays the week's flights out on seven dates, and gives them the features that training would. */
export async function weekFeatures(week: UsualWeek, job: Job): Promise<Frame> {
  const last = Math.max(...week.days);
  // The day before the first brings its overnight flights.
  const { rows, columns } = layOut(week, 8);
  const blank = FEATURE_FIELDS.filter((name) => !columns[name]).map(
    (name) => [name, missingColumn(FLIGHT_RECORD[name], rows)] as const,
  );
  const flights = {
    rows,
    columns: { ...Object.fromEntries(blank), Piece: missingColumn('integer', rows), ...columns },
  };
  const month = { airports: week.airports, days: { from: last - 7, to: last }, pieces: [] };
  const features = await featuresOf(flights, { month, neighbours: [], recipe: 'forecast', lead: 0 }, job);
  const all = { rows, columns: { ...columns, ...pickColumns(features, WEEK_FEATURES).columns } };
  return sliceRows(all, columns.Day.values.lastIndexOf(last - 7) + 1);
}
