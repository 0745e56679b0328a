import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { sqlText } from '../../../core/frames/sql';
import { basesOf, everyFitOf, heldOutOf, onBasis } from '../../../core/model/scoring/fits';
import type { Fit } from '../../../core/model/scoring/model-file';
import { scoreFlights } from '../../../core/pipeline/batch/score';
import type { TrainOptions } from '../../../core/pipeline/options/options';
import { query } from '../../flights/tables/support';
import { scratch } from '../../support/folders';
import { contextFor } from '../../support/steps';
import { smallData } from '../../support/training';
import { trainHere } from './support';

const files = smallData({ to: '2012-04' });
const SHORT = 'ArrDel15 ~ Carrier + CRSDepTime';
let plain: Awaited<ReturnType<typeof trainHere>>;

const train = (options: TrainOptions) =>
  trainHere({ ...files, formula: SHORT, test: '2012-04', refit: false, ...options }, plain?.workspace);
const monthsOnly = (...months: number[]) => {
  const names = readdirSync(files.flights).filter((_, at) => months.includes(at + 1));
  return scratch(Object.fromEntries(names.map((name) => [name, readFileSync(join(files.flights, name), 'utf8')])));
};
const raw = async (sql: string, condition = 'true') =>
  (await query(`SELECT ${sql} AS it FROM ${sqlText(join(files.flights, '*.csv'))} WHERE ${condition}`))[0].it;

function expectSameFit(fit: Fit, other: Fit) {
  expect(fit.coefficients.map(({ term, level, estimate }) => ({ term, level, estimate }))).toEqual(
    other.coefficients.map(({ term, level, estimate }) => ({
      term,
      level,
      estimate: estimate && expect.closeTo(estimate, 4),
    })),
  );
}

async function score({ model }: typeof plain, options: TrainOptions = files) {
  const out = join(scratch(), 'scores.csv');
  const scored = await scoreFlights(model, out, await contextFor(options, { workspace: plain.workspace }));
  return { ...scored, header: readFileSync(out, 'utf8').split('\n', 1)[0] };
}

beforeAll(async () => {
  plain = await train({});
});

test('a default classic model has none of the fields of bases and experiments', async () => {
  expect(Object.keys(plain.model).filter((key) => /basis|poorer|tested|heldOut|outcome/.test(key))).toEqual([]);
  expect(plain.rows).not.toHaveProperty('excluded');
  expect((await score(plain)).header).toMatch(/,CRSDepTime,ArrDel15,ArrDel15_Pred$/);
});

describe('train-on', () => {
  test.each([undefined, 1])('fits as if the other days were not there, in %s files', async (partitions) => {
    const { model, rows } = await train({ trainOn: '2012-02', partitions });
    const alone = await train({ flights: monthsOnly(2, 4) });
    expectSameFit(model, alone.model);
    expect(rows).toEqual({
      ...alone.rows,
      flights: plain.rows.flights,
      excluded: await raw('count(*)', 'MONTH IN (1, 3)'),
    });
  });

  test('never trains on a test day, and refuses a period that has no other', async () => {
    expect((await train({ trainOn: '2012' })).rows).toEqual(plain.rows);
    await expect(train({ trainOn: '2012-04-05..2012-04-09' })).rejects.toThrow(/train-on.*no flights outside the test/);
  });
});

describe('where', () => {
  test('chooses the rows that train and test, with airports by code', async () => {
    const origin = await raw('min(ORIGIN)');
    const { rows, evaluation, warnings } = await train({ where: `OriginAirportID == "${origin}" | CRSDepTime >= 18` });
    const chosen = `(ORIGIN = '${origin}' OR CRS_DEP_TIME::INT >= 1800)`;
    expect(rows).toMatchObject({
      excluded: await raw('count(*)', `NOT ${chosen}`),
      train: await raw('count(ARR_DEL15)', `${chosen} AND MONTH < 4`),
      test: await raw('count(ARR_DEL15)', `${chosen} AND MONTH = 4`),
    });
    expect([evaluation.rows, warnings]).toEqual([rows.test, plain.warnings]);
  });

  test('names a value that no flight has, and refuses a condition that none meets', async () => {
    expect((await train({ where: 'Carrier != "ZZ"' })).warnings).toContain(
      'No flight has Carrier "ZZ", which where names.',
    );
    await expect(train({ where: 'CRSDepTime > 30' })).rejects.toThrow(/no flight .* for which where holds/);
  });
});

