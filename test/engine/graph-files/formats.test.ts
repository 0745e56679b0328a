import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { digestOfBytes } from '../../../core/engine/store/digest';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { ROOT } from '../../support/folders';
import { graphIn } from '../../support/graphs';

test("a pipeline replaces what a ledger of format 1 says that it published, but not another pipeline's", async () => {
  const graph = '  total: { run: echo eu >"$OUT/total.csv", publish: out }';
  const { run, path, files } = graphIn(graph, { 'out/old.csv': 'old' });
  const { store } = await openWorkspace(path('.crosswind'));
  const ledger = readFileSync(join(ROOT, 'test/fixtures/graph-run-1/published.json'));
  await store.write(`published/${digestOfBytes(path('out'))}.json`, ledger);
  await expect(run({ name: 'other' })).rejects.toThrow("didn't put old.csv here");
  await run({ name: 'sales' });
  expect(files()).toEqual({ 'total.csv': 'eu' });
});
