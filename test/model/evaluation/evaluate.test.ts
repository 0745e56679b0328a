import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { dayOf, isoDate } from '../../../core/base/calendar';
import { writeFrame } from '../../../core/frames/file';
import { frameOf } from '../../../core/frames/rows';
import { compareModels, measureOn, testingOn } from '../../../core/model/evaluation/compare';
import { loadModel } from '../../../core/model/scoring';
import type { ModelFile } from '../../../core/model/scoring/model-file';
import type { Split } from '../../../core/model/split/outputs';
import type { Outputs, RunContext } from '../../../core/pipeline/contract/outputs';
import { evaluate } from '../../../core/pipeline/steps/evaluate';
import { factor, modelOf, numberInput, slope, term, textInput } from '../../support/models';
import { contextFor, runSteps } from '../../support/steps';
import { figuresOf } from './oracle';

const TYPES = {
  ...({ ArrDel15: 'integer', CRSDepTime: 'integer', Wind: 'number', Rain: 'number' } as const),
  ...({ Year: 'factor', Month: 'factor', DayofMonth: 'factor' } as const),
  ...({ Carrier: 'factor', OriginAirportID: 'factor', DestAirportID: 'factor' } as const),
};
const CARRIERS = ['AA', 'O\'Hare"; --,', 'DL'];
const TEST = { from: dayOf(2011, 12, 25), to: dayOf(2012, 2, 10) };

const noise = (at: number, salt: number) => Math.abs(Math.sin(at * 12.9898 + salt) * 43758.5453) % 1;

/** Days are out of order within a month, scores tie often, and each file meets its levels in another order. */
const MONTHS = [
  [2011, 12],
  [2012, 1],
  [2012, 2],
].map(([Year, Month], file) =>
  Array.from({ length: 1500 }, (_, row) => {
    const at = 1500 * file + row;
    const wind = Math.floor(noise(at, 1) * 40) / 10;
    return {
      ...{ Year, Month, DayofMonth: 1 + Math.floor(noise(at, 2) * 28) },
      ArrDel15: at % 31 === 0 ? null : Number(noise(at, 3) < 0.1 + wind / 10),
      CRSDepTime: 6 + (at % 2),
      Carrier: CARRIERS[(row + file) % 3],
      OriginAirportID: 100 + Math.floor(noise(at, 4) ** 2 * 25),
      DestAirportID: at % 97 === 0 ? null : 200 + (at % 5),
      Wind: at % 17 === 0 ? null : Math.fround(wind),
      Rain: at % 3 === 0 ? null : Math.fround(noise(at, 5)),
    };
  }),
);

const MODEL = modelOf(
  [textInput('Carrier'), numberInput('Wind')],
  [
    term(
      'Carrier',
      factor(
        ['Carrier'],
        [
          ['AA', 0],
          [CARRIERS[1], -12],
        ],
        0.1,
      ),
    ),
    term('Wind', slope('Wind', 0.4)),
  ],
);
const RAIN_MODEL = modelOf([numberInput('Rain')], [term('Rain', slope('Rain', 0.5))]);

function scoredBy(model: ModelFile, rows = MONTHS.flat()) {
  const { score } = loadModel(model);
  return rows
    .map((row) => ({
      ...row,
      day: dayOf(row.Year, row.Month, row.DayofMonth),
      late: row.ArrDel15!,
      score: score(row)!,
    }))
    .filter(({ day, late, score }) => day >= TEST.from && day <= TEST.to && late !== null && score !== null);
}

async function needsOf(context: RunContext, model: ModelFile, months = MONTHS) {
  const { workspace } = context;
  const table = await workspace.publish(workspace.refFor('importBinary', 1, null), context, async (folder) => {
    months.forEach((rows, at) => writeFrame(join(folder, `${at}.arrow`), frameOf(TYPES, rows)));
    return null;
  });
  const columns = Object.entries(TYPES).map(([name, type]) => {
    const levels = [...new Set(months.flat().map((row) => String(row[name as keyof typeof TYPES])))].sort();
    return type === 'factor' ? { name, type, missing: 0, levels } : { name, type, missing: 0, low: 0, high: 1 };
  });
  const described = months.map((rows, at) => {
    const days = rows.map((row) => dayOf(row.Year, row.Month, row.DayofMonth));
    return {
      name: `${at}.arrow`,
      rows: rows.length,
      blocks: 1,
      days: days.length ? { from: Math.min(...days), to: Math.max(...days) } : null,
    };
  });
  const description = { format: 1 as const, rows: 0, blocks: 0, columns, files: described };
  const split: Split = { test: TEST, train: { from: 0, to: TEST.from - 1 }, trainFiles: [0], testFiles: [0, 1, 2] };
  const { files } = await workspace.gather('fit', { 'model.json': JSON.stringify(model) }, context);
  const fit = { model: files[0] } as Outputs['fit'];
  return { importBinary: { folder: table.ref, files: table.files, description, digest: table.digest }, split, fit };
}