test('refit publishes a fit of both periods, and reports the one that never saw the test days', async () => {
  const options = { trainOn: '2012-01', test: '2012-03' };
  const [refitted, held] = [await train({ ...options, refit: true }), await train(options)];
  expectSameFit(refitted.model, (await train({ flights: monthsOnly(1, 3, 4) })).model);
  expectSameFit(heldOutOf(refitted.model), held.model);
  expect([refitted.rows, refitted.evaluation.metrics]).toEqual([held.rows, held.evaluation.metrics]);
  expect(readFileSync(refitted.predictions, 'utf8')).toBe(readFileSync(held.predictions, 'utf8'));

  const { out } = await score(refitted, { ...files, flights: monthsOnly(3) });
  const firstOf = (path: string) =>
    query(`SELECT ArrDel15_Pred FROM ${sqlText(path)} WHERE ArrDel15 IS NOT NULL LIMIT 9`);
  expect(await firstOf(refitted.sample)).toEqual(await firstOf(out));
  expect(await firstOf(refitted.sample)).not.toEqual(await firstOf(held.sample));
});

describe('bases', () => {
  test.each([
    ['optional(VisibilityOrigin) + optional(OriginLateDepartures):Carrier', 0],
    ['optional(VisibilityOrigin + OriginLateDepartures)', 'auto'],
    ['I(log(VisibilityOrigin - 5)) + optional(OriginLateDepartures)', 0],
  ] as const)('the fit for the schedule is that of its own terms, beside %s', async (more, ridge) => {
    const formula = `${SHORT} + optional(spline(Distance, 2))`;
    const { model } = await train({ recipe: 'live', formula: `${formula} + ${more}`, ridge });
    expect(everyFitOf(model).map(({ basis }) => basis)).toEqual(['operations', 'weather', 'schedule']);
    const schedule = onBasis(model, 'schedule');
    expect([schedule.formula, schedule.inputs.map(({ name }) => name)]).toEqual([
      formula,
      ['Carrier', 'CRSDepTime', 'Distance'],
    ]);
    const alone = await train({ recipe: 'live', formula, ridge });
    expect(basesOf(alone.model)).toEqual(['schedule']);
    expectSameFit(schedule, alone.model);
  });

  test('without weather there is no fit for it', async () => {
    const { model } = await train({ recipe: 'live', formula: undefined, weather: undefined, ridge: 30 });
    expect(basesOf(model)).toEqual(['operations', 'schedule']);
  });

  test('a flight that lacks a value which the richest fit needs is scored by the next', async () => {
    const trained = await train({
      recipe: 'forecast',
      formula:
        'ArrDel15 ~ optional(Rain3hOrigin + Rain3hDest + WindSpeedOrigin + VisibilityDest) + log(VisibilityOrigin - 5)',
    });
    const { rows, bases, header } = await score(trained);
    expect(header).toMatch(/,Rain3hDest,Minutes_P10,Minutes_P50,Minutes_P90,Basis,ArrDel15,ArrDel15_Pred$/);
    expect([rows.unscored, bases!.map(({ flights }) => flights > 0)]).toEqual([0, [true, true]]);
    expect(bases![0].expected).toEqual(trained.evaluation.metrics);
  });
});

