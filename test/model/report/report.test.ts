import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser } from 'playwright-core';
import type { ReportContents } from '../../../core/model/report/contents';
import { driversOf } from '../../../core/model/report/drivers';
import { fearedShare } from '../../../core/model/report/opening';
import { renderReport } from '../../../core/model/report/render';
import { shapeOf } from '../../../core/model/report/term-shape';
import { describeWithChromium, launchChromium } from '../../support/browser';
import { scratch } from '../../support/folders';
import { factor, fill, modelOf, numberInput, slope, term, textInput, unary } from '../../support/models';
import { HOSTILE, largeContents, smallContents } from './contents';

test('the report speaks of its own outcome, and lists each basis', async () => {
  const contents = smallContents();
  const basisOf = (basis: 'weather' | 'schedule', auc: number) => ({
    basis,
    rows: 5000,
    late: 90,
    metrics: { auc, logLoss: 0.1, brier: 0.02 },
  });
  const page = await renderReport(
    {
      ...contents,
      model: { ...contents.model, outcome: 'Cancelled' },
      evaluation: { ...contents.evaluation, bases: [basisOf('weather', 0.8123), basisOf('schedule', 0.6456)] },
    },
    new AbortController().signal,
  );
  const text = page.replace(/<style.*?<\/style>|<[^>]*>/gs, ' ');
  expect(text).toMatch(
    /were cancelled.*weather\s+0\.812\s.*schedule\s+0\.646\s.*route and hour\s+0\.611\s+0\.498\s.*constant\s+0\.500\s+0\.512/s,
  );
  expect(text.match(/.{0,30}\b(late|on.time|diverted)\b/gi)).toBeNull();
});

test('the feared tenth is read from the curve, with ties in proportion', () => {
  const { evaluation } = smallContents();
  const shareOf = (...points: number[][]) =>
    fearedShare({
      ...evaluation,
      rows: 1000,
      curve: points.map(([truePositives, falsePositives]) => ({ threshold: 0, truePositives, falsePositives })),
    });
  expect(shareOf([30, 10], [55, 45], [140, 860])).toBeCloseTo(0.55, 12);
  expect(shareOf([40, 10], [65, 85], [140, 860])).toBeCloseTo((40 + 25 / 2) / 100, 12);
  expect(shareOf([140, 860])).toBeCloseTo(0.14, 12);
});

test('the report opens with how good it is, whether it was promoted, and what raises the risk', async () => {
  const contents = smallContents();
  const carriers = factor(
    ['Carrier'],
    [
      ['DL', -0.1],
      ['AA', 0.2],
    ],
    0,
  );
  contents.model = modelOf(
    [textInput('Carrier'), numberInput('CRSDepTime', 0, 19), numberInput('VisibilityDest', 0, 10)],
    [
      term('Carrier', carriers),
      term('CRSDepTime', slope('CRSDepTime', 0.05)),
      { ...term('VisibilityDest', slope('VisibilityDest', -0.1)), mean: -0.9 },
    ],
  );
  const curve = [
    [275, 225],
    [700, 4300],
  ].map(([truePositives, falsePositives]) => ({ threshold: 0.1, truePositives, falsePositives }));
  contents.evaluation = { ...contents.evaluation, late: 700, curve, influence: [0.1, 0.3, 0.2] };
  // The predictions decide, though American Airlines has the higher coefficient.
  contents.evaluation.worst = {
    Carrier: { value: 'DL' },
    CRSDepTime: { value: '19' },
    VisibilityDest: { value: 'low' },
  };
  contents.promotion = { promoted: false, held: true, reason: 'Promotion is set to manual.' };
  const page = await renderReport(contents, new AbortController().signal);
  expect(page.replace(/<[^>]*>/g, '').replace(/\s+/g, ' ')).toContain(
    'Of the tenth of flights that it fears most, 55% were late, against 14% of all. ' +
      'When it was made, it was held for review. Promotion is set to manual. ' +
      'What most raises the risk is the hour of departure (worst around 19:00), then the visibility at the destination ' +
      '(worse when low) and the airline (worst: Delta Air Lines).',
  );
});

test('temperature and dew point are not named as the main risk', () => {
  const contents = smallContents();
  const slopes = Object.entries({ DryBulbCelsiusDest: 0.1, DewPointCelsiusDest: -0.1, WindSpeedDest: 0.1 });
  contents.model = modelOf(
    slopes.map(([name]) => numberInput(name, -10, 10)),
    slopes.map(([name, effect]) => term(name, slope(name, effect))),
  );
  contents.evaluation.influence = [0.5, 0.55, 0.2];
  expect(driversOf(contents, 3).map(({ column }) => column)).toEqual(['WindSpeedDest']);
});

test("a term's plot measures from the average training flight", () => {
  const wind = { ...term('Wind', slope(fill('Wind', 0), 0.5), slope(unary('isMissing', 'Wind'), 3)), mean: 1 };
  const carrier = {
    ...term(
      'Carrier',
      factor(
        ['Carrier'],
        [
          ['AA', 0],
          [null, 2],
        ],
        0.5,
        true,
      ),
    ),
    mean: 0.5,
  };
  const model = modelOf([numberInput('Wind', 0, 10)], [wind, carrier]);
  expect(shapeOf(wind, model, 8)).toMatchObject({
    missing: 2,
    lines: [
      {
        points: expect.arrayContaining([
          [0, -1],
          [10, 4],
        ]),
      },
    ],
  });
  expect(shapeOf(carrier, model, 8)).toEqual({
    kind: 'levels',
    levels: [
      { name: 'AA', effect: -0.5 },
      { name: '(missing)', effect: 1.5 },
    ],
  });
});