async function evaluated(overrides: Partial<RunContext> = {}, months = MONTHS) {
  const context = await contextFor({}, overrides);
  const { outputs, workspace } = await runSteps([evaluate], {}, context, await needsOf(context, MODEL, months));
  const { evaluation, predictions, sample } = outputs.evaluate;
  const lines = await workspace.withFiles([predictions, sample], async (paths) =>
    paths.map((path) => readFileSync(path, 'utf8').trimEnd().split('\n')),
  );
  return { evaluation, predictions: lines[0], sample: lines[1] };
}

const quoted = (carrier: string) => (carrier === CARRIERS[1] ? `"O'Hare""; --,"` : carrier);
const rows = scoredBy(MODEL);
let found: Awaited<ReturnType<typeof evaluated>>;
beforeAll(async () => void (found = await evaluated()));

test('the baselines are the smoothed late shares of the training flights', () => {
  const training = MONTHS[0].filter((row) => row.DayofMonth < 25 && row.ArrDel15 !== null);
  const shareOf = (own: typeof training, usual: number, added: number) =>
    (own.filter((row) => row.ArrDel15).length + added * usual) / (own.length + added);
  const constant = shareOf(training, 0, 0);
  const history = rows.map((row) => {
    const hour = training.filter(({ CRSDepTime }) => CRSDepTime === row.CRSDepTime);
    const keys = ['Carrier', 'OriginAirportID', 'DestAirportID'] as const;
    const alike = hour.filter((other) => keys.every((key) => other[key] === row[key]));
    return { ...row, score: shareOf(alike, shareOf(hour, constant, 25), 25) };
  });
  const [flat, learnt] = [rows.map((row) => ({ ...row, score: constant })), history].map(figuresOf);
  expect(found.evaluation.baselines).toEqual({
    constant: { auc: 0.5, logLoss: expect.closeTo(flat.logLoss, 9) },
    history: { auc: expect.closeTo(learnt.auc, 6), logLoss: expect.closeTo(learnt.logLoss, 6) },
  });
});

test("an input's worst value is the one with the highest mean score", () => {
  expect(found.evaluation.worst).toEqual({ Carrier: { value: 'DL' }, Wind: { value: 'high' } });
});

test('the figures are those of the test rows that have an outcome and a score', () => {
  const { auc, logLoss, brier, aucInterval } = figuresOf(rows);
  expect(found.evaluation).toMatchObject({
    rows: rows.length,
    late: rows.filter(({ late }) => late).length,
    metrics: { auc, logLoss: expect.closeTo(logLoss, 12), brier: expect.closeTo(brier, 12) },
    aucInterval: aucInterval.map((end) => expect.closeTo(end, 10)),
  });
});

test('each month, carrier and busy airport has the AUC of its own flights', () => {
  const groupsBy = (nameOf: (row: (typeof rows)[number]) => string) =>
    [...new Set(rows.map(nameOf))].sort().map((group) => {
      const its = rows.filter((row) => nameOf(row) === group);
      return { group, rows: its.length, late: its.filter(({ late }) => late).length, auc: figuresOf(its).auc };
    });
  const busiestFirst = (a: { rows: number }, b: { rows: number }) => b.rows - a.rows;
  expect(found.evaluation.byMonth).toEqual(groupsBy(({ day }) => isoDate(day).slice(0, 7)));
  expect(found.evaluation.byCarrier).toEqual(groupsBy(({ Carrier }) => Carrier).sort(busiestFirst));
  expect(found.evaluation.byAirport).toEqual(
    groupsBy((row) => String(row.OriginAirportID))
      .sort(busiestFirst)
      .slice(0, 20),
  );
});

test("a term's influence is the mean size of its share", () => {
  const explained = rows.map((row) => loadModel(MODEL).explain(row)!.terms);
  const exact = [0, 1].map((at) => explained.reduce((sum, terms) => sum + Math.abs(terms[at].share), 0) / rows.length);
  // It is taken from a sample of the larger blocks.
  expect(found.evaluation.influence.map((size, at) => size / exact[at])).toEqual([
    expect.closeTo(1, 1),
    expect.closeTo(1, 1),
  ]);
});