describe('outcomes', () => {
  test.each([
    [{ outcome: 'Cancelled', formula: 'Carrier + CRSDepTime' }, 'Cancelled', 'CANCELLED'],
    [{ formula: 'ArrDel45 ~ Carrier + CRSDepTime' }, 'ArrDel45', '(ARR_DELAY_NEW >= 45)::INT'],
    [
      { outcome: 'Disrupted', formula: undefined, recipe: 'forecast', ridge: 30 },
      'Disrupted',
      'greatest(ARR_DEL15, CANCELLED, DIVERTED)',
    ],
  ] as const)('%j is learnt, tested and scored', async (options, name, truth) => {
    const trained = await train(options);
    const { rows, late, metrics } = trained.evaluation;
    expect([rows, late]).toEqual([
      await raw(`count(${truth})`, 'MONTH = 4'),
      await raw(`sum(${truth})::INT`, 'MONTH = 4'),
    ]);
    const scored = await score(trained, { ...files, flights: monthsOnly(4) });
    const headers = [trained.sample, trained.predictions].map((path) => readFileSync(path, 'utf8').split('\n', 1)[0]);
    for (const header of [...headers, scored.header]) expect(header).toMatch(new RegExp(`,${name},${name}_Pred$`));
    expect(scored.metrics).toMatchObject({ rows, auc: expect.closeTo(metrics.auc, 2), actual: late / rows });
    expect(scored.metrics!.logLoss).toBeCloseTo(metrics.logLoss, 3);
    const mean = await query(`SELECT avg(${name}_Pred) AS it FROM ${sqlText(scored.out)} WHERE ${name} IS NOT NULL`);
    expect(scored.metrics!.predicted).toBeCloseTo(mean[0].it as number, 6);
  });

  test.each([
    [{ outcome: 'Cancelled' }, /outcome is ArrDel15, but the option outcome is Cancelled/],
    [{ formula: 'Cancelled ~ ArrDel15' }, /ArrDel15 is known only after/],
    [{ formula: 'ArrDel15 ~ I(DepDelay > 5)', columns: 'DepDelay' }, /DepDelay is known only after/],
    [{ formula: 'ArrDel15 ~ FlightNumber', columns: 'FlightNumber' }, /option known/],
    [{ formula: 'Cancelled ~ optional(Turnaround)', recipe: 'live' as const }, /gives Cancelled away/],
  ])('%j is refused', (options, message) => expect(train(options)).rejects.toThrow(message));

  test('hindsight gets a warning, and . leaves it out', async () => {
    const named = await train({ recipe: 'live', formula: `${SHORT} + optional(Turnaround)` });
    expect(named.warnings.join()).toMatch(/Turnaround follows the aircraft that finally flew/);
    const dot = await train({ recipe: 'live', formula: 'ArrDel15 ~ optional(.)', ridge: 30 });
    expect(dot.warnings.join()).not.toMatch(/hindsight/);
    expect(dot.model.inputs.map(({ name }) => name)).not.toContain('Turnaround');
  });
});

test('a carried column that is known in advance can be a term, and in where', async () => {
  const carried = { columns: 'Origin,Distance,ArrDelay', known: 'Origin,Distance' };
  const origin = await raw('min(ORIGIN)');
  const trained = await train({ ...carried, formula: 'ArrDel15 ~ Origin + Distance', where: `Origin != "${origin}"` });
  expect(trained.rows.excluded).toBe(await raw('count(*)', `ORIGIN = '${origin}'`));
  expect(trained.model.levels.Origin).toHaveLength(4);
  const { rows, header } = await score(trained);
  expect(rows.unscored).toBe(0);
  expect(header).toMatch(/,Origin,Dest,ScheduledDeparture,Distance,ArrDel15,ArrDel15_Pred$/);
});

test('where classic can score almost nothing, score says what to use', async () => {
  const trained = await train({ formula: undefined, recipe: 'classic' });
  expect((await score(trained)).warnings.join()).not.toMatch(/--recipe/);
  expect((await score(trained, { flights: monthsOnly(4) })).warnings.join()).toMatch(/--recipe forecast/);
});
