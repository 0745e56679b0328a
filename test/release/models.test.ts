import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { DuckDBInstance } from '@duckdb/node-api';
import { crosswindJson } from '../support/cli';
import { ROOT, scratch } from '../support/folders';
import { INPUT_FLAGS, released, releasedText } from './fixture';
import { SCORE, expectSameScoresFile, expectScores, parseScores } from './scores';

// Jest can't import an ES module, so a child process does.
const SCORE_WITH_MODULE = `
  import { json } from 'node:stream/consumers';
  import { loadModel } from '${pathToFileURL(join(ROOT, 'dist/model.mjs'))}';
  const { text, rows } = await json(process.stdin);
  const model = loadModel(text);
  // A scores file prints a float32 in its shortest form.
  const numbers = model.inputs.filter(({ type }) => type === 'number');
  for (const row of rows) for (const { name } of numbers) row[name] &&= Math.fround(row[name]);
  console.log(JSON.stringify([rows.map((row) => model.score(row)), rows.map((row) => model.explain(row)?.score ?? null)]));`;

const runNode = (args: string[], input: object): (number | null)[][] =>
  JSON.parse(execFileSync(process.execPath, args, { input: JSON.stringify(input), encoding: 'utf8' }));

describe.each(['classic', 'live'])('the released %s model', (recipe) => {
  const model = released(`${recipe}/model.json`);
  const expected = releasedText(`${recipe}/scores.csv.gz`);
  const { rows, scores } = parseScores(expected);

  async function written(command: string[], name: string) {
    const out = join(scratch(), name);
    await crosswindJson([...command, '--model', model, '--out', out]);
    return out;
  }

  test('gives raw files the same columns and scores', async () => {
    expectSameScoresFile(readFileSync(await written(['score', ...INPUT_FLAGS], 'scores.csv'), 'utf8'), expected);
  });

  test('gives the same scores in crosswind/model', () => {
    const text = releasedText(`${recipe}/model.json`);
    const [scored, explained] = runNode(['--input-type=module', '-e', SCORE_WITH_MODULE], { text, rows });
    expectScores(scored, scores, 1e-9);
    expectScores(explained, scores, 1e-9);
  });

  test('gives the same scores as SQL, within float32', async () => {
    const sql = readFileSync(await written(['export'], 'model.sql'), 'utf8');
    const database = await DuckDBInstance.create(':memory:');
    const connection = await database.connect();
    try {
      await connection.run(
        `CREATE TABLE flights AS SELECT * EXCLUDE (${SCORE}) FROM read_csv($1, all_varchar = true)`,
        [released(`${recipe}/scores.csv.gz`)],
      );
      const scored = (await connection.runAndReadAll(sql)).getColumnsObjectJS()[SCORE];
      expectScores(scored as (number | null)[], scores, 1e-5);
    } finally {
      connection.closeSync();
      database.closeSync();
    }
  });

  test('gives the same scores as ONNX, within float32', async () => {
    const files = [await written(['export'], 'model.onnx')];
    expectScores(runNode([join(ROOT, 'test/model/export/run-onnx.mjs')], { files, rows })[0], scores, 1e-5);
  });
});
