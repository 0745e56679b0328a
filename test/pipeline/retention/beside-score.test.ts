import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { collectGarbage } from '../../../core/engine/gc/collect';
import { withLocalRun } from '../../../core/engine/runner/local-run';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { readFlights } from '../../../core/pipeline/reading/read-flights';
import { delayRetention } from '../../../core/pipeline/retention/retention';
import { IN_SESSION } from '../../model/registry/candidates';
import { startCrosswind } from '../../support/cli';
import { scratch } from '../../support/folders';
import { modelOf, numberInput, slope, term } from '../../support/models';
import { contextFor } from '../../support/steps';
import { flagsOf, smallData, until } from '../../support/training';

const data = smallData();
const model = modelOf([numberInput('VisibilityOrigin')], [term('VisibilityOrigin', slope('VisibilityOrigin', 0.1))]);
const modelFile = join(scratch({ 'model.json': JSON.stringify(model) }), 'model.json');

async function setUp() {
  const workspace = await openWorkspace(scratch());
  const out = join(scratch(), 'scores.csv');
  const flags = flagsOf({ ...data, model: modelFile, workspace: workspace.location, out });
  return {
    workspace,
    out,
    score: () => startCrosswind(['score', ...flags]),
    gc: (maxBytes?: number) => collectGarbage(workspace, { maxBytes, guard: IN_SESSION, retentions: [delayRetention] }),
  };
}

test('score gives the same scores while gc runs beside it in a loop, and leaves nothing that gc must keep', async () => {
  const { workspace, out, score, gc } = await setUp();
  expect((await score().ended).status).toBe(0);
  const calm = readFileSync(out, 'utf8');
  const seen = new Set<string>();
  for (const maxBytes of [undefined, 1]) {
    const { child, ended } = score();
    while (child.exitCode === null) for (const name of (await gc(maxBytes)).running) seen.add(name);
    expect(await ended).toMatchObject({ status: 0 });
    expect(readFileSync(out, 'utf8')).toBe(calm);
  }
  expect([...seen]).toEqual(['score']);
  await gc();
  expect([await workspace.listResults(), await workspace.store.list('runs/')]).toEqual([[], []]);
});

test('a score that was killed holds nothing', async () => {
  const { workspace, score, gc } = await setUp();
  const running = score();
  await until(async () => (await workspace.listResults()).length, 5);
  await running.stop('SIGKILL');
  expect(await workspace.store.list('runs/')).not.toEqual([]);
  expect((await gc()).running).toEqual([]);
  expect([await workspace.listResults(), await workspace.store.list('runs/')]).toEqual([[], []]);
});

test('a local run goes back for a result that is removed while it is lent', async () => {
  const context = await contextFor(data);
  const { workspace } = context;
  let uses = 0;
  const bytes = await withLocalRun({ steps: [readFlights], context }, ({ outputs }) => {
    const { file } = (outputs.readFlights as Awaited<ReturnType<typeof readFlights.finish>>['output']).sources[0]
      .pieces[0];
    return workspace.withFiles([file], async ([path]) => {
      if (++uses === 1) for (const result of await workspace.listResults()) await workspace.removeResult(result);
      return readFileSync(path).length;
    });
  });
  expect([uses, bytes > 0]).toEqual([2, true]);
});
