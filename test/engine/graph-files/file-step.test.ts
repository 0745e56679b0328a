import { chmodSync, readFileSync, realpathSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Destination } from '../../../core/engine/graph-files/publish';
import { dryRun } from '../../../core/engine/pipelines/dry-run';
import { resolvePipeline } from '../../../core/engine/pipelines/resolve-pipeline';
import { stepsOfRun } from '../../../core/engine/pipelines/run-steps';
import { StepPhases } from '../../../core/engine/runner/phases';
import { RunRecords } from '../../../core/engine/runs/records';
import { orderGraph } from '../../../workflows/graph';
import { scratch } from '../../support/folders';
import { contentsOf } from '../../support/projects';
import { contextFor } from '../../support/steps';

async function setUp(graph: string, files: Record<string, string> = {}) {
  const folder = realpathSync(scratch({ ...files, 'graph.yaml': `steps:\n${graph}` }));
  const context = await contextFor({});
  const host = { definitions: [], pipelines: () => ({ p: { graph: 'graph.yaml' } }), folder };
  const pipeline = await resolvePipeline({}, host, context.workspace.location);
  return {
    context,
    path: (name: string) => join(folder, name),
    foresee: async () => (await dryRun(pipeline, orderGraph(pipeline.nodes), context)).map(({ state }) => state),
    /** Runs the steps in the file's order. The same `id` again is a retry within one run. */
    async run(id: string, force = false) {
      const records = new RunRecords(context.workspace.store, id);
      const find = stepsOfRun(
        { id, ...pipeline.file! },
        undefined,
        async (step) => (await records.output(step)).output,
      );
      const finished = [];
      for (const { step, after } of orderGraph(pipeline.nodes)) {
        const phases = new StepPhases(await find(step), { session: 'none', after }, records, context as never);
        const reply = await phases.plan(force);
        if ('plan' in reply) {
          const plan = await records.plan(reply.plan);
          for (const { index } of reply.next) await phases.build(plan, index);
          await phases.finish(reply.plan, plan, 0);
        }
        finished.push(await records.output(step));
      }
      return finished;
    },
  };
}

test('a forced step runs once in a run, however often it is planned', async () => {
  const { run, path } = await setUp('  a: { run: printf x >>ran }');
  await run('first');
  await run('second', true);
  await run('second', true);
  expect(readFileSync(path('ran'), 'utf8')).toBe('xx');
});

test('a link to another of the files is an input, and a part, of its own', async () => {
  const graph = '  each: { for-each: in, run: "true" }\n  use: { run: cp in/latest "$OUT", inputs: in, publish: out }';
  const { run, path } = await setUp(graph, { 'in/a': '1', 'in/b': '2' });
  symlinkSync('a', path('in/latest'));
  expect((await run('first'))[0].labels).toEqual(['a', 'b', 'latest']);
  rmSync(path('in/latest'));
  symlinkSync('b', path('in/latest'));
  await run('second');
  expect(contentsOf(path('out'))).toEqual({ latest: '2' });
});

test("a command can't have its own folder cached by making $OUT a link to it", async () => {
  const { run } = await setUp('  a: { run: rmdir "$OUT"; ln -s "$PWD/mine" "$OUT" }', { 'mine/file': '' });
  await expect(run('first')).rejects.toThrow('a removed the folder $OUT, or replaced it');
});

test('a module that plans its own parts keeps its preview and its notices', async () => {
  const module = `module.exports = { name: 'a', version: 1, plan: async () => [], preview: async () => ({ output: 1 }),
    finish: async () => ({ output: 1, notices: [{ event: 'drift', text: 'Look.' }] }) };`;
  const { run, foresee } = await setUp('  a: { use: a.cjs }\n  b: { run: "true", needs: a }', { 'a.cjs': module });
  expect((await run('first'))[0].notices).toEqual([{ event: 'drift', text: 'Look.' }]);
  expect(await foresee()).toEqual(['cached', 'cached']);
});

describe('publishing', () => {
  async function publisher() {
    const { context, path } = await setUp('  a: { run: "true" }');
    const publish = async (name: string, assertInSession = async () => {}) => {
      const { files } = await context.workspace.gather('a', { [name]: name }, context);
      const own = { ...context, step: 'a', assertInSession } as never;
      await new Destination(own, 'p', path('out')).publish({ [name]: files[0] });
    };
    return { path, publish };
  }

  test('keeps the permissions of the folder, and a file that arrives in it meanwhile', async () => {
    const { path, publish } = await publisher();
    await publish('one');
    chmodSync(path('out'), 0o750);
    await publish('two');
    expect(statSync(path('out')).mode & 0o777).toBe(0o750);
    await expect(publish('three', async () => writeFileSync(path('out/mine'), '!'))).rejects.toThrow("didn't put mine");
    expect(contentsOf(path('out'))).toEqual({ mine: '!', two: 'two' });
  });

  test('lets overlapping runs take turns', async () => {
    const { path, publish } = await publisher();
    await Promise.all(['a', 'b', 'c', 'd'].map((name) => publish(name)));
    await publish('a');
    expect(contentsOf(path('out'))).toEqual({ a: 'a' });
  });
});
