import type { Job } from '../../engine/threads/job';
import { MISSING, type Frame } from '../../frames/frame';
import { missingColumn, takeRows } from '../../frames/rows';
import { rowsWithin } from '../features/flights';
import { FLIGHT_RECORD } from '../sources/records/records';
import { FEATURE_FIELDS, featuresOf } from '../tables/month-features';
import { weekdayOf } from './usual-days';
import { PLAN_FIELDS, type UsualWeek } from './usual-week';

/** Runs in a thread. Lays the week's flights out on seven dates, and gives them the features that training would. */
export async function weekFeatures(week: UsualWeek, job: Job): Promise<Frame> {
  const { airports, plans } = week;
  const last = Math.max(...week.days);
  // The day before the first brings its overnight flights.
  const days = { from: last - 7, to: last };
  const [rows, dates]: number[][] = [[], []];
  for (let day = days.from; day <= last; day++) {
    const bit = 1 << weekdayOf(day);
    plans.weekdays.forEach((weekdays, row) => weekdays & bit && rows.push(row) && dates.push(day));
  }
  const names = airports.map(({ name }) => name);
  const levels = { Carrier: week.carriers, FlightNumber: week.numbers, Origin: names, Dest: names };
  const columns: Frame['columns'] = { Piece: missingColumn('integer', rows.length) };
  for (const name of FEATURE_FIELDS) columns[name] = missingColumn(FLIGHT_RECORD[name], rows.length);
  const valuesOf = (all: number[], missing: number): Int32Array =>
    new Int32Array(rows.map((row) => (all[row] < 0 ? missing : all[row])));
  for (const name of Object.keys(levels) as (keyof typeof levels)[]) {
    columns[name] = { type: 'factor', values: valuesOf(plans[name], -1), levels: levels[name] };
  }
  for (const name of PLAN_FIELDS) columns[name] = { type: 'integer', values: valuesOf(plans[name], MISSING) };
  columns.Day = { type: 'integer', values: new Int32Array(dates) };

  const flights = { rows: rows.length, columns };
  const month = { airports, days, pieces: [] };
  const features = await featuresOf(flights, { month, neighbours: [], recipe: 'forecast', lead: 0 }, job);
  const { Day, Carrier, FlightNumber, Origin, Dest, CRSDepTime, CRSArrTime } = columns;
  return takeRows(
    {
      rows: rows.length,
      columns: { Day, Carrier, FlightNumber, Origin, Dest, CRSDepTime, CRSArrTime, ...features.columns },
    },
    rowsWithin(flights, { from: days.from + 1, to: last }),
  );
}
