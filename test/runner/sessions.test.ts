import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { WorkflowHandle } from '@temporalio/client';
import { peekProgress } from '../../workers/progress-watch';
import type { Graph } from '../../workflows';
import { gateId, REQUEST_SIGNAL } from '../../workflows/names';
import type { Running } from '../support/cli';
import { describeWithTemporal, startServer, type TestServer } from '../support/server';
import { childrenOf, detailsOf, eventually, FAST_SERVER, resultOf, type Rig, rigOn, waitingOf } from './rig';
import { slowTest } from '../support/slow';

const ONE: Graph = [{ step: 'a', session: 'data' }];
const inTurn = (...runs: string[]) => runs.flatMap((run) => [`${run} start`, `${run} end`]);

describeWithTemporal()('sessions', () => {
  let server: TestServer;
  let rig: Rig;
  let workers: Running[];
  beforeAll(async () => {
    server = await startServer(FAST_SERVER);
    rig = rigOn(server);
    workers = await Promise.all([rig.worker(), rig.worker()]);
  });
  afterAll(() => server.stop());
  // A test that fails must not leave the next one waiting behind its run.
  const holds: string[] = [];
  afterEach(() => holds.splice(0).forEach(rig.free));

  const jsonAt = (key: string, from = rig) => JSON.parse(readFileSync(join(from.workspace, key), 'utf8'));
  const gate = (runId?: string) => server.client.workflow.getHandle(gateId(jsonAt('workspace.json').id), runId);
  const sessionOf = async (handle: WorkflowHandle) => (await childrenOf(server.client, handle))[0];

  /** Starts a run that works until it is freed, under its own id. */
  async function hold(id: string, options: object = {}, graph = ONE, on = rig) {
    holds.push(id);
    const handle = await on.start(id, graph, { hold: id, ...options });
    await on.working(id);
    return handle;
  }
  async function queue(id: string, on = rig) {
    const handle = await on.start(id, ONE);
    await waitingOf(handle);
    return handle;
  }

  test('come in the order in which they asked, and say whom they wait for', async () => {
    const handles = [await hold('first_1'), await queue('second'), await queue('third')];
    expect(await peekProgress(handles[2])).toMatchObject({
      steps: [{ state: 'waiting' }],
      waitingFor: { session: 'data', holder: 'first_1', ahead: 2 },
    });
    await eventually(async () => (await detailsOf(handles[2])).includes('first\\_1 has the workspace (2 sessions'));
    rig.free('first_1');
    await Promise.all(handles.map(resultOf));
    expect(rig.story('first_1', 'second', 'third')).toEqual(inTurn('first_1', 'second', 'third'));
  });

  test('one gate serves one session after another, and makes way at once when the task queue changes', async () => {
    const idle = async (id: string, on: Rig) => {
      await resultOf(await on.start(id, ONE));
      await eventually(async () => (await detailsOf(gate())).includes('No session'));
      return gate().describe();
    };
    const first = await idle('lingers-1', rig);
    expect(await idle('lingers-2', rig)).toMatchObject({ runId: first.runId, status: { name: 'RUNNING' } });

    const moved = rigOn(server, rig.workspace);
    const worker = await moved.worker();
    expect(await idle('lingers-3', moved)).toMatchObject({ taskQueue: moved.taskQueue });
    await expect(gate(first.runId).result()).rejects.toThrow(`has moved to ${moved.taskQueue}`);
    await gate().terminate();
    await worker.stop();
  });

  describe.each<[string, (handle: WorkflowHandle) => Promise<unknown>, string]>([
    ['cancelled', (handle) => handle.cancel(), 'was cancelled'],
    ['terminated', (handle) => handle.terminate(), 'was terminated'],
    ['session-terminated', async (handle) => (await sessionOf(handle)).terminate(), 'The data session failed'],
  ])('a run that is %s', (how, end, message) => {
    test('leaves the queue, whether it waits or works', async () => {
      const [holder, quitter, heir] = ['holder', 'quitter', 'heir'].map((role) => `${role}-${how}`);
      const handles = [await hold(holder), await queue(quitter), await queue(heir)];
      for (const handle of [handles[1], handles[0]]) {
        await end(handle);
        await expect(resultOf(handle)).rejects.toThrow(message);
      }
      await resultOf(handles[2]);
      expect(rig.story(holder, quitter, heir)).toEqual(inTurn(holder, heir));
    });
  });

  test('an attempt that outlives its session holds the next one up, and cannot publish', async () => {
    const zombie = await hold('zombie', { deaf: true, parts: ['undead'] }, [{ step: 'build', session: 'data' }]);
    await (await sessionOf(zombie)).terminate();
    const next = await rig.start('next', ONE);
    await eventually(async () => (await peekProgress(next))?.steps[0]?.text?.includes('earlier attempt'));
    rig.free('zombie');
    await resultOf(next);
    expect(rig.story('zombie', 'next')).toEqual(inTurn('zombie', 'next'));
    expect(existsSync(join(rig.workspace, 'results/build'))).toBe(false);
  });

  test('a retry waits for the attempt that the server gave up on', async () => {
    const handle = await hold('given-up', { deaf: true });
    const { workflowId, runId, raw } = await (await sessionOf(handle)).describe();
    const activityId = raw.pendingActivities![0].activityId!;
    await server.client.activity.fail({ workflowId, runId, activityId }, new Error('timed out'));
    await eventually(async () => (await peekProgress(handle))?.steps[0].text?.includes('earlier attempt'));
    rig.free('given-up');
    await resultOf(handle);
    expect(rig.story('given-up')).toEqual(inTurn('given-up', 'given-up'));
  });

  test('with the gate terminated, the holder is displaced, stops, and takes its turn again', async () => {
    const displaced = await hold('displaced');
    await gate().terminate();
    await resultOf(await rig.start('usurper', ONE));
    rig.free('displaced');
    await resultOf(displaced);
    expect(rig.story('displaced', 'usurper')).toEqual(inTurn('displaced', 'usurper', 'displaced'));
  });

  test('epochs rise from the fence in the store, and a damaged fence is replaced', async () => {
    const path = join(rig.workspace, 'sessions/fence.json');
    writeFileSync(path, '{"format":1,"epoch":9000000000000,"holder":"another-server","owner":"nightly"}');
    await resultOf(await rig.start('later', ONE));
    expect(jsonAt('sessions/fence.json')).toMatchObject({ epoch: 9000000000001, owner: 'later' });
    writeFileSync(path, '{"format":2}');
    await expect(resultOf(await rig.start('too-new', ONE))).rejects.toThrow(/fence\.json.*format 2/);
    writeFileSync(path, '{"form');
    await resultOf(await rig.start('mended', ONE));
  });

  test('a busy gate ignores repeated requests, and continues as new with its queue', async () => {
    const handles = [await hold('patient'), await queue('early'), await queue('late')];
    const first = gate((await gate().describe()).runId);
    const { workflowId, runId } = await (await sessionOf(handles[1])).describe();
    while ((await first.describe()).status.name === 'RUNNING') {
      const ticket = { workflowId, runId, session: 'data', owner: 'early' };
      // A gate that is continuing as new may turn some away.
      await Promise.allSettled(Array.from({ length: 50 }, () => gate().signal(REQUEST_SIGNAL, ticket)));
      await sleep(200);
    }
    expect((await first.describe()).status.name).toBe('CONTINUED_AS_NEW');
    expect((await detailsOf(gate())).match(/patient|early|late/g)).toEqual(['patient', 'early', 'late']);
    rig.free('patient');
    await Promise.all(handles.map(resultOf));
    expect(rig.story('patient', 'early', 'late')).toEqual(inTurn('patient', 'early', 'late'));
  });

  test("a killed worker's attempt is taken up by another, at no cost to its attempts or its turn", async () => {
    const victim = await hold('victim', {}, [{ step: 'a', session: 'data', attempts: 1 }]);
    const waiter = await queue('bystander');
    const [{ pid }] = rig.starts('victim');
    await workers.find(({ child }) => child.pid === pid)!.stop('SIGKILL');
    rig.free('victim');
    await Promise.all([victim, waiter].map(resultOf));
    expect(rig.story('victim', 'bystander')).toEqual(['victim start', ...inTurn('victim', 'bystander')]);
  });

  slowTest('a frozen worker loses its part to another, and stops when it thaws', async () => {
    const own = rigOn(server);
    const frozen = await own.worker();
    const handle = await hold('frozen', { parts: ['ice'] }, [{ step: 'build', session: 'data' }], own);
    frozen.child.kill('SIGSTOP');
    const other = await own.worker();
    await own.working('frozen', 2);
    frozen.child.kill('SIGCONT');
    await eventually(() => own.story('frozen').includes('frozen end'));
    own.free('frozen');
    expect(await resultOf(handle)).toMatchObject({ makers: [other.child.pid] });
  });

  slowTest('a gate that was left on a task queue with no worker is replaced', async () => {
    const old = rigOn(server);
    const gone = await old.worker();
    await hold('left-behind', {}, ONE, old);
    await gone.stop('SIGKILL');
    const moved = rigOn(server, old.workspace);
    await moved.worker();
    expect(await resultOf(await moved.start('moved', ONE))).toMatchObject({ steps: [{ step: 'a' }] });
  });

  test("a worker that is handed another workspace's run names task-queue", async () => {
    const own = rigOn(server);
    const leaving = await own.worker({ drainMs: 0 });
    const handle = await hold('astray', {}, ONE, own);
    await leaving.stop();
    await own.worker({ workspace: rig.workspace });
    await expect(resultOf(handle)).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining('its own task-queue'),
    });
  });
});