test('the predictions file has a line for each of them, in order', () => {
  const [header, ...lines] = found.predictions;
  expect(header).toBe('FlightDate,Carrier,OriginAirportID,DestAirportID,ArrDel15,ArrDel15_Pred');
  expect(lines.map((line) => line.replace(/,[^,]*$/, ''))).toEqual(
    rows.map((row) =>
      [isoDate(row.day), quoted(row.Carrier), row.OriginAirportID, row.DestAirportID, row.late].join(','),
    ),
  );
  const errors = lines.map((line, at) => Math.abs(Number(line.split(',').at(-1)) / rows[at].score - 1));
  expect(Math.max(...errors)).toBeLessThan(1e-8);
});

test('the sample is the first 1,000 of them, across files, with numbers that read back exactly', () => {
  expect(found.sample).toEqual([
    'Carrier,Wind,ArrDel15,ArrDel15_Pred',
    ...rows.slice(0, 1000).map((row) => [quoted(row.Carrier), row.Wind, row.late, row.score].join(',')),
  ]);
});

test('one thread with 2 KiB, which spills every 32 rows and merges twice, gives the very same', async () => {
  expect(await evaluated({ resources: { threads: 1, memoryBytes: 2048 } })).toEqual(found);
});

test.each([
  ['one class', { ArrDel15: 0 }, /one class in the test period 2011-12-25\.\.2012-02-10: .* all on time/],
  ['no score', { Wind: null }, /No flight of the test period/],
])('a test period with %s is refused', async (_, change, message) => {
  const months = MONTHS.map((month) => month.map((row) => ({ ...row, ...change })));
  await expect(evaluated({}, months)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});

describe('comparing two models', () => {
  async function compared(champion: ModelFile, months = MONTHS) {
    const context = await contextFor({});
    const { importBinary, split } = await needsOf(context, MODEL, months);
    const data = { binary: importBinary, split, airports: [] };
    return compareModels(context, data, MODEL, champion);
  }

  test('takes what is known of the challenger only where the terms are the same', async () => {
    const context = await contextFor({});
    const { importBinary, split } = await needsOf(context, MODEL, MONTHS);
    const data = { binary: importBinary, split, airports: [] };
    const { challenger: measured } = (await compareModels(context, data, MODEL, MODEL))!;
    for (const champion of [{ ...MODEL, intercept: MODEL.intercept + 1 }, RAIN_MODEL]) {
      const expected = await compareModels(context, data, MODEL, champion);
      expect(await compareModels(context, { ...data, measured }, MODEL, champion)).toEqual(expected);
    }
  });

  test('measures a champion on overlapping periods together as it does on each alone', async () => {
    const context = await contextFor({});
    const { importBinary: binary, split } = await needsOf(context, MODEL, MONTHS);
    const { from, to } = split.test;
    const periods = [split.test, { from: from + 3, to }, { from, to: to - 3 }, { from: to + 900, to: to + 901 }];
    const testSets = periods.map((days) => ({ binary, split: testingOn(binary, days), airports: [] }));
    const together = await measureOn(context, testSets, MODEL);
    expect(together).toEqual((await Promise.all(testSets.map((one) => measureOn(context, [one], MODEL)))).flat());
    expect(together.map((measured) => measured && measured.rows < together[0]!.rows)).toEqual([
      false,
      true,
      true,
      undefined,
    ]);
  });

  test('counts only the rows that both can score', async () => {
    const common = scoredBy(RAIN_MODEL, rows);
    const performance = (model: ModelFile) => {
      const { auc, logLoss } = figuresOf(scoredBy(model, common));
      return { rows: common.length, metrics: { auc, logLoss: expect.closeTo(logLoss, 12) } };
    };
    expect(common.length).toBeLessThan(rows.length);
    expect(await compared(RAIN_MODEL)).toMatchObject({
      challenger: performance(MODEL),
      champion: performance(RAIN_MODEL),
    });
  });

  test('gives nothing if the champion needs another column, or can score no row', async () => {
    expect(await compared(modelOf([numberInput('Gust')], [term('Gust', slope('Gust', 1))]))).toBeUndefined();
    expect(
      await compared(
        RAIN_MODEL,
        MONTHS.map((month) => month.map((row) => ({ ...row, Rain: null }))),
      ),
    ).toBeUndefined();
  });
});
