import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RunHistory } from '../../core/engine/history/run-history';
import { openWorkspace } from '../../core/engine/workspace/open';
import { contentsOf } from '../support/projects';
import { describeWithTemporal, startServer, temporal, type TestServer } from '../support/server';
import { detailsOf, eventually, FAST_SERVER, graphFolder, resultOf, type Rig, rigOn } from './rig';

const GRAPH = `steps:
  make: { run: cat draft >"$OUT/text" }
  ship: { needs: make, approve: true, session: data, run: cp "$IN/make/text" "$OUT", publish: out }`;

describeWithTemporal()('a run that waits for approval', () => {
  let server: TestServer;
  beforeAll(async () => {
    server = await startServer(FAST_SERVER);
  });
  afterAll(() => server.stop());

  const runsOf = async ({ workspace }: Rig) => new RunHistory((await openWorkspace(workspace)).store).list();
  const entryOf = async (rig: Rig, id: string) => (await runsOf(rig)).find(({ workflowId }) => workflowId === id);
  const hasStatus = (rig: Rig, id: string, status: string) =>
    eventually(async () => (await entryOf(rig, id))?.status === status);
  async function signal(workflowId: string, name: string, ...more: string[]) {
    const args = ['workflow', 'signal', '--address', server.address, '-w', workflowId, '--name', name, ...more];
    expect(await temporal(args)).toMatchObject({ status: 0 });
  }

  test("holds no session, takes Temporal's own signal while no worker runs, and asks only about new bytes", async () => {
    const [rig, settings] = [rigOn(server), graphFolder(GRAPH, { draft: 'first' })];
    const first = await rig.worker(settings);
    const handle = await rig.startFile('asking');
    await hasStatus(rig, 'asking', 'waiting');
    await resultOf(await rig.start('beside', [{ step: 'a', session: 'data' }]));
    await first.stop('SIGKILL');
    await signal('asking', 'approve');
    await rig.worker(settings);
    await handle.result();
    expect(contentsOf(join(settings.folder, 'out'))).toEqual({ text: 'first' });
    await (await rig.startFile('same')).result();

    writeFileSync(join(settings.folder, 'draft'), 'second');
    const changed = await rig.startFile('changed');
    await hasStatus(rig, 'changed', 'waiting');
    await signal('changed', 'reject', '--input', '{"by":"the editor","why":"Too short."}');
    await expect(resultOf(changed)).rejects.toThrow('ship failed: It was rejected by the editor: Too short.');
    expect(contentsOf(join(settings.folder, 'out'))).toEqual({ text: 'first' });
  });

  test('does not hold up its schedule, and a later one takes its place', async () => {
    const [rig, settings] = [rigOn(server), graphFolder(GRAPH, { draft: 'first' })];
    await rig.worker(settings);
    const action = { type: 'startWorkflow' as const, workflowType: 'runPipeline', taskQueue: rig.taskQueue };
    const schedule = await server.client.schedule.create({ scheduleId: 'nightly', spec: {}, action });
    async function night(index: number) {
      await schedule.trigger('BUFFER_ONE');
      const started = await eventually(async () => (await schedule.describe()).info.recentActions[index]);
      const { workflowId } = started.action.workflow;
      await server.client.workflow.getHandle(workflowId).result();
      await hasStatus(rig, workflowId, 'waiting');
      // It first looks at its steps again, and a run that is at work is not replaced.
      const waiter = server.client.workflow.getHandle(`${workflowId}-approval`);
      await eventually(async () => (await detailsOf(waiter)).includes('Waiting for approval'));
      await eventually(async () => !(await waiter.describe()).raw.pendingChildren?.length);
      return { workflowId, waiter };
    }
    const monday = await night(0);
    writeFileSync(join(settings.folder, 'draft'), 'second');
    const tuesday = await night(1);
    await hasStatus(rig, monday.workflowId, 'cancelled');
    expect((await entryOf(rig, monday.workflowId))!.outcome).toContain(`${tuesday.workflowId} took its place`);

    await signal(tuesday.waiter.workflowId, 'approve');
    await tuesday.waiter.result();
    expect(contentsOf(join(settings.folder, 'out'))).toEqual({ text: 'second' });
    expect((await runsOf(rig)).map(({ status }) => status).sort()).toEqual(['cancelled', 'completed']);
  });
});