describeWithChromium()('in Chromium', () => {
  let browser: Browser;
  beforeAll(async () => void (browser = await launchChromium()));
  afterAll(() => browser.close());

  /** Opens the report with everything unfolded, and notes whatever a quiet, offline page would not do. */
  async function open(contents: ReportContents, width: number) {
    const text = await renderReport(contents, new AbortController().signal);
    const url = pathToFileURL(join(scratch({ 'report.html': text }), 'report.html')).href;
    const page = await browser.newPage({ viewport: { width, height: 800 } });
    const noise: string[] = [];
    page.on('console', (message) => noise.push(message.text()));
    page.on('pageerror', (error) => noise.push(error.message));
    page.on('request', (request) => request.url() !== url && noise.push(request.url()));
    await page.goto(url);
    const found = await page.evaluate(() => {
      for (const details of document.querySelectorAll('details')) details.open = true;
      const plots = [...document.querySelectorAll('svg')];
      const spills = (label: Element) => {
        const [inner, outer] = [label, label.closest('.card')!].map((it) => it.getBoundingClientRect());
        return inner.left < outer.left || inner.right > outer.right;
      };
      return {
        text: document.body.innerText,
        plots: plots.map((plot) => plot.getAttribute('aria-label')),
        emptyPlots: plots.filter((plot) => !plot.querySelector('rect, circle, [aria-label=line] path[d]')).length,
        smallestType: Math.min(
          ...plots.map((plot) => parseFloat(getComputedStyle(plot).fontSize) * plot.getScreenCTM()!.a),
        ),
        spilled: [...document.querySelectorAll('svg text')].filter(spills).map((label) => label.textContent),
        width: document.documentElement.scrollWidth,
        foreign: document.querySelectorAll('script, img, iframe').length,
      };
    });
    await page.close();
    expect({ ...found, noise }).toMatchObject({ noise: [], foreign: 0, emptyPlots: 0, spilled: [], width });
    expect(found.smallestType).toBeGreaterThan(10);
    expect(text).not.toMatch(/NaN|undefined|Infinity|\[object/);
    return found;
  }

  const plotsOf = (terms: string[]) => [
    ...['ROC curve', 'Precision and recall by threshold', 'Calibration'],
    ...['AUC by month', 'AUC by airline', 'AUC by airport'],
    ...terms.map((term) => `Effect of ${term}`),
    ...['Where the rows went', 'Weather coverage by month', 'Timeline of the run'],
  ];

  test.each([360, 1280])(
    '303 months, 350 levels and 60 terms fit %i pixels, with markup shown as text',
    async (width) => {
      const contents = largeContents();
      const { plots, text } = await open(contents, width);
      const named = ['Airline', 'Departure airport', 'DayofMonth', 'Wind by airline', 'Airline by day of the month'];
      const splines = contents.model.terms.slice(8).map(({ label }) => label);
      expect(plots).toEqual(plotsOf([...named, 'Wind by Rain', 'Rain', 'I(DayofMonth < 9)', ...splines]));
      const { metrics, aucInterval } = contents.evaluation;
      const figures = [
        ...Object.values(metrics).map((it) => it.toFixed(3)),
        ...aucInterval.map((it) => it.toFixed(3)),
        '148,617,414',
      ];
      const words = [
        'it was not promoted',
        'Champion, version 9',
        'Added month: 2012-12.',
        'New terms: spline(missing(Wind), 53).',
        'New York City (JFK)',
        'Chicago (ORD)',
        'Delta Air Lines',
        '50 weaker terms',
        '10348',
      ];
      for (const wanted of [...figures, ...words, ...HOSTILE, ...contents.warnings]) expect(text).toContain(wanted);
    },
  );

  test('one month, one term and no champion', async () => {
    const contents = smallContents();
    const { plots, text } = await open(contents, 360);
    expect(plots).toEqual(plotsOf(['Hour of departure']));
    expect(text).toContain('When it was made, it was promoted to champion. It is the first version.');
  });

  test('a model that gives every flight one score', async () => {
    const contents = smallContents();
    const { rows, late } = contents.evaluation;
    contents.model = modelOf(
      [numberInput('Wind', 3, 3)],
      [term('Year', factor(['Year'], [[2024, 0]], 0)), term('Wind', slope('Wind', 0))],
    );
    contents.evaluation.curve = [{ threshold: 0.2, truePositives: late, falsePositives: rows - late }];
    contents.evaluation.calibration = [{ rows, predicted: 0.2, observed: late / rows }];
    contents.evaluation.influence = [0, 0];
    const { plots, text } = await open(contents, 360);
    expect(plots).toEqual(plotsOf([]));
    expect(text).toMatch(/raises the risk much[^]*2 terms with no effect\s+Year\s+Wind/);
  });
});
