import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { defaultPayloadConverter } from '@temporalio/common';
import type { Progress } from '../../index';
import { followTraining } from '../../workers/training';
import type { Graph } from '../../workflows';
import { ENGINE } from '../../workflows/names';
import { crosswindJson } from '../support/cli';
import { describeWithTemporal, startServer, type TestServer } from '../support/server';
import { childrenOf, detailsOf, eventsOf, eventually, FAST_SERVER, resultOf, type Rig, rigOn } from './rig';

describeWithTemporal()('the graph runner', () => {
  let server: TestServer;
  let rig: Rig;
  beforeAll(async () => {
    server = await startServer(FAST_SERVER);
    rig = rigOn(server);
    await rig.worker();
  });
  afterAll(() => server.stop());

  const run = async (id: string, graph: Graph, options?: object) => resultOf(await rig.start(id, graph, options));
  const recordOf = (runId: string) => JSON.parse(readFileSync(join(rig.workspace, 'runs', runId, 'run.json'), 'utf8'));

  test.each([undefined, 'data'])('runs branches side by side and hands outputs on, in session %s', async (session) => {
    const id = `branches-${session}`;
    const handle = await rig.start(id, [
      { step: 'd', session, needs: ['b', 'c'] },
      { step: 'a', session },
      { step: 'b', session, needs: ['a'], options: { hold: id } },
      { step: 'c', session, needs: ['a'], options: { hold: id } },
    ]);
    await rig.working(id, 3);
    rig.free(id);
    const result = await resultOf(handle);
    expect(result).toMatchObject({ workflowId: id, b: { saw: ['a'] }, d: { saw: ['a', 'b', 'c'] }, warnings: [] });
    expect(result.steps.map(({ step }) => step)).toEqual(['a', 'b', 'c', 'd']);
    expect(recordOf(handle.firstExecutionRunId)).toMatchObject({ format: 1, workflowId: id, completed: true });
  });

  test("a step's timeout uses up its attempts though it heeds no signal, and with onFailure the rest go on", async () => {
    const result = await run('overtime', [
      {
        step: 'a',
        session: 'data',
        timeout: '200ms',
        attempts: 2,
        onFailure: 'continue',
        options: { hold: 'late', deaf: true },
      },
      { step: 'b', needs: ['a'] },
      { step: 'c', session: 'model' },
    ]).finally(() => rig.free('late'));
    expect(result.steps.map(({ state }) => state)).toEqual(['failed', 'skipped', undefined]);
    expect(result.warnings[0]).toBe('a failed: It timed out after 200ms.');
    expect(
      rig
        .starts('overtime')
        .map(({ step }) => step)
        .sort(),
    ).toEqual(['a', 'a', 'c']);
    await expect(run('no-time', [{ step: 'a', timeout: 'soon' }])).rejects.toThrow(/timeout can't be "soon"/);
  });

  test("stops at any step, and leaves an `until` that names none to the host's steps", async () => {
    const graph: Graph = [{ step: 'a' }, { step: 'b', needs: ['a'] }];
    expect((await run('until-a', graph, { until: 'a' })).steps).toHaveLength(1);
    expect((await run('until-date', graph, { until: '2024-01', timeout: 5 })).steps).toHaveLength(2);
  });

  test('gc keeps the results of each name that one workflow ran under', async () => {
    const both = () =>
      Promise.all(['east', 'west'].map((name) => run(name, [{ step: 'rebuild' }], { name, parts: [name] })));
    await both();
    await crosswindJson(['gc', '--workspace', rig.workspace]);
    expect((await both()).map(({ steps }) => steps[0].cached)).toEqual([1, 1]);
  });

  test('leaves out a step whose option is not set', async () => {
    const graph: Graph = [
      { step: 'a', when: 'extra' },
      { step: 'b', needs: ['a'] },
    ];
    expect(await run('when-off', graph)).toMatchObject({ steps: [{ step: 'b' }], b: { saw: [] } });
    expect(await run('when-on', graph, { extra: 0 })).toMatchObject({ b: { saw: ['a'] } });
  });

  test('builds only the parts that are not cached, each as an activity with its label', async () => {
    const graph: Graph = [{ step: 'build' }];
    const summaries = async (id: string, parts: string[]) => {
      const handle = await rig.start(id, graph, { parts });
      const [{ cached }] = (await resultOf(handle)).steps;
      const scheduled = (await eventsOf(handle)).filter((event) => event.activityTaskScheduledEventAttributes);
      return [cached, ...scheduled.map((event) => defaultPayloadConverter.fromPayload(event.userMetadata!.summary!))];
    };
    expect(await summaries('cold', ['jan', 'feb'])).toEqual([0, 'plan', 'jan', 'feb', 'finish']);
    expect(await summaries('one-more', ['jan', 'feb', 'mar'])).toEqual([2, 'plan', 'mar', 'finish']);
    expect(await summaries('warm', ['jan', 'mar'])).toEqual([2, 'plan']);
  });

  test('retries a step that throws, as often as its node allows', async () => {
    await run('flaky', [{ step: 'a', attempts: 3 }], { fail: 2 });
    expect(rig.starts('flaky')).toHaveLength(3);
    const broken = run('broken', [{ step: 'build', session: 'data', attempts: 2 }], { parts: ['may'], fail: 9 });
    await expect(broken).rejects.toThrow('build (may) failed: The probe tripped.');
    expect(rig.starts('broken')).toHaveLength(2);
  });

  test('fails at once on bad input, with its message, and stops the other parts first', async () => {
    const handle = await rig.start('bad', [
      { step: 'a', session: 'data', options: { hold: 'never' } },
      { step: 'b', session: 'data', options: { hold: 'bad', failWith: 'input' } },
    ]);
    await rig.working('bad', 2);
    rig.free('bad');
    await expect(resultOf(handle)).rejects.toMatchObject({
      name: 'InputError',
      message: 'The probe is <wrong>. Mend it.',
    });
    expect(rig.story('bad')).toEqual(['bad start', 'bad start', 'bad end', 'bad end']);
    const details = await detailsOf(handle);
    expect(details).toContain('**Failed.** The probe is \\<wrong\\>.');
    expect(details).toContain('| b | data | **failed** |');
    // This server lacks our search attributes, and a run that set one would never end.
    const { memo, searchAttributes } = await handle.describe();
    expect(memo).toEqual({ [ENGINE.memo]: ENGINE.version, outcome: 'The probe is <wrong>. Mend it.' });
    expect(Object.keys(searchAttributes).join()).not.toContain('Crosswind');
    expect(recordOf(handle.firstExecutionRunId)).toMatchObject({ completed: false, endedAt: expect.any(String) });
  });

  test('does not retry on a full disk', async () => {
    const full = run('full', [{ step: 'a' }], { failWith: 'full' });
    await expect(full).rejects.toMatchObject({
      name: 'MachineError',
      message: expect.stringContaining('disk is full'),
    });
    expect(rig.starts('full')).toHaveLength(1);
  });

  test.each<[string, unknown, string]>([
    ['a cycle', [{ step: 'a', needs: ['a'] }], 'cycle: a needs a'],
    ['a step that the worker lacks', [{ step: 'publish' }], 'no step publish'],
    ['options for one of our steps', [{ step: 'readWeather', options: { lead: 'x' } }], 'no options of its own'],
    ['something that is no graph', 7, 'The graph is not a list of steps.'],
  ])('fails, and does not hang, on %s', async (id, graph, message) => {
    await expect(run(id, graph as Graph)).rejects.toThrow(message);
  });

  test('rebuilds a file that is lost after its step has finished, but not for ever', async () => {
    const graph: Graph = [
      { step: 'build', session: 'data' },
      { step: 'read', session: 'model', needs: ['build'] },
    ];
    expect(await run('lost', graph, { parts: ['x', 'y'], vandal: 'once' })).toMatchObject({ read: ['x', 'y'] });
    expect(
      rig
        .starts('lost')
        .map(({ part }) => part)
        .sort(),
    ).toEqual(['x', 'x', 'y']);
    await expect(run('lost-again', graph, { parts: ['x'], vandal: 'always' })).rejects.toThrow('damaged or removed');
  });

  test('rebuilds a part that is lost before its step has finished', async () => {
    rmSync(join(rig.workspace, 'results/rebuild'), { recursive: true, force: true });
    await run('early', [{ step: 'rebuild' }], { parts: ['p'] });
    const handle = await rig.start('vanished', [{ step: 'rebuild' }], { parts: ['p', 'q'], hold: 'vanished' });
    await rig.working('vanished');
    rmSync(join(rig.workspace, 'results/rebuild'), { recursive: true });
    rig.free('vanished');
    await resultOf(handle);
    expect(rig.starts('vanished').map(({ part }) => part)).toEqual(['q', 'p']);
  });

  test('goes on when its own records are removed', async () => {
    const graph: Graph = [
      { step: 'a' },
      { step: 'b', needs: ['a'], options: { hold: 'unrecorded' } },
      { step: 'c', needs: ['b'] },
    ];
    const handle = await rig.start('unrecorded', graph);
    await rig.working('unrecorded', 2);
    rmSync(join(rig.workspace, 'runs', handle.firstExecutionRunId), { recursive: true });
    rig.free('unrecorded');
    expect(await resultOf(handle)).toMatchObject({ c: { saw: ['a', 'b'] } });
  });

  test("shows a session's progress to a client, and on the run's own page", async () => {
    const options = { parts: ['i', 'j', 'k'], only: 'k', hold: 'shown' };
    const handle = await rig.start(
      'shown',
      [
        { step: 'build', session: 'data' },
        { step: 'a', needs: ['build'] },
      ],
      options,
    );
    const seen: Progress[] = [];
    const followed = followTraining(handle, { onProgress: (progress) => seen.push(progress) });
    await eventually(() => seen.some(({ steps: [first] }) => first?.done === 2 && first.text === 'working on k'));
    expect(seen.at(-1)!.steps).toMatchObject([{ state: 'running', parts: 3 }, { state: 'pending' }]);
    await eventually(async () => (await detailsOf(handle)).includes('| build | data | **running** | 2 of 3 | 0 |'));
    rig.free('shown');
    await followed;
    expect(seen.at(-1)!.steps).toMatchObject([{ state: 'done', done: 3 }, { state: 'done' }]);
    expect(await detailsOf(handle)).toMatch(/^\*\*Done\.\*\* Built 4 parts and reused 0\./);
  });

  test('the details name the running step from the start, and at the end the parts and the warnings', async () => {
    const graph: Graph = [
      { step: 'build', session: 'data', options: { hold: 'named-1' } },
      { step: 'a', session: 'data', needs: ['build'], options: { hold: 'named-2' } },
    ];
    await run('named-before', [{ step: 'build' }], { parts: ['2012-01', '2012-02', '2012-03'] });
    const parts = ['2012-01', '2012-02', '2012-03', '2012-04'];
    const handle = await rig.start('named', graph, { parts, warnings: ['April is *odd*.'] });
    await rig.working('named');
    expect(await detailsOf(handle)).toMatch(/^\*\*Running\*\* build\./);
    rig.free('named-1');
    await eventually(async () => (await detailsOf(handle)).startsWith('**Running** a.'));
    rig.free('named-2');
    await resultOf(handle);
    expect(await detailsOf(handle)).toMatch(
      /\n- 2012-01 to 2012-04 \(new: 2012-04\): build\n[^]*\n- April is \\\*odd\\\*\.$/,
    );
    expect((await handle.describe()).memo?.outcome).toBe('Built 2 parts and reused 3.');
  });

  test('keeps the result small however much a step warns', async () => {
    const warnings = Array.from({ length: 60 }, (_, index) => `${index} ${'!'.repeat(3000)}`);
    const result = await run('warned', [{ step: 'build' }], { parts: [], warnings });
    expect(result.warnings).toHaveLength(51);
    expect(result.warnings[0]).toHaveLength(2000);
    expect(result.warnings[50]).toBe('build has 10 more warnings.');
  });

  test('keeps the records of only the last runs, with no gc', async () => {
    const folders = [];
    for (const id of ['monday', 'tuesday', 'wednesday']) {
      const handle = await rig.start(id, [{ step: 'a' }]);
      await resultOf(handle);
      folders.push(join(rig.workspace, 'runs', handle.firstExecutionRunId));
    }
    expect(folders.map((folder) => existsSync(folder))).toEqual([false, true, true]);
  });

  test("ends a terminated run's record when the next run opens", async () => {
    const handle = await rig.start('terminated', [{ step: 'a', session: 'data' }], { hold: 'never' });
    await rig.working('terminated');
    await run('beside', [{ step: 'b' }]);
    expect(recordOf(handle.firstExecutionRunId).endedAt).toBeUndefined();
    await handle.terminate('enough');
    await expect(resultOf(handle)).rejects.toThrow('The run terminated was terminated: enough');
    await run('after', [{ step: 'b' }]);
    expect(recordOf(handle.firstExecutionRunId)).toMatchObject({ completed: false, endedAt: expect.any(String) });
    const [session] = await childrenOf(server.client, handle);
    await eventually(async () => (await session.describe()).status.name === 'CANCELLED');
  });
});
