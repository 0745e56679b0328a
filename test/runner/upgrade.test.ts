import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { WorkflowHandle } from '@temporalio/client';
import { openWorkspace } from '../../core/engine/workspace/open';
import { simulate } from '../../core/flights/simulation/simulate';
import { followTraining } from '../../index';
import type { Graph } from '../../workflows';
import { GATE_WORKFLOW, gateId, UPGRADED } from '../../workflows/names';
import { describeWithTemporal, startServer, temporal, type TestServer } from '../support/server';
import { slowTest } from '../support/slow';
import { bundleOf, childrenOf, eventsOf, eventually, FAST_SERVER, graphFolder, resultOf, type Rig, rigOn } from './rig';

const ONE: Graph = [{ step: 'a', session: 'data' }];

describeWithTemporal()("a host's worker", () => {
  let server: TestServer;
  let codePath: string;
  beforeAll(async () => {
    [server, codePath] = await Promise.all([startServer(FAST_SERVER), bundleOf('workflows')]);
  });
  afterAll(() => server.stop());

  const start = ({ taskQueue }: Rig, type: string, workflowId: string, ...args: unknown[]) =>
    server.client.workflow.start(type, { taskQueue, workflowId, args });
  const hasTimer = async (handle: WorkflowHandle) =>
    (await eventsOf(handle)).some((event) => event.timerStartedEventAttributes);
  async function lingeringGate(rig: Rig) {
    const gate = await start(rig, GATE_WORKFLOW, gateId((await openWorkspace(rig.workspace)).id));
    await eventually(() => hasTimer(gate));
    return server.client.workflow.getHandle(gate.workflowId, gate.firstExecutionRunId);
  }

  test("finishes the runs that an earlier engine left, past its gate, and repeats nothing of the host's own", async () => {
    const rig = rigOn(server);
    const earlier = await rig.worker({ host: { codePath: await bundleOf('earlier'), isEarlier: true } });
    const graph = graphFolder('steps: { sum: { run: echo 7 >"$OUT/n", session: data, publish: out } }');
    const data = simulate(join(graph.folder, 'data'), { from: '2012-01', flights: 600, airports: 3 });
    const training = await start(rig, 'trainDelayModel', 'training', { ...data, name: 'd', until: 'prepareWeather' });
    const pipeline = await start(rig, 'runPipeline', 'pipeline', { name: 'p' });
    const unwanted = await start(rig, 'runPipeline', 'unwanted', { name: 'p' });
    const hosted = await start(rig, 'announced', 'hosted', ONE, {});
    const gate = await lingeringGate(rig);
    const sessionOf = (run: WorkflowHandle) => eventually(async () => (await childrenOf(server.client, run))[0]);
    const sessions = await Promise.all([training, pipeline, unwanted, await sessionOf(hosted)].map(sessionOf));
    for (const session of sessions) await eventually(() => hasTimer(session));
    await earlier.stop('SIGKILL');
    await unwanted.cancel();

    await rig.worker({ ...graph, host: { codePath } });
    const results = await Promise.all([training, pipeline, hosted].map((handle) => followTraining(handle)));
    expect(results.map(({ steps }) => steps.map(({ step }) => step))).toEqual([['prepareWeather'], ['sum'], ['a']]);
    expect(readFileSync(join(graph.folder, 'out/n'), 'utf8')).toBe('7\n');
    expect(rig.starts('host').map(({ part }) => part)).toEqual(['before', 'after']);
    await expect(followTraining(unwanted)).rejects.toThrow('It was cancelled');
    await expect(gate.result()).rejects.toThrow(UPGRADED);
    for (const session of sessions) expect((await session.describe()).status.name).toBe('TERMINATED');
  });

  test("replays the host's workflow after a reset to a point past its graphs", async () => {
    const rig = rigOn(server);
    await rig.worker({ host: { codePath } });
    await (await start(rig, 'announced', 'reset', ONE, {})).result();
    const reset = ['workflow', 'reset', '--address', server.address, '-w', 'reset', '--reason', 'to try it'];
    expect(await temporal([...reset, '--type', 'LastWorkflowTask'])).toMatchObject({ status: 0 });
    expect(await server.client.workflow.getHandle('reset').result()).toMatchObject({ a: { saw: [] } });
    expect(rig.starts('reset')).toHaveLength(2);
  });

  test('does not let a call to begin a session that has ended displace the next', async () => {
    const rig = rigOn(server);
    await rig.worker({ host: { codePath } });
    const gone = await rig.start('gone', ONE);
    await resultOf(gone);
    const live = await rig.start('live', ONE, { hold: 'live' });
    await rig.working('live');
    const { workflowId, runId } = await (await childrenOf(server.client, gone))[0].describe();
    const run = {
      workspace: (await openWorkspace(rig.workspace)).id,
      id: gone.firstExecutionRunId,
      workflowId: 'gone',
    };
    const ticket = { workflowId, runId, session: 'data', owner: 'gone' };
    const late = await start(rig, 'callActivity', 'late', 'crosswindBeginSession', run, ticket);
    await expect(late.result()).rejects.toMatchObject({ cause: { cause: { type: 'SessionLost' } } });
    rig.free('live');
    await resultOf(live);
    expect(rig.story('live')).toEqual(['live start', 'live end']);
  });

  describe('whose workflows are pinned to its version', () => {
    async function deploy(rig: Rig, buildId: string) {
      const worker = await rig.worker({ host: { codePath, version: { deploymentName: rig.taskQueue, buildId } } });
      const version = ['--address', server.address, '--deployment-name', rig.taskQueue, '--build-id', buildId];
      await eventually(
        async () => !(await temporal(['worker', 'deployment', 'set-current-version', ...version, '-y'])).status,
      );
      return worker;
    }

    test('takes the gate along to the next version', async () => {
      const rig = rigOn(server);
      const first = await deploy(rig, '1');
      await resultOf(await rig.start('on-1', ONE));
      const gate = server.client.workflow.getHandle(gateId((await openWorkspace(rig.workspace)).id));
      const { runId } = await gate.describe();
      const second = await deploy(rig, '2');
      await first.stop('SIGKILL');
      expect(await resultOf(await rig.start('on-2', ONE))).toMatchObject({ a: { pid: second.child.pid } });
      expect(await gate.describe()).toMatchObject({ runId });
    });

    slowTest('replaces a gate that was pinned to workers that are gone', async () => {
      const rig = rigOn(server);
      const first = await deploy(rig, '1');
      const gate = await lingeringGate(rig);
      await deploy(rig, '2');
      await first.stop('SIGKILL');
      await resultOf(await rig.start('unpinned', ONE));
      await expect(gate.result()).rejects.toThrow('pinned to are gone');
    });
  });
});
