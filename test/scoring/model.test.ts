import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Row, loadModel } from '../../core/model/scoring';
import { describeWithChromium, launchChromium } from '../support/browser';
import { ROOT } from '../support/folders';

// Written once and never again: every later version must score it the same.
const TEXT = readFileSync(join(__dirname, 'model-format-1.json'), 'utf8');
const model = loadModel(TEXT);
const ROW: Row = { Carrier: 'DL', OriginAirportID: 12478, CRSDepTime: 17, RainOrigin: 0.25 };
const logistic = (logOdds: number) => 1 / (1 + Math.exp(-logOdds));
const SCORE = logistic(-2 - 0.3 + 0.2 + 17 * 0.05 + 0.25 * 2);

test('scores a row of numbers or of CSV text, from the text or the object', () => {
  expect(model.score(ROW)).toBeCloseTo(SCORE, 14);
  const asText = { Carrier: 'DL', OriginAirportID: '12478', CRSDepTime: ' 17', RainOrigin: '2.5e-1', Other: 'x' };
  expect(loadModel(JSON.parse(TEXT)).score(asText)).toBe(model.score(ROW));
  expect(loadModel(`\uFEFF${TEXT}`).score({ ...ROW, OriginAirportID: '12478.0', CRSDepTime: 17n })).toBe(
    model.score(ROW),
  );
});

test.each(['', null, undefined, NaN])('%p is missing', (missing) => {
  expect(model.score({ ...ROW, Carrier: missing })).toBeNull();
  expect(model.explain({ ...ROW, CRSDepTime: missing })).toBeNull();
  expect(model.score({ ...ROW, RainOrigin: missing })).toBeCloseTo(logistic(-2 - 0.3 + 0.2 + 17 * 0.05 + 0.1), 14);
});

test.each(['17:00', '0x11', '9E', '1,5'])('%p is refused as a number', (text) => {
  expect(() => model.score({ ...ROW, CRSDepTime: text })).toThrow(`CRSDepTime is "${text}", which is not a number.`);
});

test.each(['ZZ', '__proto__', 'constructor', 'null'])('the unseen level %p has no share', (Carrier) => {
  expect(model.explain({ ...ROW, Carrier })!.terms[0]).toEqual({ term: 'Carrier', share: 0, unseen: true });
});

test("the terms' shares and the baseline make up the score", () => {
  const { score, baseline, terms } = model.explain(ROW)!;
  expect(terms).toEqual([
    { term: 'Carrier', share: expect.closeTo(-0.3 + 0.1, 12), unseen: false },
    { term: 'OriginAirportID', share: expect.closeTo(0.2 - 0.08, 12), unseen: false },
    { term: 'CRSDepTime', share: expect.closeTo(0.85 - 0.65, 12), unseen: false },
    { term: 'optional(RainOrigin)', share: expect.closeTo(0.5 - 0.02, 12), unseen: false },
  ]);
  expect(logistic(terms.reduce((sum, { share }) => sum + share, baseline))).toBeCloseTo(score, 14);
});

test.each([
  ['a path', 'models/delay/v1/model.json', /not JSON.*not its path/],
  ['other JSON', '{"name": "crosswind"}', /not a Crosswind model file/],
  ['null', 'null', /not a Crosswind model file/],
  ['a newer format', TEXT.replace('"format": 1', '"format": 4'), /format 4.*Upgrade/],
  ['no intercept', TEXT.replace('"intercept": -2', '"intercept": null'), /damaged at "intercept"/],
  ['an unknown operation', TEXT.replace('"isMissing"', '"constructor"'), /damaged at the term optional\(RainOrigin\)/],
  [
    'a column that is no input',
    TEXT.replace('"CRSDepTime", "type"', '"Hour", "type"'),
    /damaged at the term CRSDepTime/,
  ],
  ['an effect that is text', TEXT.replace('"effect": -0.3', '"effect": "-0.3"'), /damaged at the term Carrier/],
])('refuses %s', (_, text, message) => {
  expect(() => loadModel(text)).toThrow(message);
});

test.each([
  ['commonjs', "const library = require('crosswind/model');"],
  ['module', "import * as library from 'crosswind/model';"],
])('the package gives it to Node as %s, and nothing else', (type, load) => {
  const use =
    'const [, text, row] = process.argv; console.log(JSON.stringify([Object.keys(library), library.loadModel(text).score(JSON.parse(row))]))';
  const output = execFileSync(process.execPath, [`--input-type=${type}`, '-e', load + use, TEXT, JSON.stringify(ROW)], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  expect(JSON.parse(output)).toEqual([['loadModel'], model.score(ROW)]);
});

describeWithChromium()('in Chromium', () => {
  test('model.mjs alone scores a row', async () => {
    const url = `data:text/javascript;base64,${readFileSync(join(ROOT, 'dist/model.mjs'), 'base64')}`;
    const browser = await launchChromium();
    try {
      const page = await browser.newPage();
      const script = `import('${url}').then(({ loadModel }) => loadModel(${TEXT}).score(${JSON.stringify(ROW)}))`;
      expect(await page.evaluate(script)).toBeCloseTo(SCORE, 14);
    } finally {
      await browser.close();
    }
  });
});
