import { readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { stepsOfRun } from '../../../core/engine/pipelines/run-steps';
import { digestOfBytes } from '../../../core/engine/store/digest';
import { ROOT, scratch } from '../../support/folders';
import { contentsOf } from '../../support/projects';
import { contextFor, runSteps } from '../../support/steps';

const fixture = (name: string) => readFileSync(join(ROOT, 'test/fixtures/graph-run-1', name));

test("a recorded graph of format 1 runs, and replaces what its ledger says that it published, but not another pipeline's", async () => {
  const folder = realpathSync(scratch({ 'out/old.csv': 'old' }));
  const { workspace } = await contextFor({});
  await workspace.store.write(`published/${digestOfBytes(join(folder, 'out'))}.json`, fixture('published.json'));
  const run = async (pipeline: string) => {
    const graph = { ...JSON.parse(String(fixture('graph.json'))), pipeline };
    const step = await stepsOfRun({ id: 'a', graph, folder }, undefined, async () => {})('total');
    await runSteps([step], {}, { workspace });
  };
  await expect(run('other')).rejects.toThrow("didn't put old.csv here");
  await run('sales');
  expect(contentsOf(join(folder, 'out'))).toEqual({ 'total.csv': 'eu\n' });
});
