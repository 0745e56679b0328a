import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from '../../../core/flights/simulation/simulate';
import { scoreFlights } from '../../../core/pipeline/batch/score';
import { Answerer } from '../../../core/pipeline/asking/answerer';
import { ServingInputs } from '../../../core/pipeline/asking/serving-inputs';
import type { TrainOptions } from '../../../core/pipeline/options/options';
import { usualWeekOf } from '../../../core/pipeline/steps/usual-week';
import { scratch } from '../../support/folders';
import { contextFor } from '../../support/steps';
import { scoredOn } from '../asking/support';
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

/** @param everyFit Lets each fit answer, as so few flights may not prove one. */
async function scorerOf(options: TrainOptions, everyFit = false) {
  const { model: published, workspace, outputs } = await trainHere(options);
  const { ref, name } = outputs.fit.model;
  const model = everyFit ? JSON.parse(readFileSync(workspace.locate(ref, name), 'utf8')) : published;
  return async (flights: string) =>
    scoreFlights(model, join(scratch(), 'scores.csv'), await contextFor({ flights }, { workspace }));
}

describe('files with actual arrivals but no departures', () => {
  const formula = 'ArrDel15 ~ CRSDepTime + optional(OriginLateArrivals + OriginDelay)';
  const shareOnOperations = ({ bases, rows }: Awaited<ReturnType<typeof scoreFlights>>) =>
    bases!.find(({ basis }) => basis === 'operations')!.flights / rows.flights;

  test('reach the operations fit of a model that was trained on such files, until they end', async () => {
    const score = await scorerOf({ flights: feed(['ARR_DELAY']), recipe: 'live', formula }, true);
    expect(shareOnOperations(await score(feed(['ARR_DELAY'])))).toBeGreaterThan(0.95);
    expect(shareOnOperations(await score(feed(['ARR_DELAY'], '2012-01-16')))).toBeCloseTo(0.5, 1);
  });

  test("don't reach that of a model that reads departures", async () => {
    const score = await scorerOf({ flights: feed(['ARR_DELAY', 'DEP_DELAY']), recipe: 'live', formula }, true);
    expect(shareOnOperations(await score(feed(['ARR_DELAY'])))).toBe(0);
  });
});

test('a carried column with a dot in its name, as R writes them, is carried for scoring too', async () => {
  const carried = { columns: 'seats.total', known: 'seats.total', formula: 'ArrDel15 ~ seats.total' };
  const score = await scorerOf({ flights: feed(['ARR_DELAY']), ...carried });
  expect((await score(feed([]))).rows).toMatchObject({ scored: rows.length });
});

test.each([true, false])('the accuracy leaves out the days that the model trained on (refit: %s)', async (refit) => {
  const options = { flights: feed(['ARR_DELAY']), trainOn: '2012-01-01..2012-01-20', test: '2012-01-21..2012-01-25' };
  const { metrics, trainedOn } = await (await scorerOf({ ...options, refit }))(options.flights);
  const dates = rows.filter((row) => row[header.indexOf('ARR_DELAY')]).map((row) => row[header.indexOf('FL_DATE')]);
  const unseen = dates.filter((date) => date > (refit ? '2012-01-25' : '2012-01-20')).length;
  expect([metrics!.rows, trainedOn]).toEqual([unseen, dates.length - unseen]);
});

test('a few flights without arrival times score as they are answered', async () => {
  const { model, workspace, context, outputs } = await trainHere({ flights: simulated });
  const week = await usualWeekOf(context, outputs);
  const names = [
    'FL_DATE',
    header.find((name) => /CARRIER$/.test(name))!,
    'ORIGIN',
    'DEST',
    'ORIGIN_AIRPORT_ID',
    'DEST_AIRPORT_ID',
  ];
  const few = rows.slice(-5).map((row) => [...names.map((name) => row[header.indexOf(name)]), '1310']);
  const flights = scratch({ 'a.csv': [[...names, 'CRS_DEP_TIME'], ...few].join('\n') });
  const scored = await scoredOn(
    '2012-01-31',
    { ...model, week } as never,
    await contextFor({ flights }, { workspace }),
  );
  const answerer = await Answerer.open(model as never, week, context);
  const inputs = await ServingInputs.open(answerer, await contextFor({}, { workspace }));
  expect(scored.length).toBeGreaterThan(2);
  for (const { question, score } of scored)
    expect(score).toBeCloseTo((await answerer.answer(question, inputs)).probability, 4);
});
