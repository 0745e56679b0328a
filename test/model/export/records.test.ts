import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { frameOf } from '../../../core/frames/rows';
import { modelAsOnnx } from '../../../core/model/export/onnx';
import { modelAsSql } from '../../../core/model/export/sql';
import { predictorOf } from '../../../core/model/predictor/predictor-of';
import { loadModel } from '../../../core/model/scoring';
import type { FittedModel } from '../../../core/model/scoring/model-file';
import { ROOT, scratch } from '../../support/folders';
import { LOADINGS, describeEachEngine, differences, onnxScores, scoresOf, tableOf, type Scores } from './engines';

// Written once and never again: every later version must score it the same.
const TEXT = readFileSync(join(ROOT, 'test/scoring/model-format-3.json'), 'utf8');
const MODEL = JSON.parse(TEXT) as FittedModel;

const FLIGHT = {
  DayOfWeek: '5',
  Carrier: 'AA',
  OriginAirportID: '12478',
  DestAirportID: '13930',
  CRSDepTime: '17',
  CRSArrTime: '1945',
};
/** Each change to the flight, and what its two records then add to the log-odds. */
const CASES: [Partial<typeof FLIGHT>, number][] = [
  [{}, 1 + 0.2],
  [{ OriginAirportID: 'JFK', DestAirportID: 'ORD' }, 1 + 0.2],
  [{ Carrier: 'DL' }, 0.2],
  [{ Carrier: '' }, 0.2 + 0.2],
  [{ CRSDepTime: '23', DayOfWeek: '7' }, -1.996],
  [{ CRSDepTime: '', CRSArrTime: '1900' }, 0.2],
  [{ CRSArrTime: '2400' }, 1],
  [{ DayOfWeek: '' }, 1],
  [{ DestAirportID: '99999' }, 0],
];
const ROWS = CASES.map(([change]) => ({ ...FLIGHT, ...change }));

function expectScores(found: Scores) {
  const wanted = CASES.map(([, sum]) => 1 / (1 + Math.exp(2 - sum)));
  expect(differences(found, wanted, ROWS)).toEqual([]);
}

test('crosswind/model looks the records up', () => expectScores(ROWS.map(loadModel(TEXT).score)));

test('so does the scorer of tables', () => {
  const types = Object.fromEntries(
    MODEL.inputs.map(({ name, type }) => [name, type === 'text' ? 'factor' : type] as const),
  );
  const rows = ROWS.map((row) => Object.fromEntries(Object.entries(row).filter(([, cell]) => cell)));
  expectScores([...predictorOf(MODEL).predict(frameOf(types, rows)).scores]);
});

test('so does ONNX', () =>
  expectScores(onnxScores([join(scratch({ 'model.onnx': modelAsOnnx(MODEL) }), 'model.onnx')], ROWS)[0]));

describeEachEngine((engine) => {
  test('so does SQL', async () => {
    const [found] = await engine(tableOf(MODEL.inputs, ROWS, Object.values(LOADINGS)[0]), [
      scoresOf(modelAsSql(MODEL)),
    ]);
    expectScores(found);
  });
});

test.each([
  ['a short entry', [/0,\s+0,/, '0,']],
  ['a key that is no input', ['"name": "DayOfWeek"', '"name": "Day"']],
])('records with %s are damaged', (_, [from, to]) => {
  expect(() => loadModel(TEXT.replace(from, to as string))).toThrow(/damaged at "records"/);
});
