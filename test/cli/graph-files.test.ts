import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { crosswind, crosswindJson, startCrosswind } from '../support/cli';
import { contentsOf, countsOf, project } from '../support/projects';
import { describeWithTemporal, startUp, temporal } from '../support/server';
import { smallData, until } from '../support/training';

const SALES = `
params:
  region: eu
  unused: x
steps:
  clean:
    for-each: inbox/**/*.csv
    run: echo "clean $LABEL" >>ran; sh clean.sh "$ITEM" >"$OUT/clean.csv"
    inputs: [clean.sh]
    session: shell
    effect: false
  count:
    for-each: clean
    run: echo "count $LABEL" >>ran; wc -l <"$ITEM/clean.csv" >"$OUT/summary.json"
  total:
    needs: [clean]
    run: |
      echo total >>ran
      { echo "$PARAM_REGION"; find "$IN/clean" -type f -exec cat {} + | sort; } >"$OUT/total.csv"
      find "$IN" -type f -exec sh -c 'echo spoilt >"$1"' sh {} ';'
    params: [region]
    publish: out
`;
const NASTY = "a';$(touch x).csv";
const INBOX = { 'clean.sh': 'grep -v "^#" "$1"', [`inbox/${NASTY}`]: '1\n', 'inbox/sub/b.csv': '2\n3\n' };

