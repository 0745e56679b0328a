import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../../../core/flights/simulation/random';
import { frameOf } from '../../../core/frames/rows';
import { modelAsOnnx } from '../../../core/model/export/onnx';
import { fitModel } from '../../../core/model/logistic/fit';
import { predictorOf } from '../../../core/model/predictor/predictor-of';
import { loadModel } from '../../../core/model/scoring';
import type { FittedModel } from '../../../core/model/scoring/model-file';
import { fitTrees } from '../../../core/model/trees/fit';
import { scratch } from '../../support/folders';
import { LIGHTGBM_PYTHON, describeWithLightgbm, runningContext } from '../../support/lightgbm';
import { onnxScores } from '../export/engines';
import { type Flight, flights, isTest, tableOf, taskOf } from '../logistic/flights';

const TERMS = 'CRSDepTime + optional(Carrier + OriginAirportID + WindSpeedOrigin + VisibilityOrigin + DayofMonth)';

/** Flights whose delays come from pairs of columns, which a sum of effects can't follow. */
function tangledFlights(count: number) {
  const random = new Random(2);
  return flights(1, count, { missing: 0.1, airports: 12 }).map((flight): Flight => {
    const evening = (flight.Carrier === 'AA') === Number(flight.CRSDepTime) > 14;
    const windy =
      (flight.WindSpeedOrigin === null || Number(flight.WindSpeedOrigin) > 12) === Number(flight.VisibilityOrigin) < 4;
    const chance =
      0.05 + 0.4 * Number(evening) + 0.2 * Number(windy) + 0.2 * (Number(flight.OriginAirportID) % 2) * Number(evening);
    return { ...flight, ArrDel15: flight.ArrDel15 === null ? null : Number(random.uniform() < chance) };
  });
}

async function grow(
  rows: Flight[],
  { threads = 1, memoryBytes = 2 ** 30, test = undefined as string | undefined } = {},
) {
  const context = await runningContext({ resources: { threads, memoryBytes } });
  const task = taskOf(await tableOf(context, rows), TERMS, {}, test);
  const { model: base, rows: counts } = await fitModel(context, task);
  const booster = join(scratch(), 'trees.txt');
  const exec: typeof context.exec = async (words, options) => {
    // So few rows would get only one thread.
    const job = join(words[2], 'job.json');
    writeFileSync(job, readFileSync(job, 'utf8').replace('"num_threads":1', `"num_threads":${threads}`));
    const printed = await context.exec(words, options);
    copyFileSync(join(words[2], 'trees.txt'), booster);
    return printed;
  };
  const grown = await fitTrees({ ...context, exec }, { ...task, base, python: LIGHTGBM_PYTHON! });
  return { ...grown, model: JSON.parse(JSON.stringify(grown.model)) as FittedModel, base, counts, booster };
}

function scoresOf(model: FittedModel, rows: Flight[]) {
  const types = model.inputs.map(({ name, type }) => [name, type === 'text' ? 'factor' : 'number'] as const);
  return [...predictorOf(model).predict(frameOf(Object.fromEntries(types), rows)).scores];
}

function largestGap(found: (number | null)[], wanted: number[]) {
  expect(found.map((score) => score === null || Number.isNaN(score))).toEqual(wanted.map(Number.isNaN));
  return Math.max(...wanted.map((score, at) => Math.abs(found[at]! - score) || 0));
}

