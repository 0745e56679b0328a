import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { frameOf } from '../../core/frames/rows';
import { modelAsOnnx } from '../../core/model/export/onnx';
import { modelAsSql } from '../../core/model/export/sql';
import { airportNamesOf } from '../../core/model/predictor/naming';
import { predictorOf } from '../../core/model/predictor/predictor-of';
import { loadModel } from '../../core/model/scoring';
import { fitIn, heldOutOf } from '../../core/model/scoring/fits';
import { onnxScores } from '../model/export/engines';
import { crosswind, crosswindJson } from '../support/cli';
import { scratch } from '../support/folders';
import { factor, modelOf, numberInput, slope, term, textInput } from '../support/models';

const logistic = (logOdds: number) => 1 / (1 + Math.exp(-logOdds));

describe('a model with a fit for each basis', () => {
  const hour = numberInput('CRSDepTime');
  const schedule = modelOf([hour], [term('CRSDepTime', slope('CRSDepTime', 0.1))], { basis: 'schedule' });
  const file = modelOf([hour, numberInput('RainOrigin')], [term('RainOrigin', slope('RainOrigin', 2))], {
    outcome: 'Cancelled',
    basis: 'weather',
    poorer: [fitIn(schedule)],
    heldOut: { ...fitIn(schedule), intercept: -2 },
  });
  const row = { CRSDepTime: 5, RainOrigin: 1 };

  test('scores with the richest, or the one asked for', () => {
    expect(loadModel(file)).toMatchObject({ outcome: 'Cancelled', basis: 'weather', bases: ['weather', 'schedule'] });
    expect(loadModel(file).score(row)).toBeCloseTo(logistic(1), 12);
    expect(loadModel(file, { basis: 'schedule' }).score(row)).toBeCloseTo(logistic(-0.5), 12);
    expect(predictorOf(file, 'schedule')).toMatchObject({ inputs: [hour], outcome: { scoreColumn: 'Cancelled_Pred' } });
    expect(loadModel(heldOutOf(file)).score(row)).toBeCloseTo(logistic(-1.5), 12);
  });

  test('refuses a basis that it lacks, and a poorer fit that is damaged', () => {
    expect(() => loadModel(file, { basis: 'operations' })).toThrow(/"operations"\. Choose one of weather, schedule\./);
    expect(() => loadModel({ ...file, poorer: [{ ...schedule, intercept: null }] })).toThrow(
      'damaged at "intercept" of the fit for schedule',
    );
  });

  test('is exported for one basis, under the name of its outcome', async () => {
    const cwd = scratch({ 'model.json': JSON.stringify(file) });
    const flags = ['export', '--model', 'model.json', '--out', 'q.sql', '--basis'];
    expect(await crosswindJson([...flags, 'schedule'], { cwd })).toMatchObject({
      outcome: 'Cancelled',
      basis: 'schedule',
      inputs: [{ name: 'CRSDepTime' }],
    });
    const sql = readFileSync(join(cwd, 'q.sql'), 'utf8');
    expect(sql).toContain('Cancelled_Pred is the chance that a flight is cancelled, on the basis schedule.');
    expect(sql).not.toMatch(/ArrDel15|Rain/);
    expect(Buffer.from(modelAsOnnx(file)).toString()).toContain(
      'Cancelled_Pred is the chance that a flight is cancelled',
    );
    expect(await crosswind([...flags, 'rain'], { cwd })).toMatchObject({
      status: 2,
      error: expect.stringContaining('Choose one of weather, schedule'),
    });
  });
});

describe.each([
  ['ids', '12478', '13930'],
  ['codes', 'JFK', 'ORD'],
])('a model trained on airport %s', (_, jfk, ord) => {
  const columns = ['OriginAirportID', 'DestAirportID'];
  const flown = [
    { name: jfk, code: 'JFK', id: '12478', flights: 1 },
    { name: ord, code: 'ORD', id: '13930', flights: 1 },
    { name: 'XYZ', code: 'XYZ', flights: 1 },
  ];
  const file = modelOf(columns.map(textInput), [term('route', factor(columns, [[jfk, ord, 2]], 0))], {
    airports: airportNamesOf(flown),
  });
  const rows = [
    ['JFK', 'ORD'],
    ['12478', '13930'],
    ['12478', 'ORD'],
    ['ORD', '12478'],
  ].map(([OriginAirportID, DestAirportID]) => ({ OriginAirportID, DestAirportID }));
  const expected = [1, 1, 1, -1].map((logOdds) => expect.closeTo(logistic(logOdds), 6));

  test('takes either name in every scorer', async () => {
    expect(rows.map(loadModel(file).score)).toEqual(expected);
    expect(loadModel(file).check({ OriginAirportID: '12478.0', DestAirportID: 'ORD' })).toEqual([]);
    const frame = frameOf({ OriginAirportID: 'factor', DestAirportID: 'factor' }, rows);
    expect([...predictorOf(file).predict(frame).scores]).toEqual(expected);
    expect(onnxScores([join(scratch({ 'm.onnx': modelAsOnnx(file) }), 'm.onnx')], rows)).toEqual([expected]);

    const connection = await (await DuckDBInstance.create()).connect();
    const values = rows.map((row) => `('${Object.values(row).join("', '")}')`);
    await connection.run(`CREATE TABLE flights AS FROM (VALUES ${values}) AS t(${columns})`);
    expect((await connection.runAndReadAll(modelAsSql(file))).getColumnsJS().at(-1)).toEqual(expected);
    connection.closeSync();
  });

  test("names a file's airport as it knows it, whichever name the file has", () => {
    const { nameOf } = predictorOf(file);
    expect(nameOf({ name: 'JFK', code: 'JFK', flights: 1 })).toBe(jfk);
    expect(nameOf({ name: '12478', id: '12478', flights: 1 })).toBe(jfk);
  });
});
