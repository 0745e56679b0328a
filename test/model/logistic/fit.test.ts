import { readFileSync } from 'node:fs';
import { fitModel } from '../../../core/model/logistic/fit';
import { faultOf } from '../../../core/model/scoring/check';
import type { FittedModel } from '../../../core/model/scoring/model-file';
import { refitSplit } from '../../../core/model/split/split';
import type { RunContext } from '../../../core/pipeline/contract/outputs';
import { fit } from '../../../core/pipeline/steps/fit';
import { split } from '../../../core/pipeline/steps/split';
import { scratch } from '../../support/folders';
import { contextFor, runSteps } from '../../support/steps';
import { SAMPLED, TEST, fitRows, flights, isTest, scoresOf, tableOf, taskOf, type Flight } from './flights';

const RICH = 'DayofMonth + Carrier * spline(RainOrigin) + OriginAirportID + optional(spline(WindSpeedOrigin))';

let context: RunContext;
beforeAll(async () => (context = await contextFor({})));

const logOddsOf = (model: FittedModel, rows: Flight[]) => scoresOf(model, rows).map((p) => Math.log(p / (1 - p)));
const mean = (values: ArrayLike<number>) => Array.from(values).reduce((sum, value) => sum + value) / values.length;

describe('the step', () => {
  test('counts every row, leaves a model that scores the test rows, and is cached', async () => {
    const all = flights(1, 3000, { missing: 0.1 });
    const given = { importBinary: await tableOf(context, all, 3) };
    const options = { formula: 'ArrDel15 ~ Carrier + log(WindSpeedOrigin)', test: TEST };
    const run = (more = {}) => runSteps([split, fit], { ...options, ...more }, { workspace: context.workspace }, given);
    const { outputs, summaries, warnings } = await run();
    const model = await context.workspace.withFiles([outputs.fit.model], async ([path]) =>
      JSON.parse(readFileSync(path, 'utf8')),
    );

    const known = all.filter(({ ArrDel15 }) => ArrDel15 !== null);
    const scores = scoresOf(model, known);
    const scored = known.filter((_, row) => !Number.isNaN(scores[row]));
    const test = scored.filter(isTest).length;
    const rows = {
      flights: 3000,
      noOutcome: 3000 - known.length,
      incomplete: known.length - scored.length,
      train: scored.length - test,
      test,
    };
    expect(summaries.fit).toEqual({ rows, fit: model.fit });
    expect([faultOf(model), warnings, model.levels]).toEqual([undefined, [], { Carrier: ['9E', 'AA', 'UA'] }]);
    expect(model.inputs.map(({ name }: { name: string }) => name)).toEqual(['Carrier', 'WindSpeedOrigin']);

    expect((await run({ name: 'other', promotionTolerance: 0.5 })).steps[1].cached).toBe(1);
    expect((await run({ maxIterations: 2 })).steps[1].cached).toBe(0);
  });
});

describe('repeating', () => {
  test.each([0, 'auto'] as const)('with ridge %s, any number of threads gives the same bits', async (ridge) => {
    const task = taskOf(await tableOf(context, flights(2, 6000, { missing: 0.1 }), 5), RICH, { ridge });
    const fitWith = (threads: number, memoryBytes: number) =>
      fitModel({ ...context, resources: { threads, memoryBytes } }, task, SAMPLED);
    const alone = await fitWith(1, 2 ** 30);
    expect(await fitWith(3, 2 ** 30)).toEqual(alone);
    expect(await fitWith(2, 1)).toEqual(alone);
  });

  test('knots do not depend on the partitions', async () => {
    const all = flights(3, 6000, { missing: 0.1 });
    const fits = [1, 7].map(async (files) =>
      fitModel(context, taskOf(await tableOf(context, all, files), RICH), SAMPLED),
    );
    const [whole, parted] = (await Promise.all(fits)).map(({ model }) => model);
    expect(parted.coefficients.map(({ level }) => level)).toEqual(whole.coefficients.map(({ level }) => level));
    expect(parted.fit.deviance / whole.fit.deviance).toBeCloseTo(1, 7);
  });

  test.each([0, 'auto'] as const)(
    'with ridge %s, a stopped fit goes on from its checkpoints to the same bits',
    async (ridge) => {
      const task = taskOf(await tableOf(context, flights(4, 6000)), RICH, { ridge });
      const tuning = { ...SAMPLED, checkpointAfterMs: 0 };
      const { store } = context.workspace;
      const writes = jest.spyOn(store, 'write');
      const calm = await fitModel(context, task, tuning);
      const passes = writes.mock.calls.length;

      const stop = new AbortController();
      const progress = (text: string) => void (text === 'iteration 2' && stop.abort(new Error('stopped')));
      await expect(fitModel({ ...context, signal: stop.signal, progress }, task, tuning)).rejects.toThrow('stopped');
      const kept = await store.list('checkpoints/');
      expect(kept.length).toBeGreaterThan(3);
      await store.write(kept[0].key, Buffer.from('damaged'));

      writes.mockClear();
      expect(await fitModel(context, task, tuning)).toEqual(calm);
      expect(writes).toHaveBeenCalledTimes(passes - kept.length + 1);
      expect(await store.list('checkpoints/')).toEqual([]);
      writes.mockRestore();
    },
  );

  test('test rows have no say in the model, its knots or its penalty', async () => {
    const all = flights(5, 4000, { missing: 0.1 });
    const others = flights(6, 4000, { airports: 9 });
    const changed = all.map((row, at) => (isTest(row) ? { ...others[at], RainOrigin: 50 + at } : row));
    const { model } = await fitRows(context, all, RICH, { ridge: 'auto' });
    const { model: other } = await fitRows(context, changed, RICH, { ridge: 'auto' });
    expect(other).toEqual(model);
  });
});

