import { existsSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from '../../../core/flights/simulation/simulate';
import { promote } from '../../../core/model/registry/champion';
import { readVersion } from '../../../core/model/registry/versions';
import { rescore } from '../../../core/pipeline/rescoring/rescore';
import { scratch } from '../../support/folders';
import { contextFor } from '../../support/steps';
import { invertOutcomes, nightly, rewrite } from './nightly';

const formula = 'ArrDel15 ~ Carrier + CRSDepTime + VisibilityOrigin';

/** A champion made from three simulated months, and a fourth month that no run has seen. */
async function withChampion(options = {}) {
  const folder = scratch();
  const files = simulate(folder, { from: '2012-01', to: '2012-03' });
  const made = await nightly({ ...files, formula, test: 'last:1m', promotionTolerance: 0.02, ...options });
  expect((await made.night()).model.promoted).toBe(true);
  simulate(folder, { from: '2012-04' });
  const months = readdirSync(files.flights).map((name) => join(files.flights, name));
  return { ...made, files, months };
}

test('inverted outcomes in the last month and the new one are no better than chance, and a drift', async () => {
  const { night, months, watches } = await withChampion();
  months.slice(2).forEach(invertOutcomes);
  const { model, files } = await night();
  expect(model).toMatchObject({
    promoted: false,
    held: false,
    reason: expect.stringContaining('no better than chance'),
  });
  expect(await watches()).toMatchObject([{ version: 1, period: '2012-04-01..2012-04-30', drift: true }]);
  expect(readFileSync(files.report, 'utf8')).toContain('2012-04-01..2012-04-30 (drift)');
});

test('two stray rows as the whole test month are too few', async () => {
  const { night, months, watches } = await withChampion({ formula: 'ArrDel15 ~ Carrier + CRSDepTime' });
  rewrite(months[3], (rows) => ['0.00', '1.00'].map((late) => rows.find((row) => row.ARR_DEL15 === late)!));
  expect((await night()).model).toMatchObject({ promoted: false, reason: expect.stringContaining('too few rows: 2') });
  expect(await watches()).toMatchObject([{ rows: 2, drift: false }]);
});

test('a leak is held, and is accepted once a person has promoted it', async () => {
  const { night, months, workspace } = await withChampion();
  const leak = (row: Record<string, string>, at: number) =>
    Number(row.ARR_DEL15) && at % 3 ? { ...row, UNIQUE_CARRIER: '"ZZ"' } : row;
  for (const path of months) rewrite(path, (rows) => rows.map(leak));
  expect((await night()).model).toMatchObject({ held: true, reason: expect.stringContaining('leak') });
  await promote(workspace.store, 'delay', 2);
  rewrite(months[0], (rows) => rows.slice(1));
  expect((await night()).model).toMatchObject({ version: 3, promoted: true });
});

test('a trial with other joins meets the champion on the same flights, and so do any two versions', async () => {
  const { night, workspace, watches, files } = await withChampion({ recipe: 'forecast', ridge: 0 });
  // It is the champion's own night that says how well it does on April.
  const second = await night();
  const { logLoss } = second.evaluation.metrics;
  // The penalty makes it a little worse than the champion.
  const worse = { formula: 'ArrDel15 ~ CRSDepTime', ridge: 10_000 };
  const trial = await night({ ...worse, recipe: 'classic', lead: 9, partitions: 3 });
  expect(trial.model).toMatchObject({ version: 3, held: true, champion: 2 });

  const versions = await Promise.all([2, 3].map((version) => readVersion(workspace.store, 'delay', version)));
  const compared = async () => rescore(await contextFor({}, { workspace }), [versions[0], versions[1]]);
  const { rows } = second.evaluation;
  expect(await compared()).toMatchObject({
    both: [{ rows, metrics: { logLoss: expect.closeTo(logLoss, 9) } }, { rows }],
  });
  expect(trial.model.reason).toContain(
    `against ${logLoss.toFixed(4)} on the same ${rows.toLocaleString('en-US')} test rows`,
  );

  expect(await night()).toMatchObject({ unchanged: true, model: { version: 2, promoted: true } });
  expect((await night({ align: 'legacy' })).model).toMatchObject({
    held: true,
    reason: expect.stringContaining('hindsight'),
  });
  expect(await watches()).toHaveLength(1);
  rmSync(files.flights, { recursive: true });
  expect(await compared()).toEqual({ whyNot: expect.stringContaining(files.flights) });
});

test("a champion is watched through its own joins, whatever the run's are", async () => {
  const [usual, trial] = [await withChampion(), await withChampion()];
  await usual.night();
  await trial.night({ lead: 5 });
  const [watch] = await usual.watches();
  expect(watch).toMatchObject({ drift: false, predicted: expect.closeTo(watch.actual, 1) });
  expect(await trial.watches()).toEqual([watch]);
});

test('another outcome is refused before any file is read', async () => {
  const { night } = await withChampion();
  const options = { flights: '/no/such/folder', formula: 'ArrDel60 ~ Carrier' };
  await expect(night(options)).rejects.toThrow('a name keeps one outcome');
});

test.each([{ refit: true }, { where: 'CRSDepTime > 5' }])(
  'with %j, a night compares like with like',
  async (options) => {
    const { night, workspace, watches } = await withChampion({
      ...options,
      formula: 'ArrDel15 ~ Carrier + CRSDepTime',
    });
    const second = await night();
    expect(second.model).toMatchObject({ version: 2, promoted: true });
    const { rows, metrics } = second.evaluation;
    expect(await watches()).toMatchObject([{ rows, drift: false }]);
    // The champion is now scored through its own joins, and must do just as it did in its own test.
    const { reason } = (await night({ lead: 5 })).model;
    expect(reason).toContain(`against ${metrics.logLoss.toFixed(4)}`);
    expect(reason).not.toContain('trained on');
    const [one, two] = await Promise.all([1, 2].map((version) => readVersion(workspace.store, 'delay', version)));
    expect(await rescore(await contextFor({}, { workspace }), [one, two])).toMatchObject({
      both: [{ rows }, { rows, metrics: { logLoss: expect.closeTo(metrics.logLoss, 9) } }],
    });
  },
);

test('keep spares the refused version that a night with nothing new names', async () => {
  const { night, months } = await withChampion();
  invertOutcomes(months[3]);
  await night();
  await night({ ridge: 5 });
  const { model, files } = await night({ keep: 1 });
  expect(model).toMatchObject({ version: 2, promoted: false });
  expect(existsSync(files.model)).toBe(true);
});