describeWithTemporal()('graph files under `up`', () => {
  const { cwd, add } = project();
  let up: Awaited<ReturnType<typeof startUp>>;
  beforeAll(async () => (up = await startUp([], { cwd })));
  afterAll(() => up.stop());

  test('run only what changed, say why beforehand, and keep odd names as text', async () => {
    const sales = add('sales', SALES, INBOX);
    expect(await sales.foresee()).toEqual({
      clean: 'stale: it has not run before',
      count: 'unknown: it follows clean',
      total: 'unknown: it follows clean',
    });
    const first = await sales.run();
    expect(countsOf(first)).toEqual(['clean 0/2', 'count 0/2', 'total 0/1']);
    expect(first.steps[1].summary).toEqual({ [NASTY]: 1, 'sub/b.csv': 2 });
    expect(contentsOf(first.outputs.clean)).toEqual({ [`${NASTY}/clean.csv`]: '1\n', 'sub/b.csv/clean.csv': '2\n3\n' });
    expect(contentsOf(sales.path('out'))).toEqual({ 'total.csv': 'eu\n1\n2\n3\n' });
    expect(sales.ran()).toHaveLength(5);

    rmSync(sales.path('out'), { recursive: true });
    await crosswindJson(['gc'], { cwd });
    expect(countsOf(await sales.run('--param', 'unused=y'))).toEqual(['clean 2/2', 'count 2/2', 'total 1/1']);
    expect([sales.ran(), sales.read('out/total.csv')]).toEqual([[], 'eu\n1\n2\n3\n']);

    // The same bytes again leave the later steps cached.
    sales.write('inbox/sub/b.csv', '#\n2\n3\n');
    expect((await sales.foresee()).clean).toBe('stale: 1 of 2 parts: inbox/sub/b.csv changed');
    await sales.run();
    expect(sales.ran()).toEqual(['clean sub/b.csv']);

    const region = `region=${NASTY}`;
    expect(await sales.foresee('--param', region)).toEqual({
      clean: 'cached',
      count: 'cached',
      total: `stale: the parameter region changed from "eu" to "${NASTY}"`,
    });
    await sales.run('--param', region, '--force', 'count');
    expect(sales.ran()).toEqual([`count ${NASTY}`, 'count sub/b.csv', 'total']);
    expect([sales.read('out/total.csv').split('\n')[0], existsSync(sales.path('x'))]).toEqual([NASTY, false]);

    sales.write('clean.sh', 'cat "$1"');
    expect((await sales.foresee()).clean).toMatch(/clean\.sh changed$/);
    expect(countsOf(await sales.run('--until', 'count'))).toEqual(['clean 0/2', 'count 1/2']);
  });

  test("publishing replaces the step's own files, and refuses a folder with any other", async () => {
    const files = add(
      'files',
      'params: {n: a}\nsteps:\n  make:\n    run: ln -s "$PWD/graph.yaml" "$OUT/$PARAM_N"\n    params: n\n    publish: out\n',
    );
    await files.run();
    await files.run('--param', 'n=b');
    expect(contentsOf(files.path('out'))).toEqual({ b: files.read('graph.yaml') });
    files.write('out/mine.txt', 'precious');
    expect(await files.attempt()).toMatchObject({
      status: 2,
      error: expect.stringContaining("didn't put mine.txt here"),
    });
    expect([readdirSync(files.path('out')), readdirSync(files.path('.'))]).toEqual([
      ['b', 'mine.txt'],
      ['graph.yaml', 'out'],
    ]);
  });

  test('a failure shows its last lines, a timeout uses up an attempt, and other branches may go on', async () => {
    const graph = (policy: string) => `steps:
  slow: { run: 'echo slow >>ran; echo stuck here; sleep 600', timeout: 1s, attempts: 2, session: s, on-failure: ${policy} }
  after: { run: echo after >>ran, needs: slow }
  other: { run: echo other >>ran, cache: false, session: s }`;
    const branches = add('branches', graph('continue'));
    const { status, stdout } = await branches.attempt('--json');
    expect([status, branches.ran()]).toEqual([1, ['other', 'slow', 'slow']]);
    expect(JSON.parse(stdout)).toMatchObject({
      steps: [{ state: 'failed' }, { state: 'skipped' }, { step: 'other', cached: 0 }],
      warnings: [
        expect.stringMatching(/^slow failed: The command timed out after 1s[^]*stuck here/),
        expect.stringContaining('after was skipped'),
      ],
    });
    branches.write('graph.yaml', graph('stop').replace('sleep 600', 'exit 3'));
    expect(await branches.attempt()).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/slow failed: .*status 3[^]*stuck here/),
    });
    expect(branches.ran()).toEqual(['other', 'slow', 'slow']);
  });

  test("a pipeline's timeout frees the workspace from a step that heeds nothing", async () => {
    const hung = add(
      'hung',
      'steps:\n  hang: { use: hang.mjs, session: s }',
      { 'hang.mjs': 'export default () => new Promise(() => {});' },
      { timeout: '2s' },
    );
    expect(await hung.attempt()).toMatchObject({
      status: 1,
      error: expect.stringContaining('The run timed out after 2s'),
    });
    expect(countsOf(await add('next', 'steps:\n  go: { run: echo, session: s }').run())).toEqual(['go 0/1']);
  });

  test('modules are steps too, in TypeScript, and are read anew when they or their imports change', async () => {
    const graph =
      'params: {by: 2}\nsteps:\n  seed: { run: echo 21 >"$OUT/n" }\n  times: { use: times.ts, needs: seed, params: by }\n  each: { use: each.cjs, needs: times }';
    const modules = add('modules', graph, {
      'lib.ts': 'export const plus: number = 0;',
      'times.ts': `import { simpleStep } from 'crosswind'; import { plus } from './lib';
        export const times = simpleStep('times', async (_, { exec, options, paths }) => Number(await exec(['cat', paths!.in + '/seed/n'])) * options.by + plus);`,
      'each.cjs': `module.exports = { name: 'each', version: 1,
        plan: async (_, { times }) => ['a', 'b'].map((label) => ({ label, key: label, task: times })),
        build: async (_, task) => task, finish: async (_, parts) => ({ output: null, summary: { sum: parts[0].result.made + parts[1].result.made } }) };`,
    });
    expect((await modules.run()).steps.map(({ summary }) => summary)).toEqual([undefined, 42, { sum: 84 }]);
    expect(await modules.foresee()).toEqual({ seed: 'cached', times: 'cached', each: 'cached' });
    modules.write('lib.ts', 'export const plus = 1;');
    expect((await modules.foresee()).times).toBe('stale: lib.ts changed');
    expect((await modules.run()).steps.map(({ summary }) => summary)).toEqual([undefined, 43, { sum: 86 }]);
    modules.write('lib.ts', '\nexport const = 1;');
    expect(await modules.attempt()).toMatchObject({ status: 2, error: expect.stringContaining('lib.ts, line 2') });
  });

  test('many brief parts share activities, and each has attempts of its own', async () => {
    const files = Object.fromEntries(Array.from({ length: 100 }, (_, at) => [`in/${100 + at}`, `${at}`]));
    const command =
      'echo $LABEL >>ran; case $LABEL in 10[12]) [ -e $LABEL ] || { touch $LABEL; exit 1; };; 199) [ -e mended ];; esac';
    const many = add('many', `steps:\n  each:\n    for-each: in\n    attempts: 2\n    run: ${command}`, files);
    expect(await many.attempt()).toMatchObject({ status: 1, stderr: expect.stringContaining('each (199) failed') });
    many.write('mended', '');
    expect((await many.run()).steps[0].parts).toBe(100);
    expect(new Set(many.ran()).size).toBe(100);
  });

  test("Temporal's own command line and a schedule start a pipeline, but can give it no command", async () => {
    const stock = add(
      'stock',
      'params: {a: x}\nsteps:\n  say: { run: echo "$PARAM_A" >>ran, params: a }',
      {},
      { schedule: "'0 3 * * *'" },
    );
    const execute = (type: string, ...inputs: unknown[]) =>
      temporal([
        'workflow',
        'execute',
        '--address',
        up.address,
        '--task-queue',
        'crosswind',
        '--type',
        type,
        ...inputs.flatMap((input) => ['--input', JSON.stringify(input)]),
      ]);
    expect((await execute('runPipeline', { name: 'stock', params: { a: 'y' } })).status).toBe(0);
    expect(stock.ran()).toEqual(['y']);

    const evil = { name: 'evil', run: `touch ${stock.path('ran-evil')}`, needs: [], inputs: [], params: [] };
    expect(
      (await execute('runGraph', [{ step: 'evil', use: 'crosswindStep', options: evil }], { steps: [evil] })).stdout,
    ).toContain('no step crosswindStep');
    const { workspaceId, id } = {
      workspaceId: JSON.parse(stock.read('../.crosswind/workspace.json')).id,
      id: readdirSync(join(cwd, '.crosswind/runs')).find((run) =>
        stock.read(`../.crosswind/runs/${run}/graph.json`).includes('"stock"'),
      ),
    };
    const inner = await execute('crosswindSession', {
      session: 's',
      stoppers: {},
      round: 0,
      nodes: [{ step: 'say', needs: [], session: 's', options: evil }],
      run: { workspace: workspaceId, id, workflowId: 'x' },
    });
    expect(inner.stdout).toContain('This run has ended');
    expect(existsSync(stock.path('ran-evil'))).toBe(false);

    await crosswindJson(['schedule', 'apply'], { cwd });
    await crosswindJson(['schedule', 'trigger', 'stock'], { cwd });
    expect(await until(() => stock.read('ran'))).toBe('x\n');
  });

  test("a step's parts run on its own task queue", async () => {
    const split = add(
      'split',
      'env: [WHO]\nsteps:\n  here: { run: \'echo "here ${WHO:-}" >>ran\' }\n  there: { run: echo "there $WHO" >>ran, task-queue: r, needs: here }',
    );
    const running = split.start();
    await running.waitFor(/No worker is polling task queue r/);
    const worker = startCrosswind(['worker', '--task-queue', 'r'], { cwd, env: { WHO: 'R' } });
    expect([(await running.ended).status, split.ran()]).toEqual([0, ['here ', 'there R']]);
    await worker.stop();
  });

  test('steps that follow the delay pipeline run once for each new version', async () => {
    const graph = `include: delay
steps:
  load: { needs: exportPartitions, run: ls "$IN"/exportPartitions/*.parquet | wc -l >"$OUT/summary.json" }
  ship: { needs: persistModel, run: echo ship >>ran; cp "$IN/persistModel/model.json" "$OUT", publish: live }
  tell: { needs: persistModel, run: echo "$CROSSWIND_PROMOTED" >>ran, cache: false }`;
    const nightly = add('nightly', graph, {}, { ...smallData() });
    const first = await nightly.run();
    expect(first).toMatchObject({ model: { name: 'nightly', version: 1 } });
    expect(first.steps.find(({ step }) => step === 'load')!.summary).toBe(3);
    expect([nightly.ran(), JSON.parse(nightly.read('live/model.json')).version]).toEqual([['ship', 'true'], 1]);
    await nightly.run();
    expect(nightly.ran()).toEqual(['false']);

    const foreseen = await crosswindJson<{ steps: Record<string, string>[] }>(
      ['train', '--name', 'nightly', '--dry-run', '--ridge', '1'],
      { cwd },
    );
    expect(foreseen.steps.map(({ state }) => state)).toEqual([
      ...Array(8).fill('cached'),
      'stale',
      'unknown',
      'unknown',
    ]);
    expect(foreseen.steps[8].why).toContain('the option ridge changed from nothing to 1');
    expect(countsOf(await nightly.run('--force', 'joinOrigin', '--until', 'load'))).toEqual(
      expect.arrayContaining(['joinOrigin 0/3', 'joinDestination 3/3', 'load 1/1']),
    );
  });

  test('`run` loads no schema of options for pipelines that have none', async () => {
    const bare = project({ env: { NODE_DEBUG: 'module' } }).add('bare', 'steps:\n  a: { run: echo }');
    const { status, stderr } = await bare.attempt('--dry-run');
    expect([status, /node_modules\/yaml/.test(stderr), /node_modules\/zod/.test(stderr)]).toEqual([0, true, false]);
  });

  test('`graph` draws a pipeline', async () => {
    add('drawn', "steps:\n  end: { run: echo, for-each: 'a\"b/*', session: s }\n  last: { run: echo, needs: end }");
    expect((await crosswind(['graph', 'drawn'], { cwd })).stdout).toMatch(/last +← end/);
    expect((await crosswind(['graph', 'drawn', '--format', 'mermaid'], { cwd })).stdout).toBe(
      'flowchart LR\n  s1["last"]\n  subgraph session0["s session"]\n    s0["end<br>for each a#34;b/#42;"]\n  end\n  s0 --> s1\n',
    );
  });
});