describe('the penalty', () => {
  test('is heavy for noise and light for signal', async () => {
    const all = flights(7, 6000, { airports: 150 });
    const penaltyFor = async (terms: string) => (await fitRows(context, all, terms, { ridge: 'auto' })).model.penalty;
    expect(await penaltyFor('DestAirportID')).toBeGreaterThanOrEqual(100);
    expect(await penaltyFor('OriginAirportID')).toBeLessThanOrEqual(10);
  });

  test('has a default where there is one training day', async () => {
    const task = taskOf(await tableOf(context, flights(8, 2000)), 'Carrier', { ridge: 'auto' }, 'last:19d');
    const { model, warnings } = await fitModel(context, task);
    expect([model.penalty, warnings]).toEqual([30, [expect.stringContaining('too few training days')]]);
  });
});

describe('scoring', () => {
  test('an unseen level gets the mean effect, and each term knows its mean', async () => {
    const all = flights(9, 3000, { missing: 0.1 }).filter((row) => row.Carrier !== null && row.ArrDel15 !== null);
    const { model } = await fitRows(context, all, RICH);
    const rows = all.filter((row) => !isTest(row));
    const elsewhere = rows.map((row) => ({ ...row, OriginAirportID: 'new' }));
    expect(mean(logOddsOf(model, elsewhere))).toBeCloseTo(mean(logOddsOf(model, rows)), 9);
    for (const term of model.terms) {
      expect(term.mean).toBeCloseTo(mean(logOddsOf({ ...model, intercept: 0, terms: [term] }, rows)), 5);
    }
  });

  test('an optional term scores a missing value that training never saw', async () => {
    const all = flights(10, 2000);
    const { model } = await fitRows(context, all, 'optional(Carrier * spline(WindSpeedOrigin, 2))');
    expect(model.coefficients.filter(({ level }) => level?.includes('missing'))).toEqual([]);
    expect(scoresOf(model, [{ ...all[0], Carrier: null, WindSpeedOrigin: null }])[0]).toBeGreaterThan(0);
  });
});

