// Kills real processes at random moments of a graph file's run, and of gc. It takes the variables of faults.test.ts.
import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { limit } from '../../core/base/limit';
import { Random } from '../../core/flights/simulation/random';
import { nightly } from '../pipeline/steps/nightly';
import { crosswindJson, startCrosswind } from '../support/cli';
import { scratch } from '../support/folders';
import { contentsOf, project } from '../support/projects';
import { describeWithTemporal } from '../support/server';
import { processesOf, smallData, until } from '../support/training';

const KILLS = Number(process.env.CROSSWIND_KILLS ?? 2);
const SEED = Number(process.env.CROSSWIND_SEED ?? 1);
const next = limit(Number(process.env.CROSSWIND_KILLS_AT_ONCE ?? 2));
const trials = Array.from({ length: KILLS }, (_, index) => ({
  index,
  share: Number(new Random(SEED, index).uniform().toFixed(2)),
}));

/** A command holds a lock while any of its processes lives. One that finds it held has met a copy of itself. */
const ALONE = 'exec 9>"lock-$1"; flock -n 9 || echo "$1" >>overlaps; echo "$1" >>ran; sleep 600 & sleep 0.3; kill $!';
const GRAPH = `steps:
  double: { for-each: in/*, run: set -- $LABEL; . ./alone.sh; cat "$ITEM" "$ITEM" >"$OUT/n", session: first }
  join: { needs: double, run: set -- join; . ./alone.sh; cat "$IN"/double/*/n >"$OUT/all"; echo >"$OUT/more", session: second, publish: out }`;
const FILES = { 'alone.sh': ALONE, 'in/a': 'a', 'in/b': 'b', 'in/c': 'c' };
const COMMANDS = 4;

describeWithTemporal()('after kill -9', () => {
  test.concurrent.each(trials)(
    "$index: of a graph file's worker, $share of the way, no command ran beside a copy of itself",
    ({ index, share }) =>
      next(async () => {
        const { cwd, add } = project();
        const workspace = join(cwd, 'workspace');
        const pipeline = add('p', GRAPH, FILES);
        const run = () => pipeline.start('--workspace', workspace);
        const first = run();
        const begun = 1 + Math.floor(share * COMMANDS * 0.999);
        await until(() => pipeline.read('ran').split('\n').length > begun, 10);
        await sleep(((share * COMMANDS) % 1) * 300);
        // The command is the worker. Every other trial takes the server with it.
        for (const { pid } of index % 2 ? processesOf(workspace) : [{ pid: first.child.pid! }]) {
          await Promise.resolve()
            .then(() => process.kill(pid, 'SIGKILL'))
            .catch(() => {});
        }
        expect((await first.ended).status).toBeNull();
        if (existsSync(pipeline.path('out'))) expect(readdirSync(pipeline.path('out'))).toEqual(['all', 'more']);

        expect(await run().ended).toMatchObject({ status: 0 });
        expect(contentsOf(pipeline.path('out'))).toEqual({ all: 'aabbcc', more: '\n' });
        expect(pipeline.read('overlaps')).toBe('');
        await until(() => !processesOf(workspace).length);
      }),
    3_600_000,
  );

  describe('of gc', () => {
    const [full, GC] = [scratch(), ['gc', '--keep', '1']];
    let calm: { state: unknown; results: number };

    const copy = () => {
      const workspace = scratch();
      cpSync(full, workspace, { recursive: true, preserveTimestamps: true });
      return workspace;
    };
    const resultsIn = (workspace: string) =>
      readdirSync(join(workspace, 'results')).flatMap((step) =>
        readdirSync(join(workspace, 'results', step)).map((key) => `${step}/${key}`),
      );
    const stateOf = (workspace: string) => ({
      results: resultsIn(workspace),
      models: contentsOf(join(workspace, 'models')),
    });

    beforeAll(async () => {
      const { night } = await nightly({ promotion: 'always' }, full);
      for (const flights of [1500, 1600, 1700, 1800]) await night(smallData({ flights }));
      const workspace = copy();
      await crosswindJson([...GC, '--workspace', workspace]);
      calm = { state: stateOf(workspace), results: resultsIn(workspace).length };
      expect(readdirSync(join(workspace, 'models/delay'))).toEqual(['registry.json', 'v3', 'v4']);
    }, 900_000);

    test.each(trials)('$index: $share of the way, the next gc leaves what a calm one does', async ({ share }) => {
      const before = resultsIn(full).length;
      // A gc that ends before its moment is tried again, a little earlier.
      for (let killed = false; !killed; share *= 0.8) {
        const workspace = copy();
        const gc = startCrosswind([...GC, '--workspace', workspace]);
        await until(() => resultsIn(workspace).length < before - share * (before - calm.results) * 0.999, 1);
        killed = (await gc.stop('SIGKILL')).status === null;
        await crosswindJson([...GC, '--workspace', workspace]);
        expect(stateOf(workspace)).toEqual(calm.state);
      }
    });
  });
});
