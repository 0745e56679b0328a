import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from '../../../core/flights/simulation/simulate';
import { scoreFlights } from '../../../core/pipeline/batch/score';
import type { TrainOptions } from '../../../core/pipeline/options/options';
import { scratch } from '../../support/folders';
import { contextFor } from '../../support/steps';
import { trainHere } from '../fitting/support';

const simulated = simulate(scratch(), { from: '2012-01', to: '2012-01', flights: 3000, airports: 4 }).flights;
const [header, ...rows] = readFileSync(join(simulated, readdirSync(simulated)[0]), 'utf8')
  .replaceAll('"', '')
  .trimEnd()
  .split('\n')
  .map((line) => line.split(','));
const PLAN = ['FL_DATE', 'ORIGIN', 'DEST', 'CRS_DEP_TIME', 'CRS_ARR_TIME'];

/** A file with the schedule and these columns, which are empty from the date `until`. */
function feed(actuals: string[], until = '2013') {
  const cellsOf = (row: string[], names: string[]) => names.map((name) => row[header.indexOf(name)]);
  const lines = rows.map((row, at) => {
    const plan = cellsOf(row, PLAN);
    return [...plan, at % 7, ...cellsOf(row, actuals).map((cell) => (plan[0] < until ? cell : ''))];
  });
  return scratch({ 'a.csv': [[...PLAN, 'seats.total', ...actuals], ...lines].join('\n') });
}

async function scorerOf(options: TrainOptions) {
  const { model, workspace } = await trainHere(options);
  return async (flights: string) =>
    scoreFlights(model, join(scratch(), 'scores.csv'), await contextFor({ flights }, { workspace }));
}

describe('files with actual arrivals but no departures', () => {
  const formula = 'ArrDel15 ~ CRSDepTime + optional(OriginLateArrivals + OriginDelay)';
  const shareOnOperations = ({ bases, rows }: Awaited<ReturnType<typeof scoreFlights>>) =>
    bases!.find(({ basis }) => basis === 'operations')!.flights / rows.flights;

  test('reach the operations fit of a model that was trained on such files, until they end', async () => {
    const score = await scorerOf({ flights: feed(['ARR_DELAY']), recipe: 'live', formula });
    expect(shareOnOperations(await score(feed(['ARR_DELAY'])))).toBeGreaterThan(0.95);
    expect(shareOnOperations(await score(feed(['ARR_DELAY'], '2012-01-16')))).toBeCloseTo(0.5, 1);
  });

  test("don't reach that of a model that reads departures", async () => {
    const score = await scorerOf({ flights: feed(['ARR_DELAY', 'DEP_DELAY']), recipe: 'live', formula });
    expect(shareOnOperations(await score(feed(['ARR_DELAY'])))).toBe(0);
  });
});

test('a carried column with a dot in its name, as R writes them, is carried for scoring too', async () => {
  const carried = { columns: 'seats.total', known: 'seats.total', formula: 'ArrDel15 ~ seats.total' };
  const score = await scorerOf({ flights: feed(['ARR_DELAY']), ...carried });
  expect((await score(feed([]))).rows).toMatchObject({ scored: rows.length });
});
