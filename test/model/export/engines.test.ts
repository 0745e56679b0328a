import { join } from 'node:path';
import { frameOf } from '../../../core/frames/rows';
import { modelAsOnnx } from '../../../core/model/export/onnx';
import { caseDepthOf, modelAsSql } from '../../../core/model/export/sql';
import { predict } from '../../../core/model/predictor/predict';
import { loadModel } from '../../../core/model/scoring';
import { scratch } from '../../support/folders';
import {
  type Engine,
  LOADINGS,
  type Scores,
  describeEachEngine,
  differences,
  onnxScores,
  scoresOf,
  tableOf,
} from './engines';
import { INPUTS, MODELS, ROWS } from './hand-made';

const [names, models] = [Object.keys(MODELS), Object.values(MODELS)];
const cells = ROWS.map((row) => Object.fromEntries(Object.entries(row).filter(([, text]) => text)));
const frame = frameOf({ Carrier: 'factor', Airport: 'factor', X: 'number', Y: 'number' }, cells);
const wanted = models.map((model) =>
  Array.from(predict(model, frame).scores, (score) => (Number.isNaN(score) ? null : score)),
);

function expectAgreement(found: Scores[]) {
  const faults = wanted.map((scores, at) => [names[at], differences(found[at], scores, ROWS)] as const);
  expect(Object.fromEntries(faults.filter(([, rows]) => rows.length))).toEqual({});
}

function testSql(engine: Engine) {
  test.each(Object.entries(LOADINGS))('scores every kind of term as training does, loaded %s', async (_, loading) => {
    expectAgreement(
      await engine(
        tableOf(INPUTS, ROWS, loading),
        models.map((model) => scoresOf(modelAsSql(model))),
      ),
    );
  });

  test('reads a table of any name', async () => {
    const table = tableOf(INPUTS, ROWS, LOADINGS['with integer ids'], '"my ""2024""; --"');
    const [found] = await engine(table, [scoresOf(modelAsSql(MODELS.Carrier, 'my "2024"; --'))]);
    expect(differences(found, wanted[names.indexOf('Carrier')], ROWS)).toEqual([]);
  });
}

describeEachEngine(testSql);

test('ONNX scores every kind of term as training does', () => {
  const folder = scratch(Object.fromEntries(models.map((model, at) => [`${at}.onnx`, modelAsOnnx(model)])));
  expectAgreement(
    onnxScores(
      models.map((_, at) => join(folder, `${at}.onnx`)),
      ROWS,
    ),
  );
});

test('crosswind/model scores every kind of term as training does', () => {
  expectAgreement(models.map((model) => ROWS.map(loadModel(model).score)));
});

test("the SQL keeps within SQL Server's rules", () => {
  for (const model of models) {
    const sql = modelAsSql(model);
    expect(caseDepthOf(sql)).toBeLessThan(10);
    const words = new Set(sql.replace(/\/\*.*?\*\/|'[^']*'|"[^"]*"/g, '').match(/\b[A-Za-z]\w*|\|\||::/g));
    const shared =
      'SELECT FROM AS CASE WHEN THEN ELSE END AND NOT IN IS NULL CAST VARCHAR DOUBLE PRECISION COALESCE NULLIF REPLACE ABS FLOOR SQRT EXP LOG10 POWER f scored';
    expect(shared.split(' ')).toEqual(expect.arrayContaining([...words]));
  }
  for (const name of ['2,100 levels', 'Carrier:Airport']) expect(caseDepthOf(modelAsSql(MODELS[name]))).toBe(1);
});
