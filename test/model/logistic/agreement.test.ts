import fc from 'fast-check';
import type { FittedModel } from '../../../core/model/scoring/model-file';
import type { RunContext } from '../../../core/pipeline/contract/outputs';
import { contextFor } from '../../support/steps';
import { SAMPLED, fitRows, flights, isTest, scoresOf, type Flight } from './flights';
import { independent, newton } from './oracle';

type Columns = (rows: Flight[]) => number[][];

const number =
  (name: string, change = (value: number) => value): Columns =>
  (rows) => [rows.map((row) => change(Number(row[name])))];

/** A column for every level, in order, a missing one last. */
const levels =
  (name: string): Columns =>
  (rows) =>
    [...new Set(rows.map((row) => row[name]))]
      .sort((a, b) => (a === null ? 1 : b === null ? -1 : a < b ? -1 : 1))
      .map((level) => rows.map((row) => Number(row[name] === level)));

const times =
  (left: Columns, right: Columns): Columns =>
  (rows) =>
    right(rows).flatMap((b) => left(rows).map((a) => a.map((value, row) => value * b[row])));
const both =
  (...parts: Columns[]): Columns =>
  (rows) =>
    parts.flatMap((part) => part(rows));
const crossed = (left: Columns, right: Columns) => both(left, right, times(left, right));
const hinges = (name: string, knots: number[]) =>
  both(number(name), ...knots.map((knot) => number(name, (it) => Math.max(0, it - knot))));
const lacks =
  (name: string): Columns =>
  (rows) => [rows.map((row) => Number(row[name] === null))];

/** Terms, the columns that they must span, and the values without which a row is left out. */
const MENU: [string, Columns, string[]?][] = [
  ['Year + Month + DayofMonth + DayOfWeek', both(...['Month', 'DayofMonth', 'DayOfWeek'].map(levels))],
  ['Carrier', levels('Carrier'), ['Carrier']],
  ['OriginAirportID + DestAirportID', both(levels('OriginAirportID'), levels('DestAirportID'))],
  ['Carrier:OriginAirportID', times(levels('Carrier'), levels('OriginAirportID')), ['Carrier']],
  ['AltimeterOrigin:DestAirportID', times(number('AltimeterOrigin'), levels('DestAirportID'))],
  ['WindSpeedOrigin * CRSDepTime', crossed(number('WindSpeedOrigin'), number('CRSDepTime')), ['WindSpeedOrigin']],
  ['factor(CRSDepTime) + I(2 * CRSDepTime - 1)', levels('CRSDepTime')],
  ['log1p(RainOrigin) + I(Month^2)', both(number('RainOrigin', Math.log1p), levels('Month'))],
  ['Month * spline(VisibilityOrigin, knots = c(3, 7))', crossed(levels('Month'), hinges('VisibilityOrigin', [3, 7]))],
  ['optional(spline(WindSpeedOrigin, knots = 10))', both(hinges('WindSpeedOrigin', [10]), lacks('WindSpeedOrigin'))],
  ['optional(Carrier)', levels('Carrier')],
];

let context: RunContext;
beforeAll(async () => (context = await contextFor({})));

const training = (rows: Flight[], needed: string[] = []) =>
  rows.filter((row) => !isTest(row) && ['ArrDel15', ...needed].every((name) => row[name] !== null));
const outcomes = (rows: Flight[]) => rows.map((row) => Number(row.ArrDel15));
const withIntercept = (columns: Columns, rows: Flight[]) => [rows.map(() => 1), ...columns(rows)];

function expectSameFit(model: FittedModel, rows: Flight[], expected: { deviance: number; scores: number[] }) {
  expect(model.fit.converged).toBe(true);
  expect(Math.abs(model.fit.deviance / expected.deviance - 1)).toBeLessThan(1e-6);
  const gaps = scoresOf(model, rows).map((score, row) => Math.abs(score - expected.scores[row]));
  expect(gaps.reduce((most, gap) => Math.max(most, gap))).toBeLessThan(3e-4);
}

