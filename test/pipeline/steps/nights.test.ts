import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { simulate } from '../../../core/flights/simulation/simulate';
import type { TrainOptions } from '../../../core/pipeline/options/options';
import { delaySteps } from '../../../core/pipeline/steps/all';
import { evaluate } from '../../../core/pipeline/steps/evaluate';
import { fit } from '../../../core/pipeline/steps/fit';
import { persistModel } from '../../../core/pipeline/steps/persist-model';
import { scratch } from '../../support/folders';
import { runSteps } from '../../support/steps';

const formula = 'ArrDel15 ~ OriginAirportID + DestAirportID + spline(CRSDepTime)';
const jsonAt = (path: string) => JSON.parse(readFileSync(path, 'utf8'));

/** Three months of flights, and runs on them that share a workspace. */
async function pipeline() {
  const folder = scratch();
  const { flights } = simulate(folder, { from: '2012-01', to: '2012-03', weather: false });
  const workspace = await openWorkspace(scratch());
  let nights = 0;
  async function night(options: TrainOptions = {}, replacement?: { name: string }) {
    const steps = delaySteps.map((step) => (step.name === replacement?.name ? (replacement as typeof step) : step));
    const overrides = { workspace, workflowId: `night-${++nights}` };
    const ran = await runSteps(steps, { flights, formula, test: 'last:1m', ...options }, overrides);
    return Object.assign({}, ...Object.values(ran.summaries));
  }
  return { folder, flights, night };
}

describe("when a step's version rises", () => {
  const fitWith = (correct: (model: ReturnType<typeof jsonAt>) => void): typeof fit => ({
    ...fit,
    version: fit.version + 1,
    async build(context, task, folder) {
      const made = await fit.build!(context, task, folder);
      const model = jsonAt(join(folder, 'model.json'));
      correct(model);
      writeFileSync(join(folder, 'model.json'), JSON.stringify(model));
      return made;
    },
  });

  test.each([
    ['a little', {}, fitWith((model) => (model.intercept += 1e-4))],
    ['only for levels that no test flight has', {}, fitWith((model) => (model.terms[0].addends[0].unseen += 0.1))],
    ['on a night with other partitions', { partitions: 2 }, fitWith((model) => (model.intercept += 0.1))],
  ])('a model that changes %s is a new version, once', async (_, options, corrected) => {
    const { night } = await pipeline();
    await night();
    const second = await night(options, corrected);
    expect(second.model.version).toBe(2);
    expect(second.unchanged).toBeUndefined();
    const record = jsonAt(second.files.model.replace('model.json', 'version.json'));
    expect(record.metrics).toEqual(second.metrics);
    expect(record.changes).toContainEqual(expect.stringContaining('another model'));
    expect(await night(options, corrected)).toMatchObject({ model: { version: 2 }, unchanged: true });
  });

  test('the same model is nothing new, and the result has the metrics of the version that it names', async () => {
    const { night } = await pipeline();
    const { metrics, fit: facts } = await night();
    const remeasured: typeof evaluate = {
      ...evaluate,
      version: evaluate.version + 1,
      async build(...args) {
        const made = await evaluate.build!(...args);
        return { ...made, metrics: { ...made.metrics, brier: 0.5 } };
      },
    };
    for (const again of [
      await night({}, { ...fit, version: fit.version + 1 } as typeof fit),
      await night({}, remeasured),
      await night({ exchange: 'csv', partitions: 5, formula: formula.replaceAll(' ', '') }),
    ]) {
      expect(again).toMatchObject({ model: { version: 1 }, unchanged: true, metrics, fit: facts });
    }
  });
});

test('a run that does its steps again still tells of its version, and a preview foresees the next', async () => {
  const { flights } = simulate(scratch(), { from: '2012-01', to: '2012-01', weather: false });
  const options = { flights, formula: 'ArrDel15 ~ CRSDepTime' };
  const run = { workspace: await openWorkspace(scratch()), runStartedAt: '2012-02-01T03:30:00.000Z' };
  const earlier = delaySteps.filter(({ name }) => name !== 'persistModel');
  const { context, outputs } = await runSteps(earlier, options, run);
  const preview = () => persistModel.preview!(context, [], outputs as never);
  expect(await preview()).toEqual({ why: 'delay has no version yet' });
  await runSteps([...delaySteps], options, run);
  expect(await persistModel.finish(context, [], outputs as never)).toMatchObject({
    output: { unchanged: false },
    notices: [{ event: 'promoted' }],
  });
  expect(await preview()).toMatchObject({ output: { unchanged: true, model: { version: 1, promoted: true } } });
});

test('a champion trained on codes is as good once a file has ids', async () => {
  function dropIds(flights: string) {
    for (const path of readdirSync(flights).map((name) => join(flights, name))) {
      writeFileSync(path, readFileSync(path, 'utf8').replaceAll('_AIRPORT_ID', '_UNREAD'));
    }
  }
  async function championsLoss(newMonth: 'ids' | 'codes') {
    const { folder, flights, night } = await pipeline();
    dropIds(flights);
    await night();
    simulate(folder, { from: '2012-04', weather: false });
    if (newMonth === 'codes') dropIds(flights);
    const { model, files } = await night();
    expect(jsonAt(files.model).levels.OriginAirportID[0]).toMatch(newMonth === 'ids' ? /^\d+$/ : /^[A-Z]+$/);
    return /against (0\.\d+) on/.exec(model.reason)![1];
  }
  expect(await championsLoss('ids')).toBe(await championsLoss('codes'));
});
