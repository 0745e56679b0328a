import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { dayOf, isoDate } from '../../../core/base/calendar';
import { formatPeriod } from '../../../core/base/period';
import { outcomeOf } from '../../../core/flights/features/outcome';
import { Random } from '../../../core/flights/simulation/random';
import { resampleDays } from '../../../core/model/evaluation/resample';
import { foldsOf } from '../../../core/model/split/folds';
import { backtest, type Backtest } from '../../../core/pipeline/backtest/backtest';
import { jobHere } from '../../../core/engine/threads/job';
import { crosswind, crosswindJson } from '../../support/cli';
import { scratch } from '../../support/folders';
import { contextFor } from '../../support/steps';
import { flagsOf, rewriteFlights, smallData } from '../../support/training';
import { trainHere } from '../fitting/support';

describe('folds', () => {
  const days = Array.from({ length: 10 }, (_, at) => dayOf(2012, 1, 1 + at));
  const folds = (count: number, options = {}) =>
    foldsOf(days, count, options).map(({ train, test }) =>
      [train, test].map(formatPeriod).join(' ').replaceAll('2012-01-', ''),
    );

  test.each([
    [2, {}, ['01..04 05..07', '01..07 08..10']],
    [2, { test: '2012-01-04..2012-01-07' }, ['01..03 04..05', '01..05 06..07']],
    [2, { test: 'last:4d', trainOn: 'last:5d' }, ['04..06 07..08', '06..08 09..10']],
    [2, { test: 'last:2d', trainOn: '2012-01-03..2012-01-31' }, ['03..08 09..09', '03..09 10..10']],
  ])('%i of %j', (count, options, expected) => expect(folds(count, options)).toEqual(expected));

  test.each([
    [10, {}, /9 days of flights, too few for 10 folds/],
    [3, { test: 'last:2d' }, /2 days of flights, too few/],
    [2, { test: '2012-01' }, /no earlier flights to train on/],
  ])('%i of %j are refused', (count, options, message) => expect(() => folds(count, options)).toThrow(message));
});

test('the interval is that of days, however many flights a day has', async () => {
  // Every flight of a day fares alike, so a day's log loss is one of two numbers.
  const random = new Random(7);
  const outcomes = Array.from({ length: 100 }, () => Number(random.uniform() < 0.3));
  const lines = outcomes.flatMap((late, day) => Array(50).fill(`${isoDate(day)},${late},${late ? 0.5 : 0.2}`));
  const path = join(scratch({ 'a.csv': ['FlightDate,ArrDel15,ArrDel15_Pred', ...lines, ''].join('\n') }), 'a.csv');
  const { metrics, intervals } = await resampleDays({ paths: [path], outcome: outcomeOf() }, jobHere());
  const share = outcomes.filter(Boolean).length / 100;
  expect(metrics).toMatchObject({
    auc: 1,
    logLoss: expect.closeTo(-share * Math.log(0.5) - (1 - share) * Math.log(0.8), 5),
  });
  const error = Math.log(0.8 / 0.5) * Math.sqrt((share * (1 - share)) / 100);
  expect((intervals.logLoss[1] - intervals.logLoss[0]) / (2 * 1.96 * error)).toBeCloseTo(1, 0.7);
});

describe('a backtest', () => {
  const files = smallData();
  const options = {
    ...files,
    formula: 'ArrDel15 ~ Carrier + CRSDepTime',
    ridge: 'auto',
    test: '2012-02..2012-03',
  } as const;
  const workspace = join(scratch(), 'workspace');
  let result: Backtest;

  beforeAll(async () => {
    result = await crosswindJson<Backtest>(['backtest', ...flagsOf({ ...options, folds: 3, workspace })]);
  });

  test("has train's figures for each fold, their spread and an interval, and adds no version", async () => {
    const { folds, spread, pooled } = result;
    expect(folds.map(({ test }) => test)).toEqual([
      '2012-02-01..2012-02-20',
      '2012-02-21..2012-03-11',
      '2012-03-12..2012-03-31',
    ]);
    const { evaluation, rows } = await trainHere({
      ...options,
      trainOn: '2012-01-01..2012-02-20',
      test: folds[1].test,
    });
    expect(folds[1]).toMatchObject({ rows, metrics: evaluation.metrics });

    const [a, b, c] = folds.map(({ metrics }) => metrics.auc);
    expect(spread.auc.mean).toBeCloseTo((a + b + c) / 3, 12);
    expect(spread.auc.sd).toBeCloseTo(Math.sqrt(((a - b) ** 2 + (b - c) ** 2 + (a - c) ** 2) / 6), 12);
    const total = (valueOf: (fold: Backtest['folds'][number]) => number) => folds.map(valueOf).reduce((x, y) => x + y);
    expect(pooled.metrics.logLoss).toBeCloseTo(
      total((it) => it.rows.test * it.metrics.logLoss) / total((it) => it.rows.test),
      5,
    );
    expect(pooled.days).toBe(60);
    expect(pooled.intervals.auc[0]).toBeLessThan(pooled.metrics.auc);
    expect(pooled.intervals.auc[1]).toBeGreaterThan(pooled.metrics.auc);
    expect(existsSync(join(workspace, 'models'))).toBe(false);
  });

  test('repeats exactly, as text too', async () => {
    const { stdout, stderr } = await crosswind([
      'backtest',
      ...flagsOf({ ...options, folds: 3, workspace }),
      '--refit',
    ]);
    expect(stdout).toMatch(new RegExp(`95% interval, from +${result.pooled.intervals.auc[0].toFixed(4)}`));
    expect(stderr).toMatch(/ignores --refit/);
  });

  test('of a fold is blind to all later days, in its search for the penalty too', async () => {
    const changed = smallData();
    rewriteFlights(
      changed.flights,
      (name) => name.includes('201203'),
      (was) => !was,
    );
    const { folds } = await backtest(await contextFor({ ...options, ...changed }), 3);
    expect(folds[0].metrics).toEqual(result.folds[0].metrics);
    expect(folds[2].metrics).not.toEqual(result.folds[2].metrics);
  });

  test('needs at least two folds', async () => {
    expect(await crosswind(['backtest', ...flagsOf(files), '--folds', '1'])).toMatchObject({
      status: 2,
      error: expect.stringContaining('--folds'),
    });
  });
});