describeWithLightgbm()('trees', () => {
  const rows = tangledFlights(24_000);
  const tested = rows.filter((row) => isTest(row) && row.ArrDel15 !== null);
  let grown: Awaited<ReturnType<typeof grow>>;
  let awkward: Flight[];
  beforeAll(async () => {
    grown = await grow(rows);
    const { features, trees } = grown.model.forest!;
    const onThresholds = trees[0].feature.flatMap((at, split) =>
      features[at].levels ? [] : { [features[at].column]: Math.fround(trees[0].threshold[split]) },
    );
    const changes = [
      ...onThresholds,
      { Carrier: 'ZZ' },
      { OriginAirportID: 5 },
      { OriginAirportID: null },
      { VisibilityOrigin: null },
      { WindSpeedOrigin: -1e9 },
      { CRSDepTime: null },
    ];
    awkward = tested.map((row, at) => (at % 3 ? row : { ...row, ...changes[(at / 3) % changes.length] }) as Flight);
  });

  test('learn what the regression misses, from its very rows, and stop on the latest training days', () => {
    const [before, after] = [grown.base, grown.model].map(
      (model) =>
        scoresOf(model, tested).reduce((sum, p, at) => sum - Math.log(tested[at].ArrDel15 ? p : 1 - p), 0) /
        tested.length,
    );
    expect(after).toBeLessThan(before - 0.05);
    const { features, trees, stopping } = grown.model.forest!;
    const lastDay = tested[0].day - 1;
    expect(stopping.days).toEqual({ from: lastDay - 3, to: lastDay });
    expect(stopping.losses.indexOf(Math.min(...stopping.losses))).toBe(trees.length);
    expect(trees[0].rows.reduce((sum, count) => sum + count)).toBe(grown.counts.train);
    expect(features.map(({ column }) => column)).not.toContain('DayofMonth');
    expect([grown.model.format, grown.warnings]).toEqual([2, []]);
  });

  test('score as LightGBM does, with missing values, new levels and values on a threshold', () => {
    const numbers = awkward.map((row) =>
      grown.model.forest!.features.map(({ column, levels, values }) =>
        levels ? (values![levels.indexOf(String(row[column]))] ?? null) : row[column],
      ),
    );
    const script = join(__dirname, 'lightgbm-scores.py');
    const added = JSON.parse(
      execFileSync(LIGHTGBM_PYTHON!, [script, grown.booster], { input: JSON.stringify(numbers) }).toString(),
    );
    const theirs = scoresOf(grown.base, awkward).map((p, at) => 1 / (1 + ((1 - p) / p) * Math.exp(-added[at])));
    expect(awkward.length).toBeGreaterThan(4096);
    expect(largestGap(scoresOf(grown.model, awkward), theirs)).toBeLessThan(1e-6);
  });

  test('score the same in crosswind/model and ONNX', () => {
    const wanted = scoresOf(grown.model, awkward);
    expect(largestGap(awkward.map(loadModel(grown.model).score), wanted)).toBeLessThan(1e-9);
    const texts = awkward.map((row) =>
      Object.fromEntries(Object.entries(row).map(([name, cell]) => [name, String(cell ?? '')])),
    );
    const file = join(scratch({ 'model.onnx': modelAsOnnx(grown.model) }), 'model.onnx');
    expect(largestGap(onnxScores([file], texts)[0], wanted)).toBeLessThan(1e-5);
  });

  test('are the same with other threads, and other outcomes on the test days', async () => {
    const rewritten = rows.map((row) => (isTest(row) ? { ...row, ArrDel15: row.day % 2 } : row));
    const again = await grow(rewritten, { threads: 2 });
    expect(again.model.forest).toEqual(grown.model.forest);
  });

  test('leave the regression as it is where they find nothing', async () => {
    const few = rows.filter((_, at) => at % 120 === 0);
    const { model, base, warnings } = await grow(few);
    expect(warnings).toEqual([expect.stringContaining('No tree helped')]);
    expect(tested.slice(0, 50).map(loadModel(model).score)).toEqual(tested.slice(0, 50).map(loadModel(base).score));
  });

  test.each([
    [
      { memoryBytes: 2 ** 27 },
      /training flights in about 1\d\d\.\d MiB, and memory is 128\.0 MiB\. Give the worker --memory 256MiB/,
    ],
    [{ test: 'last:19d' }, /two training days/],
  ])('are refused with %j', async (options, message) => {
    await expect(
      grow(
        rows.filter((_, at) => at % 10 === 0),
        options,
      ),
    ).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(message),
    });
  });
});