describe.each([
  ['all rows', undefined],
  ['a sample', SAMPLED],
])('starting from %s', (_, tuning) => {
  test('any formula has the rank, deviance and scores of a dense fit', () =>
    fc.assert(
      fc.asyncProperty(fc.nat(), fc.shuffledSubarray(MENU, { minLength: 1, maxLength: 4 }), async (seed, chosen) => {
        const all = flights(seed, 3200, { missing: 0.06 });
        const { model, rows: counts } = await fitRows(
          context,
          all,
          chosen.map(([text]) => text).join(' + '),
          {},
          tuning,
        );
        const rows = training(
          all,
          chosen.flatMap(([, , needed = []]) => needed),
        );
        const columns = withIntercept(both(...chosen.map(([, columns]) => columns)), rows);
        const kept = independent(columns).map((at) => columns[at]);
        expect([counts.train, model.fit.rank]).toEqual([rows.length, kept.length]);
        expectSameFit(model, rows, newton(kept, outcomes(rows)));
      }),
      { seed: 1, numRuns: Number(process.env.CROSSWIND_TEST_RUNS ?? 12) },
    ));

  test('coefficients and errors are in own units, against first levels, with later collinear columns dropped', async () => {
    const all = flights(2, 6000);
    const terms = 'DayofMonth + DayOfWeek + AltimeterOrigin + Carrier * CRSDepTime + OriginAirportID';
    const { model } = await fitRows(context, all, terms, {}, tuning);
    const rows = training(all);
    const contrasts =
      (name: string): Columns =>
      (rows) =>
        levels(name)(rows).slice(1);
    const parts = [
      contrasts('DayofMonth'),
      contrasts('DayOfWeek'),
      number('AltimeterOrigin'),
      contrasts('Carrier'),
      number('CRSDepTime'),
      contrasts('OriginAirportID'),
      times(contrasts('Carrier'), number('CRSDepTime')),
    ];
    const columns = withIntercept(both(...parts), rows);
    const kept = independent(columns);
    const { beta, errors } = newton(
      kept.map((at) => columns[at]),
      outcomes(rows),
    );

    expect(model.coefficients.map(({ dropped }) => !dropped)).toEqual(columns.map((_, at) => kept.includes(at)));
    expect(model.coefficients.filter(({ dropped }) => dropped).map(({ term }) => term)).toEqual(
      Array(6).fill('DayOfWeek'),
    );
    expect(model.levels.OriginAirportID).toEqual(['98', '99', '100', '101', '102']);
    expect(model.fit.aic).toBe(model.fit.deviance + 2 * kept.length);
    kept.forEach((column, at) => {
      const { estimate, stdError } = model.coefficients[column];
      expect(Math.abs(estimate! - beta[at]) / errors[at]).toBeLessThan(1e-3);
      expect(Math.abs(stdError! / errors[at] - 1)).toBeLessThan(1e-3);
    });
  });

  test('nearly collinear numbers keep their errors', async () => {
    const all = flights(3, 6000);
    const { model } = await fitRows(context, all, 'AltimeterOrigin * CRSDepTime', {}, tuning);
    const rows = training(all);
    const { errors } = newton(
      withIntercept(crossed(number('AltimeterOrigin'), number('CRSDepTime')), rows),
      outcomes(rows),
    );
    model.coefficients.forEach(({ stdError }, at) => expect(Math.abs(stdError! / errors[at] - 1)).toBeLessThan(1e-3));
  });

  test.each([
    ['the reference', '1'],
    ['another', '500'],
  ])('a separated level, %s, is a warning', async (_, airport) => {
    const all = flights(4, 6000).map((row, at) =>
      at % 400 ? row : { ...row, OriginAirportID: Number(airport), ArrDel15: 0 },
    );
    const { model, warnings } = await fitRows(context, all, 'OriginAirportID + Carrier + CRSDepTime', {}, tuning);
    const rows = training(all);
    const columns = withIntercept(both(levels('OriginAirportID'), levels('Carrier'), number('CRSDepTime')), rows);
    const expected = newton(
      independent(columns).map((at) => columns[at]),
      outcomes(rows),
    );
    expectSameFit(model, rows, expected);
    expect(model.coefficients.at(-1)!.stdError! / expected.errors.at(-1)!).toBeCloseTo(1, 3);
    expect(warnings).toEqual([expect.stringMatching(`OriginAirportID has 1 separated level.*: ${airport}\\.`)]);
  });

  test('ridge shrinks every level alike, and standardised numbers', () =>
    fc.assert(
      fc.asyncProperty(fc.nat(), fc.constantFrom(0.01, 3, 500), async (seed, ridge) => {
        const all = flights(seed, 3200);
        const terms = 'DayofMonth + DayOfWeek + Carrier * WindSpeedOrigin + AltimeterOrigin';
        const { model } = await fitRows(context, all, terms, { ridge }, tuning);
        const standard =
          (name: string): Columns =>
          (rows) =>
            number(name)(rows).map((values) => {
              const mean = values.reduce((sum, it) => sum + it) / values.length;
              const spread = Math.sqrt(values.reduce((sum, it) => sum + (it - mean) ** 2, 0) / values.length);
              return values.map((it) => (it - mean) / spread);
            });
        const columns = both(
          levels('DayofMonth'),
          levels('DayOfWeek'),
          crossed(levels('Carrier'), standard('WindSpeedOrigin')),
          standard('AltimeterOrigin'),
        );
        const rows = training(all);
        expectSameFit(model, rows, newton(withIntercept(columns, rows), outcomes(rows), ridge));
        expect([model.penalty, model.fit.aic]).toEqual([ridge, null]);
        expect(model.coefficients.flatMap(({ stdError, z, p }) => stdError ?? z ?? p ?? [])).toEqual([]);
      }),
      { seed: 2, numRuns: 5 },
    ));

  test.each([0, 0.5])('with ridge %d, a rare event with one late flight has its estimate', async (ridge) => {
    for (const late of [0, 150, 300, 450, 600]) {
      const all = flights(7, 6000).map((row, at) =>
        at % 150 ? { ...row, RainOrigin: 0 } : { ...row, RainOrigin: 1, ArrDel15: Number(at === late) },
      );
      const { model } = await fitRows(context, all, 'RainOrigin', { ridge }, tuning);
      expect(model.fit.converged).toBe(true);
      expect(scoresOf(model, all)[0]).toBeCloseTo(1 / 32, 2);
    }
  });

  test('a few complete rows among many are enough', async () => {
    const all = flights(8, 6000).map((row, at) =>
      at % 100 ? { ...row, RainOrigin: 0 } : { ...row, RainOrigin: at + 1 },
    );
    const { model } = await fitRows(context, all, 'log(RainOrigin)', {}, tuning);
    const rows = training(all).filter(({ RainOrigin }) => RainOrigin);
    expectSameFit(model, rows, newton(withIntercept(number('RainOrigin', Math.log), rows), outcomes(rows)));
  });

  test('columns that differ in a single row are not collinear', async () => {
    const all = flights(5, 6000).map((row, at) => ({ ...row, RainOrigin: Number(row.CRSDepTime) + Number(at === 7) }));
    expect((await fitRows(context, all, 'CRSDepTime + RainOrigin', {}, tuning)).model.fit.rank).toBe(3);
  });
});

test.each([1, 3, 25])("with at most %i iterations, the fit takes R's steps", async (maxIterations) => {
  const all = flights(6, 2000);
  const { model, warnings } = await fitRows(context, all, 'CRSDepTime + RainOrigin', { maxIterations });
  const rows = training(all);
  const expected = newton(
    withIntercept(both(number('CRSDepTime'), number('RainOrigin')), rows),
    outcomes(rows),
    0,
    maxIterations,
  );
  expect(model.fit).toMatchObject({ converged: maxIterations === 25, iterations: expected.iterations });
  expect(model.fit.deviance).toBeCloseTo(expected.deviance, 7);
  expect(model.coefficients[2].stdError).toBeCloseTo(expected.errors[2], 9);
  expect(warnings).toEqual(
    maxIterations === 25 ? [] : [expect.stringContaining(`not converge in ${maxIterations} iteration`)],
  );
});