describe('awkward data', () => {
  const all = flights(11, 2000);
  const where = (change: (row: Flight, at: number) => object | false) =>
    all.map((row, at) => ({ ...row, ...change(row, at) }));

  test('terms without a training value are dropped first', async () => {
    const rows = where((row) => ({ AltimeterOrigin: null, RainOrigin: isTest(row) ? 1 : null }));
    const fitted = await fitRows(context, rows, 'Carrier * AltimeterOrigin + optional(RainOrigin)');
    expect(fitted.rows.incomplete).toBe(0);
    expect(fitted.model.inputs).toEqual([{ name: 'Carrier', type: 'text' }]);
    expect(fitted.warnings).toEqual([
      expect.stringContaining(': AltimeterOrigin, RainOrigin, Carrier:AltimeterOrigin.'),
    ]);
  });

  test('losing over a fifth of the rows is a warning that names the terms', async () => {
    const lacking = async (share: number) =>
      (
        await fitRows(
          context,
          where((_, at) => at % 100 < share && { RainOrigin: null }),
          'Carrier + sqrt(RainOrigin)',
        )
      ).warnings;
    expect(await lacking(20)).toEqual([]);
    expect(await lacking(21)).toEqual([expect.stringMatching(/^21% .* lack sqrt\(RainOrigin\) \(420\)\./)]);
  });

  test.each([0, 5])(
    'with ridge %d, a constant number is dropped and a constant factor has no column',
    async (ridge) => {
      const { model } = await fitRows(
        context,
        where(() => ({ AltimeterOrigin: 29.92 })),
        'Year + spline(AltimeterOrigin) + AltimeterOrigin',
        { ridge },
      );
      expect(model.coefficients.map(({ dropped }) => dropped)).toEqual([undefined, true, true]);
      expect(model.fit.deviance).toBeCloseTo(model.fit.nullDeviance, 6);
    },
  );

  test('a number that separates the outcomes gives a finite model', async () => {
    const { model } = await fitRows(
      context,
      where((row) => ({ ArrDel15: Number(Number(row.CRSDepTime) > 15) })),
      'CRSDepTime + Carrier',
    );
    expect([faultOf(model), model.fit.deviance < 0.01]).toEqual([undefined, true]);
  });

  test.each<[RegExp, (row: Flight) => object | false]>([
    [/training period 2012-01-22..2012-02-06 has only one class.*on time/, (row) => !isTest(row) && { ArrDel15: 0 }],
    [/test period 2012-02-07..2012-02-10 has only one class.*late/, (row) => isTest(row) && { ArrDel15: 1 }],
    [/test period .* has no flight with an outcome/, (row) => isTest(row) && { ArrDel15: null }],
    [
      /test period .* has no flight with every term's value. Rows lack RainOrigin/,
      (row) => isTest(row) && { RainOrigin: null },
    ],
    [/RainOrigin has values beyond/, () => ({ RainOrigin: 1e20 })],
  ])('is refused: %s', async (message, change) => {
    await expect(fitRows(context, where(change), 'RainOrigin')).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(message),
    });
  });

  test.each(['OriginAirportID:DestAirportID', 'OriginAirportID:spline(WindSpeedOrigin, 30)'])(
    '%s has too many columns',
    async (term) => {
      const fitted = fitRows(context, flights(12, 7000, { airports: 200 }), term);
      await expect(fitted).rejects.toMatchObject({
        name: 'InputError',
        message: expect.stringContaining('limit of 4000 columns'),
      });
      await expect(fitted).rejects.toThrow(term);
    },
  );
});

test("with many rows, a poorer basis's shortcuts cost it next to nothing", async () => {
  const all = flights(5, 12_000);
  const schedule = 'Carrier * spline(CRSDepTime) + OriginAirportID';
  const table = await tableOf(context, all);
  const task = taskOf(table, `${schedule} + optional(spline(WindSpeedOrigin))`, { ridge: 100 });
  const { model } = await fitModel(context, { ...task, history: { designEffect: 1, eras: [], records: [] } }, SAMPLED);
  const [poorer] = model.poorer!;
  const exact = await fitModel(context, taskOf(table, schedule, { ridge: model.penalty }));
  expect([model.basis, poorer.basis, poorer.penalty]).toEqual(['weather', 'schedule', model.penalty]);
  const [ours, theirs] = [{ ...model, ...poorer }, exact.model].map((fitted) => scoresOf(fitted, all));
  expect(mean(ours.map((score, row) => Math.abs(score - theirs[row])))).toBeLessThan(0.001);
});

test("a refit that adds the test days to the first fit's rows, and starts from its coefficients, ends as a new fit does", async () => {
  const all = flights(6, 12_000, { missing: 0.1 }).map((it, row) =>
    isTest(it) && row % 9 === 0 ? { ...it, Carrier: 'NEW' } : it,
  );
  const terms = 'Carrier + spline(CRSDepTime) + OriginAirportID + optional(spline(WindSpeedOrigin))';
  const history = { designEffect: 1, eras: [], records: [] };
  const first = { ...taskOf(await tableOf(context, all, 3), terms, { ridge: 'auto' }), history };
  const [task, leftovers] = [
    { ...first, split: refitSplit(first.split) },
    { folder: scratch(), starts: new Map() },
  ];
  await fitModel(context, { ...first, leftovers }, SAMPLED);
  expect(leftovers).toHaveProperty('training');
  const [ours, exact] = [await fitModel(context, { ...task, leftovers }, SAMPLED), await fitModel(context, task)];
  const {
    levels,
    inputs,
    fit: { nullDeviance },
  } = exact.model;
  expect([ours.rows.train, ours.model.levels, ours.model.fit.nullDeviance]).toEqual([
    exact.rows.train,
    levels,
    nullDeviance,
  ]);
  expect(ours.model.inputs.map(({ name }) => name)).toEqual(inputs.map(({ name }) => name));
  const [scores, wanted] = [ours, exact].map(({ model }) => scoresOf(model, all).filter(Number.isFinite));
  expect(mean(scores.map((score, row) => Math.abs(score - wanted[row])))).toBeLessThan(0.001);
});