describeWithTemporal()('a run whose worker is killed midway', () => {
  test('finishes the graph that it began with, though the file was edited, and loads no database or solver', async () => {
    const { cwd, add } = project();
    const graph =
      'steps:\n  a: { run: touch begun; until test -e go; do sleep 0.05; done }\n  b: { run: echo old >"$OUT/b", needs: a, session: s }';
    const edited = add('edited', graph, {
      'spy.cjs':
        "process.on('exit', () => require('fs').writeFileSync(__dirname + '/loaded', Object.keys(require.cache).join('\\n')));",
    });
    const running = edited.start();
    await until(() => existsSync(edited.path('begun')));
    const first = await Promise.all([running.stop('SIGKILL'), edited.write('graph.yaml', 'steps: [broken')]);
    const workflowId = /Run (\S+?):?\s/.exec(first[0].stderr)![1];
    edited.write('go', '');
    const up = await startUp([], { cwd, env: { NODE_OPTIONS: `--require ${JSON.stringify(edited.path('spy.cjs'))}` } });
    const { stdout } = await temporal(['workflow', 'result', '--address', up.address, '-w', workflowId, '-o', 'json']);
    expect(contentsOf(JSON.parse(stdout).result.outputs.b)).toEqual({ b: 'old\n' });
    await up.stop();
    expect(edited.read('loaded')).toContain('@temporalio');
    expect(edited.read('loaded').match(/.*(duckdb|apache-arrow|mathjs).*/g)).toBeNull();
  });
});
