import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { contentsOf, countsOf } from '../support/projects';
import { describeWithTemporal, startServer, type TestServer } from '../support/server';
import { slowTest } from '../support/slow';
import { probesOn } from './probe-graph';
import { FAST_SERVER, rigOn } from './rig';

const graphWith = (keys = '') => `steps:
  work:
    for-each: in/*
    run: . ./probe.sh work; cat "$ITEM" suffix >"$OUT/n"
    ${keys}
  join: { needs: work, run: cat "$IN"/work/*/n >"$OUT/all", publish: out }`;
const FILES = { suffix: '.', ...Object.fromEntries([...'abcdef'].map((name) => [`in/${name}`, name])) };
const PUBLISHED = { all: 'a.b.c.d.e.f.' };

describeWithTemporal()('two workers, each with its own copy of a project,', () => {
  let server: TestServer;
  beforeAll(async () => {
    server = await startServer(FAST_SERVER);
  });
  afterAll(() => server.stop());

  /** Starts a run, and resolves once this many parts are at work and held. The first worker is the one that leads it. */
  async function begin(id: string, threads: number, atWork: number, keys?: string) {
    const rig = rigOn(server);
    const probes = probesOn(rig);
    const join = async () => {
      const settings = probes.folder(graphWith(keys), FILES);
      return { ...(await rig.worker({ ...settings, threads })), folder: realpathSync(settings.folder) };
    };
    const [free, leader] = [await probes.hold('work'), await join()];
    const handle = await rig.startFile(id);
    await probes.working('work', threads);
    const helper = await join();
    await probes.working('work', atWork);
    return { rig, probes, free, handle, leader, helper };
  }

  test("share a step's parts, and then each other's results", async () => {
    const { rig, probes, free, handle, leader, helper } = await begin('shared', 1, 2);
    expect(probes.starts('work').map(({ folder }) => folder)).toEqual([leader.folder, helper.folder]);
    await free();
    expect(countsOf(await handle.result())).toEqual(['work 0/6', 'join 0/1']);
    expect(contentsOf(join(leader.folder, 'out'))).toEqual(PUBLISHED);

    await leader.stop();
    expect(countsOf(await (await rig.startFile('shared-again')).result())).toEqual(['work 6/6', 'join 1/1']);
    expect(contentsOf(join(helper.folder, 'out'))).toEqual(PUBLISHED);
    expect(probes.starts('work')).toHaveLength(6);
  });

  test('keep to `parallel` between them', async () => {
    const { probes, free, handle } = await begin('parallel', 2, 3, 'parallel: 3');
    // Time for the idle thread to take a fourth, if it would.
    await sleep(2000);
    await free();
    await handle.result();
    let atWork = 0;
    expect(Math.max(...probes.log().map(({ event }) => (atWork += event === 'start' ? 1 : -1)))).toBe(3);
    expect(probes.starts('work')).toHaveLength(6);
  });

  slowTest.each(['leader', 'helper'] as const)('finish when the %s is killed', async (role) => {
    const { probes, free, handle, ...workers } = await begin(`killed-${role}`, 1, 2);
    const heir = workers[role === 'leader' ? 'helper' : 'leader'];
    await workers[role].stop('SIGKILL');
    await free();
    expect(countsOf(await handle.result())).toEqual(['work 0/6', 'join 0/1']);
    expect(contentsOf(join(heir.folder, 'out'))).toEqual(PUBLISHED);
    // The heir's own part may be cut short too, with the offer that it came from.
    expect(probes.starts('work').length).toBeLessThanOrEqual(8);
    expect(probes.log().filter(({ event }) => event === 'overlap')).toEqual([]);
  });
});
