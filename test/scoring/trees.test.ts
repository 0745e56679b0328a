import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { frameOf } from '../../core/frames/rows';
import { predictorOf } from '../../core/model/predictor/predictor-of';
import { renderReport } from '../../core/model/report/render';
import { loadModel } from '../../core/model/scoring';
import { smallContents } from '../model/report/contents';
import { crosswind } from '../support/cli';
import { scratch } from '../support/folders';

// Written once and never again: every later version must score it the same.
const PATH = join(__dirname, 'model-format-2.json');
const TEXT = readFileSync(PATH, 'utf8');
const TYPES = { Carrier: 'factor', RainOrigin: 'number' } as const;

test.each([
  ['AA', 0.1, -2 + 0.2 - 0.1],
  ['AA', 0.5, -2 + 1 + 0.8],
  ['DL', null, -2 - 0.4 + 0.2],
  ['ZZ', 0.5, -2 - 0.2 + 1 + 0.2],
])('%s with rain of %p has the log-odds of its terms and its leaf', (Carrier, RainOrigin, logOdds) => {
  const wanted = 1 / (1 + Math.exp(-logOdds));
  expect(loadModel(TEXT).score({ Carrier, RainOrigin })).toBeCloseTo(wanted, 8);
  const { scores } = predictorOf(JSON.parse(TEXT)).predict(frameOf(TYPES, [{ Carrier, RainOrigin }]));
  expect(scores[0]).toBeCloseTo(wanted, 8);
});

test("an input's share is its term's and that of its splits, in `explain` and in the report", () => {
  const row = { Carrier: 'DL', RainOrigin: 0.5 };
  // The mean leaf is 0.02 at the root, and 0.5 where it rains.
  const shares = [-0.4 + 0.2 + (0.2 - 0.5), 1 - 0.1 + (0.5 - 0.02)];
  expect(loadModel(TEXT).explain(row)).toMatchObject({
    baseline: expect.closeTo(-2 - 0.2 + 0.1 + 0.02, 12),
    terms: ['Carrier', 'RainOrigin'].map((term, at) => ({
      term,
      share: expect.closeTo(shares[at], 12),
      unseen: false,
    })),
  });
  expect(predictorOf(JSON.parse(TEXT)).influence(frameOf(TYPES, [row, row]))).toEqual(
    shares.map((share) => expect.closeTo(2 * Math.abs(share), 12)),
  );
});

test.each([
  ['trees in format 1', '"format": 2', '"format": 1'],
  ['no trees in format 2', '"forest"', '"woods"'],
  ['a loop', '"right": [1, -3]', '"right": [1, 0]'],
  ['a leaf too few', '[-0.1, 0.2, 0.8]', '[-0.1, 0.2]'],
  ['a feature that is not there', '"feature": [1, 0]', '"feature": [2, 0]'],
  ['a feature that is no input', '{ "column": "RainOrigin" }', '{ "column": "Rain" }'],
])('refuses %s', (_, before, after) => {
  expect(() => loadModel(TEXT.replace(before, after))).toThrow('damaged at "forest"');
});

test('the report and inspect describe the trees, and SQL refuses them', async () => {
  const model = JSON.parse(TEXT);
  const report = await renderReport(
    { ...smallContents(), model, previous: { model, changes: [] } },
    new AbortController().signal,
  );
  for (const text of ['added 1 tree', 'The strongest inputs', 'risk is the <b>airline', 'When it stopped', 'Leaves'])
    expect(report).toContain(text);

  const cwd = scratch({ 'model.json': TEXT });
  expect((await crosswind(['inspect', 'model.json'], { cwd })).stdout).toMatch(
    /added 1 tree.*from\s+0\.3600\s+to\s+0\.3500.*RainOrigin +1/s,
  );
  expect(await crosswind(['export', '--model', PATH, '--out', 'q.sql'], { cwd })).toMatchObject({
    status: 2,
    error: expect.stringContaining("trees can't be exported as SQL. Export it as ONNX"),
  });
});
