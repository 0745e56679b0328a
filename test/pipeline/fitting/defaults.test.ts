import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { hazardOf } from '../../../core/flights/features/directions';
import { withTests } from '../../../core/model/evaluation/proven';
import { loadModel } from '../../../core/model/scoring';
import { basesOf, onBasis } from '../../../core/model/scoring/fits';
import type { FittedModel } from '../../../core/model/scoring/model-file';
import { optionsIn } from '../../../core/pipeline/options/champion-recipe';
import { parseOptions, refits } from '../../../core/pipeline/options/options';
import { scratch } from '../../support/folders';
import { LIGHTGBM_PYTHON, describeWithLightgbm } from '../../support/lightgbm';
import { smallData } from '../../support/training';
import { nightly, rewrite } from '../steps/nightly';
import { trainHere } from './support';

const files = smallData({ from: '2012-01', to: '2012-03', flights: 6000 });

/** The flights with another delay where `delayOf` gives one. */
function flightsWith(delayOf: (row: Record<string, string>) => number | undefined) {
  const folder = scratch();
  cpSync(files.flights, folder, { recursive: true });
  for (const name of readdirSync(folder)) {
    rewrite(join(folder, name), (rows) =>
      rows.map((row) => {
        const delay = row.ARR_DELAY ? delayOf(row) : undefined;
        return delay === undefined ? row : { ...row, ARR_DELAY: `${delay}`, ARR_DEL15: `${Number(delay >= 15)}` };
      }),
    );
  }
  return folder;
}

const usualRow = ({ inputs }: FittedModel) =>
  Object.fromEntries(inputs.map((input) => [input.name, input.type === 'number' ? input.median : null]));

test.each([
  [{}, 'forecast', true],
  [{ terms: 'PlannedMinutes', refit: false }, 'forecast', false],
  [{ formula: 'ArrDel15 ~ Carrier' }, 'classic', false],
  [{ align: 'legacy' }, 'classic', false],
  [{ formula: 'ArrDel15 ~ Carrier', recipe: 'live' }, 'live', true],
])('%j is of the recipe %s, and refits: %s', (given, recipe, refit) => {
  const options = parseOptions(given);
  expect([options.recipe, refits(options)]).toEqual([recipe, refit]);
});

test("a name keeps its champion's recipe, unless another is asked for", async () => {
  const { night, workspace } = await nightly({ ...files, recipe: 'classic', promotion: 'always' });
  await night();
  const asked = [{}, { name: 'other' }, { recipe: 'live' as const }];
  const options = await Promise.all(asked.map((given) => optionsIn(workspace.store, given)));
  expect(options.map(({ recipe }) => recipe)).toEqual(['classic', 'forecast', 'live']);
});

test('terms adds a known column to the recipe, and without it the run says that nothing reads the column', async () => {
  const carried = { ...files, weather: undefined, columns: 'ORIGIN_STATE_ABR', known: 'ORIGIN_STATE_ABR' };
  const idle = await trainHere(carried);
  const used = await trainHere({ ...carried, terms: 'ORIGIN_STATE_ABR' }, idle.workspace);
  const added = used.model.terms.filter(({ label }) => !idle.model.terms.some((term) => term.label === label));
  expect(added.map(({ label }) => label)).toEqual(['ORIGIN_STATE_ABR']);
  expect([idle, used].map(({ warnings }) => /No term reads/.test(warnings.join()))).toEqual([true, false]);
});

test.each(['I(FlightRecord^2)', 'Carrier:FlightRecord'])('a record is no part of %s', (terms) =>
  expect(trainHere({ ...files, terms })).rejects.toThrow(/FlightRecord can.* alone/),
);

test('one stormy holiday teaches little about the next, however many flights it had', async () => {
  const isStormy = ({ FL_DATE }: Record<string, string>) => /2012-02-(17|18|19)/.test(FL_DATE);
  const { model } = await trainHere({ flights: flightsWith((row) => (isStormy(row) ? 60 : undefined)) });
  const { score } = loadModel(model);
  const [usual, before] = [0, 1].map((BeforeUsHoliday) => score({ ...usualRow(model), BeforeUsHoliday })!);
  expect(before - usual).toBeLessThan(0.03);
});

describe('where bad weather has gone with punctual flights', () => {
  let hazy: typeof files;
  beforeAll(() => {
    const flights = flightsWith(({ ARR_DELAY }) => (Number(ARR_DELAY) >= 15 ? 0 : 30));
    hazy = { ...files, flights };
  });

  async function expectNoRelief(learner: 'logistic' | 'trees') {
    const { model, evaluation } = await trainHere({ ...hazy, learner, refit: false });
    const fit = onBasis(model, 'weather');
    const { score } = loadModel(model, { basis: 'weather' });
    const hazards = fit.inputs.flatMap((input) => (input.type === 'number' && hazardOf(input.name) ? [input] : []));
    expect(hazards.length).toBeGreaterThan(20);
    for (const { name, low, high } of hazards) {
      const scores = [0, 0.01, 0.1, 0.3, 0.6, 1].map((at) =>
        score({ ...usualRow(fit), [name]: low + at * (high - low) })!,
      );
      const falls = scores.slice(1).filter((one, at) => (one - scores[at]) * hazardOf(name) < -1e-12);
      expect([name, falls]).toEqual([name, []]);
    }
    const answering = evaluation.bases!.find(({ unproven }) => !unproven)!;
    expect([model.basis, evaluation.metrics]).toEqual([answering.basis, answering.metrics]);
  }

  test('the regression still never lowers the risk for it', () => expectNoRelief('logistic'));
  describeWithLightgbm()('and', () => {
    test('nor do trees', () => {
      process.env.CROSSWIND_PYTHON_BIN = LIGHTGBM_PYTHON;
      return expectNoRelief('trees');
    });
  });
});

test('weather that ends before the test period is untested', async () => {
  const weather = scratch();
  cpSync(files.weather, weather, { recursive: true, filter: (path) => !/2012-?03/.test(path) });
  const { model, evaluation } = await trainHere({ ...files, weather, test: '2012-03-10..2012-03-31', refit: false });
  expect([basesOf(model), evaluation.bases![0]]).toMatchObject([['schedule'], { basis: 'weather', untested: true }]);
});

test('a basis that did no better than a poorer one answers only when it is named', async () => {
  const { model } = await trainHere({ ...files, recipe: 'live' });
  const testedWith = (...answering: string[]) =>
    withTests(
      model,
      (['operations', 'weather', 'schedule'] as const).map((basis) => ({
        ...{ basis, rows: 1, late: 1, reasons: [] },
        metrics: { auc: 0.6, logLoss: 0.5, brier: 0.1 },
        unproven: answering.includes(basis) ? undefined : true,
      })),
    );
  expect(basesOf(testedWith('operations', 'schedule'))).toEqual(['operations', 'schedule']);
  const poor = testedWith('schedule');
  expect([basesOf(poor), basesOf(poor.heldOut!), loadModel(poor).basis]).toEqual([
    ['schedule'],
    ['schedule'],
    'schedule',
  ]);
  expect(loadModel(JSON.stringify(poor), { basis: 'weather' }).basis).toBe('weather');

  const { score, check } = loadModel(poor);
  expect(() => score({})).toThrow(/none of the model's inputs/);
  expect(() => score({ ...usualRow(poor), CRSDepTime: 1715 })).toThrow(/CRSDepTime can't be 1715.*not hhmm/);
  expect(check({}).length).toBe(poor.inputs.length);
});
