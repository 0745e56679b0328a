import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { type SimulatedFiles, simulate } from '../../../core/flights/simulation/simulate';
import { sqlPath } from '../../../core/frames/sql';
import { modelAsOnnx } from '../../../core/model/export/onnx';
import { caseDepthOf, modelAsSql } from '../../../core/model/export/sql';
import { loadModel } from '../../../core/model/scoring';
import type { FittedModel } from '../../../core/model/scoring/model-file';
import type { TrainOptions } from '../../../core/pipeline/options/options';
import { evaluate } from '../../../core/pipeline/steps/evaluate';
import { fit } from '../../../core/pipeline/steps/fit';
import { split } from '../../../core/pipeline/steps/split';
import { TABLE_STEPS } from '../../../core/pipeline/steps/table-steps';
import { scratch } from '../../support/folders';
import { runSteps } from '../../support/steps';
import {
  type Engine,
  LOADINGS,
  type Scores,
  type TextRow,
  describeEachEngine,
  differences,
  onnxScores,
  scoresOf,
  tableOf,
} from './engines';
import { ODD_CARRIER } from './hand-made';

const STEPS = [...TABLE_STEPS, split, fit, evaluate];
const NEW_AIRPORT = '19999';
const TRAININGS: Record<string, TrainOptions> = {
  classic: { recipe: 'classic' },
  // A refit would have seen the new airport.
  forecast: { recipe: 'forecast', refit: false },
  live: { recipe: 'live', refit: false },
  formula: {
    formula:
      'ArrDel15 ~ OriginAirportID + Carrier * CRSDepTime + factor(VisibilityOrigin) + I(AltimeterOrigin >= 29.92) + I(DayOfWeek^2) + optional(log(WindSpeedDest) + spline(DryBulbCelsiusDest, 3):DayOfWeek)',
  },
};

/** Simulated files in which one carrier has an awkward name, and one origin is new in the test month. */
function awkwardFiles(): SimulatedFiles {
  const files = simulate(scratch(), { from: '2012-01', to: '2012-02', flights: 4000 });
  const paths = readdirSync(files.flights)
    .sort()
    .map((name) => join(files.flights, name));
  const tables = paths.map((path) =>
    readFileSync(path, 'utf8')
      .trimEnd()
      .split('\n')
      .map((line) => line.split(',')),
  );
  const [header, first] = tables[0];
  const [carrier, id, code] = ['UNIQUE_CARRIER', 'ORIGIN_AIRPORT_ID', 'ORIGIN'].map((name) =>
    header.indexOf(`"${name}"`),
  );
  const [someCarrier, someAirport] = [first[carrier], first[id]];
  tables.forEach((rows, month) => {
    rows.forEach((row, at) => {
      if (row[carrier] === someCarrier) row[carrier] = `"${ODD_CARRIER.replaceAll('"', '""')}"`;
      if (month === 1 && row[id] === someAirport && at % 2) [row[id], row[code]] = [NEW_AIRPORT, '"ZZZ"'];
    });
    writeFileSync(paths[month], rows.map((row) => `${row.join(',')}\n`).join(''));
  });
  const map = readFileSync(files.stations, 'utf8');
  writeFileSync(files.stations, `${map}${NEW_AIRPORT}${new RegExp(`^${someAirport}(,.*)`, 'm').exec(map)![1]}\n`);
  return files;
}

async function readCsv(path: string) {
  const connection = await (await DuckDBInstance.create()).connect();
  const result = await connection.runAndReadAll(
    `SELECT coalesce(COLUMNS(*), '') FROM read_csv(${sqlPath(path)}, all_varchar = true)`,
  );
  connection.closeSync();
  return result.getRowObjectsJS() as TextRow[];
}

const trained: Record<string, { model: FittedModel; rows: TextRow[] }> = {};
beforeAll(async () => {
  const files = awkwardFiles();
  let shared = {};
  for (const [name, options] of Object.entries(TRAININGS)) {
    const { outputs, workspace } = await runSteps(STEPS, { ...files, ...options, test: '2012-02' }, shared);
    shared = { workspace };
    trained[name] = await workspace.withFiles(
      [outputs.evaluate.model ?? outputs.fit.model, outputs.evaluate.sample],
      async ([model, sample]) => ({
        model: JSON.parse(readFileSync(model, 'utf8')),
        rows: await readCsv(sample),
      }),
    );
  }
});

const eachTraining = test.each(Object.keys(TRAININGS));

function expectSampleScores(name: string, found: Scores) {
  const { rows } = trained[name];
  expect(
    differences(
      found,
      rows.map((row) => Number(row.ArrDel15_Pred)),
      rows,
    ),
  ).toEqual([]);
}

function testSql(engine: Engine) {
  eachTraining("gives the sample's scores for %s", async (name) => {
    const { model, rows } = trained[name];
    const [found] = await engine(tableOf(model.inputs, rows, LOADINGS['with integer ids']), [
      scoresOf(modelAsSql(model)),
    ]);
    expectSampleScores(name, found);
  });
}

eachTraining('the sample for %s has the awkward carrier and the unseen airport', (name) => {
  const { model, rows } = trained[name];
  expect(rows).toHaveLength(1000);
  expect(Object.keys(rows[0])).toEqual([...model.inputs.map((input) => input.name), 'ArrDel15', 'ArrDel15_Pred']);
  expect(rows.map((row) => row.Carrier)).toContain(ODD_CARRIER);
  expect(rows.map((row) => row.OriginAirportID)).toContain(NEW_AIRPORT);
  const { terms } = loadModel(model).explain(rows.find((row) => row.OriginAirportID === NEW_AIRPORT)!)!;
  expect(terms.find(({ term }) => term.includes('OriginAirportID'))).toMatchObject({
    unseen: true,
    share: expect.closeTo(0, 9),
  });
  expect(caseDepthOf(modelAsSql(model))).toBeLessThan(10);
});

describe('crosswind/model', () => {
  eachTraining("gives the sample's scores for %s", (name) => {
    expectSampleScores(name, trained[name].rows.map(loadModel(trained[name].model).score));
  });
});
describe('ONNX', () => {
  eachTraining("gives the sample's scores for %s", (name) => {
    const file = join(scratch({ 'model.onnx': modelAsOnnx(trained[name].model) }), 'model.onnx');
    expectSampleScores(name, onnxScores([file], trained[name].rows)[0]);
  });
});
describeEachEngine(testSql);
