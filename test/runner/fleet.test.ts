import { LOOPBACK } from '../../workers/server/free-port';
import type { Graph } from '../../workflows';
import { describeWithTemporal, startServer, type TestServer } from '../support/server';
import { eventually, FAST_SERVER, resultOf, rigOn } from './rig';
import { sparePort } from '../support/ports';

const BUILD: Graph = [{ step: 'build', session: 'data' }];

describeWithTemporal()('workers in a fleet', () => {
  let server: TestServer;
  beforeAll(async () => {
    server = await startServer(FAST_SERVER);
  });
  afterAll(() => server.stop());

  test('each takes only as many parts as it has threads, and leaves the rest to one that comes later', async () => {
    const rig = rigOn(server);
    const small = await rig.worker({ threads: 1 });
    const handle = await rig.start('spread', BUILD, { parts: 6, hold: 'spread' });
    await rig.working('spread');
    const large = await rig.worker({ threads: 2 });
    await rig.working('spread', 3);
    expect(rig.starts('spread').map(({ pid }) => pid)).toEqual([small, large, large].map(({ child }) => child.pid));

    // With every slot full, a run is still opened and checked.
    await expect(resultOf(await rig.start('unstarved', [{ step: 'missing' }]))).rejects.toThrow('no step missing');
    rig.free('spread');
    await resultOf(handle);
  });

  test('one that is told to stop finishes its part first, and shows that in its health and its metrics', async () => {
    const rig = rigOn(server);
    const [healthAddress, metricsAddress] = [`${LOOPBACK}:${await sparePort()}`, `${LOOPBACK}:${await sparePort()}`];
    const health = async () => (await fetch(`http://${healthAddress}/health`)).status;
    const draining = await rig.worker({ threads: 1, healthAddress, metricsAddress });
    const handle = await rig.start('drained', BUILD, { parts: 2, hold: 'drained' });
    await rig.working('drained');
    expect(await health()).toBe(200);
    const metrics = await (await fetch(`http://${metricsAddress}/metrics`)).text();
    expect(metrics).toMatch(/temporal_worker_task_slots_used\{.*"ActivityWorker".*\} 1/);

    draining.child.kill('SIGTERM');
    await eventually(async () => (await health()) === 503);
    rig.free('drained');
    expect(await draining.ended).toMatchObject({ status: 0, stdout: 'ready\n', stderr: '' });
    const heir = await rig.worker();
    await resultOf(handle);
    expect(rig.starts('drained').map(({ pid }) => pid)).toEqual([draining.child.pid, heir.child.pid]);
  });

  test('one that runs out of time to drain hands its part back', async () => {
    const rig = rigOn(server);
    const hasty = await rig.worker({ drainMs: 0 });
    const handle = await rig.start('handed-back', [{ step: 'a', attempts: 1 }], { hold: 'handed-back' });
    await rig.working('handed-back');
    expect(await hasty.stop()).toMatchObject({ status: 0 });
    rig.free('handed-back');
    const heir = await rig.worker();
    expect(await resultOf(handle)).toMatchObject({ a: { pid: heir.child.pid } });
  });
});
