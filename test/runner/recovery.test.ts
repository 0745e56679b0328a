import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { peekProgress } from '../../workers/progress-watch';
import { contentsOf } from '../support/projects';
import { describeWithTemporal, startServer, type TestServer } from '../support/server';
import { slowTest } from '../support/slow';
import { probesOn } from './probe-graph';
import { detailsOf, eventually, FAST_SERVER, rigOn } from './rig';

const EVERY_KEY = `dates: { every: day, from: 2024-01-01, to: 2024-01-03 }
steps:
  day:
    for-each: dates
    needs: [{ step: day, window: 1 }]
    run: . ./probe.sh day; { find "$IN/" -name n -exec cat {} +; printf %s "\${DATE##*0}"; } >"$OUT/n"
  grid:
    needs: day
    matrix: { m: [x, y, z] }
    cpus: 0.5
    parallel: 2
    run: . ./probe.sh grid; { printf $MATRIX_M; cat "$IN/day/2024-01-03/n"; } >"$OUT/n"
  list:
    needs: grid
    run: for m in x y z; do cp "$IN/grid/m=$m/n" "$OUT/$m"; done
  each:
    for-each: { step: list, files: '*' }
    if: . ./probe.sh if; [ "$LABEL" != y ]
    run: . ./probe.sh each; cat "$ITEM" "$ITEM" >"$OUT/n"
  ship:
    needs: [{ step: each, partial: true }]
    approve: true
    run: . ./probe.sh ship; cat "$IN"/each/*/n >"$OUT/all"
    publish: out`;

describeWithTemporal()("a graph file's run", () => {
  let server: TestServer;
  beforeAll(async () => {
    server = await startServer(FAST_SERVER);
  });
  afterAll(() => server.stop());

  test.each(['', 'session: data,'])(
    'that goes back for a changed input rebuilds a finished sibling too (%s)',
    async (place) => {
      const rig = rigOn(server);
      const probes = probesOn(rig);
      const graph = `steps:
  quick: { ${place} inputs: [price], run: cp price "$OUT", publish: out/quick }
  slow: { inputs: [price], run: . ./probe.sh slow; cp price "$OUT", effect: false, publish: out/slow }`;
      const settings = probes.folder(graph, { price: 'old' });
      const [free] = await Promise.all([probes.hold('slow'), rig.worker(settings)]);
      const handle = await rig.startFile(`changed ${place}`);
      await probes.working('slow');
      await eventually(async () => (await peekProgress(handle))?.steps[0]?.state === 'done');
      writeFileSync(join(settings.folder, 'price'), 'newer');
      await free();
      await handle.result();
      expect(contentsOf(join(settings.folder, 'out'))).toEqual({ 'quick/price': 'newer', 'slow/price': 'newer' });
    },
  );

  slowTest(
    'whose worker is killed in each kind of step repeats only the parts that were at work',
    async () => {
      const rig = rigOn(server);
      const probes = probesOn(rig);
      const settings = { ...probes.folder(EVERY_KEY), threads: 2 };
      const atWork = { day: 1, grid: 2, if: 2, each: 2, ship: 1 };
      const holds = await Promise.all(Object.keys(atWork).map(probes.hold));
      let worker = await rig.worker(settings);
      const handle = await rig.startFile('killed');
      for (const [at, [step, count]] of Object.entries(atWork).entries()) {
        if (step === 'ship') {
          await eventually(async () => (await detailsOf(handle)).includes('Waiting for approval'));
          await handle.signal('approve');
        }
        await probes.working(step, count);
        await worker.stop('SIGKILL');
        worker = await rig.worker(settings);
        await holds[at]();
      }
      await handle.result();
      expect(contentsOf(join(settings.folder, 'out'))).toEqual({ all: 'x123x123z123z123' });
      expect(['day', 'grid', 'each', 'ship'].map((step) => probes.starts(step).length)).toEqual([
        3 + 1,
        3 + 2,
        2 + 2,
        1 + 1,
      ]);
      expect(probes.log().filter(({ event }) => event === 'overlap')).toEqual([]);
    },
    600_000,
  );
});
