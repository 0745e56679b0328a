import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import type { TrainResult } from '../../core/pipeline/contract/outputs';
import type { Listed } from '../../scripts/schedules/listing';
import { eventually } from '../runner/rig';
import { describeWithChromium, launchChromium } from '../support/browser';
import { crosswind, crosswindJson } from '../support/cli';
import { scratch } from '../support/folders';
import { describeWithTemporal, startUp } from '../support/server';
import { smallData } from '../support/training';
import { SECRET, startWebhook } from '../support/webhook';
import { sparePort } from '../support/ports';

const TRACE = '  File "clean.py", line 3,  in <module>'.padEnd(120, '^');
const graph = (run: string, more = '') =>
  `steps:\n  work:\n    run: ${run}\n    attempts: 1\n    cache: false\n${more}`;

describeWithTemporal()('every run is heard', () => {
  let [cwd, oldLog, metricsPort] = ['', '', 0];
  let hook: Awaited<ReturnType<typeof startWebhook>>;
  let up: Awaited<ReturnType<typeof startUp>>;
  let client: Client;

  async function start() {
    metricsPort = await sparePort();
    up = await startUp(['--metrics-port', String(metricsPort)], { cwd, env: { CROSSWIND_NOTIFY_URL: hook.url } });
    client = new Client({ connection: Connection.lazy({ address: up.address }) });
  }
  async function stop(signal?: NodeJS.Signals) {
    await client.connection.close();
    oldLog += (await up.stop(signal)).stderr;
  }
  beforeAll(async () => {
    const { flights, weather } = smallData({ to: '2012-02' });
    cwd = scratch({
      'temporal.yaml': `
pipelines:
  broken: { graph: broken.yaml, schedule: '30 3 * * *' }
  lenient: { graph: lenient.yaml }
  hung: { graph: hung.yaml }
  slow: { graph: hung.yaml, timeout: 500ms }
  delay: { flights: ${flights}, weather: ${weather}, formula: ArrDel15 ~ CRSDepTime }
settings:
  worker: { log-format: json }
`.replace(/\{ (.*) \}/g, (_, pairs: string) => `\n    ${pairs.replaceAll(', ', '\n    ')}`),
      'broken.yaml': graph('echo "no rows today${CROSSWIND_NOTIFY_URL:-}" >&2; exit 3'),
      'lenient.yaml': graph(
        `echo '${TRACE}'; echo no rows today; exit 3`,
        '    on-failure: continue\n  after:\n    needs: [work]\n    run: "true"\n',
      ),
      'hung.yaml': graph('sleep 60'),
    });
    hook = await startWebhook();
    await start();
  });
  afterEach(() => (hook.answer = () => 200));
  afterAll(() => stop().finally(hook.close));

  const begin = (
    workflowId: string,
    name: string,
    { type = 'runPipeline', ...options } = {} as Record<string, string>,
  ) => client.workflow.start(type, { taskQueue: 'crosswind', workflowId, args: [{ name }], ...options });
  const logOf = (workflowId: string) =>
    (oldLog + up.output.stderr)
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line))
      .filter((entry) => entry.workflowId === workflowId);
  const listed = async (workflowId: string) =>
    (await crosswindJson<Record<string, string>[]>(['runs', 'list'], { cwd })).find(
      (run) => run.workflowId === workflowId,
    );
  async function metric(name: string, pipeline: string) {
    const lines = (await (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text()).split('\n');
    const line = lines.find((line) => line.startsWith(`crosswind_${name}{`) && line.includes(`pipeline="${pipeline}"`));
    return Number(line?.split(' ').at(-1));
  }
  async function expectHeard(workflowId: string, pipeline: string, cause: string) {
    const outcome = expect.stringContaining(cause);
    const notice = await eventually(() => hook.taken(workflowId));
    expect(notice).toEqual({ id: expect.any(String), event: 'failed', pipeline, workflowId, text: outcome });
    expect(new Set(hook.of(workflowId).map((request) => request.notice.id)).size).toBe(1);
    expect(await listed(workflowId)).toMatchObject({ pipeline, status: 'failed', outcome });
    expect(logOf(workflowId)).toContainEqual(
      expect.objectContaining({ level: 'error', message: 'Run failed', pipeline, outcome }),
    );
    expect(await metric('last_run_failed', pipeline)).toBe(1);
  }

  test('a scheduled run that fails is in the webhook, the log, the metrics, both lists and its memo', async () => {
    hook.answer = () => (hook.requests.length < 2 ? 503 : 200);
    for (const verb of ['apply', 'trigger']) await crosswindJson(['schedule', verb], { cwd });
    const { workflowId } = (await eventually(() => hook.requests[0])).notice;
    await expectHeard(workflowId, 'broken', 'no rows today');
    expect(logOf(workflowId)[0]).toMatchObject({ level: 'info', message: 'Run started', pipeline: 'broken' });
    expect(await metric('last_success_timestamp_seconds', 'broken')).toBe(0);
    expect(await metric('runs_total', 'broken')).toBe(1);

    const handle = client.workflow.getHandle(workflowId);
    await expect(handle.result()).rejects.toThrow();
    const outcome = expect.stringContaining('no rows today');
    expect((await handle.describe()).memo).toMatchObject({ outcome });
    expect(await crosswindJson<Listed[]>(['schedule', 'list'], { cwd })).toMatchObject([
      { lastRun: { status: 'failed', outcome } },
    ]);
    expect((await crosswind(['schedule', 'list'], { cwd })).stdout).toContain('no rows today');
  });

  test("an unknown name gets the command line's message, though its run has no other record", async () => {
    await begin('typo', 'dealy', { type: 'trainDelayModel' });
    const { error } = await crosswind(['train', '--name', 'dealy'], { cwd });
    await expectHeard('typo', 'trainDelayModel', /There is no pipeline dealy.*/.exec(error)![0]);
  });

  test('a run that goes on after a failure completes, and is heard as failed', async () => {
    await (await begin('went-on', 'lenient')).result();
    await expectHeard('went-on', 'lenient', 'no rows today');
    expect(await metric('last_success_timestamp_seconds', 'lenient')).toBe(0);
  });

  test("such a run is listed as failed, by its schedule too, and is shown with its output's own layout", async () => {
    const file = join(cwd, 'temporal.yaml');
    writeFileSync(file, readFileSync(file, 'utf8').replace('lenient.yaml', "$&\n    schedule: '30 3 1 1 *'"));
    for (const args of [['apply'], ['trigger', 'lenient']]) await crosswindJson(['schedule', ...args], { cwd });
    const lastRun = await eventually(async () => {
      const { lastRun } = (await crosswindJson<Listed[]>(['schedule', 'list'], { cwd }))[1];
      return lastRun?.outcome ? lastRun : undefined;
    });
    expect(lastRun.status).toBe('failed');
    const { stdout } = await crosswind(['runs', 'show', 'lenient'], { cwd });
    expect(stdout).toMatch(/^Status +failed$/m);
    expect(stdout).toContain(`\n    ${TRACE}\n    no rows today\n`);
    expect(stdout.match(/clean\.py/g)).toHaveLength(1);
  });

  test("a pipeline's timeout is a failure, and a cancellation is none", async () => {
    const cancelled = await begin('cancelled', 'hung');
    await eventually(() => logOf('cancelled').length);
    expect(await listed('cancelled')).toMatchObject({ status: 'running', finishedAt: null });
    await cancelled.cancel();
    await expect(cancelled.result()).rejects.toThrow();
    await begin('late', 'slow');
    await expectHeard('late', 'slow', 'timed out after 500ms');
    expect(await listed('cancelled')).toMatchObject({ status: 'cancelled' });
    expect(hook.of('cancelled')).toEqual([]);
  });

  test('a worker speaks for a run that is terminated, or that the server times out', async () => {
    const doomed = await begin('doomed', 'hung');
    await begin('expired', 'hung', { workflowExecutionTimeout: '1 s' });
    await eventually(() => logOf('doomed').length);
    await doomed.terminate('It took too long.');
    await expectHeard('doomed', 'hung', 'terminated: It took too long.');
    await expectHeard('expired', 'hung', 'timeout');
  });

  test('a webhook that is down fails no run, and gets the notice when it is back', async () => {
    hook.answer = () => 500;
    await (await begin('unheard', 'lenient')).result();
    hook.answer = () => 200;
    await expectHeard('unheard', 'lenient', 'no rows today');
  });

  test('a notice that the webhook refuses is sent once, and the log says so', async () => {
    hook.answer = () => 404;
    await (await begin('refused', 'lenient')).result();
    expect(hook.of('refused')).toHaveLength(1);
    const { events } = await client.workflow.getHandle('refused').fetchHistory();
    expect(JSON.stringify(events)).not.toContain('crosswindNotices');
    await eventually(() => logOf('refused').some(({ message }) => message.startsWith('The webhook refused')));
  });

  let trained: TrainResult;
  test('a training run gives its months and its champion', async () => {
    trained = await (await begin('trained', 'delay', { type: 'trainDelayModel' })).result();
    expect(await crosswindJson(['runs', 'show', 'delay'], { cwd })).toMatchObject({
      outcome: expect.stringContaining('delay@1'),
      steps: expect.arrayContaining([expect.objectContaining({ step: 'joinOrigin', labels: ['2012-01', '2012-02'] })]),
      files: trained.files,
    });
    expect(await metric('champion_version', 'delay')).toBe(1);
    expect(hook.taken('trained')).toMatchObject({ event: 'promoted', pipeline: 'delay' });
  });

  test('a worker that is killed between the failure and the notice loses neither it nor the metrics', async () => {
    hook.answer = () => void up.child.kill('SIGKILL');
    await begin('killed', 'broken');
    await up.ended;
    await stop('SIGKILL');
    hook.answer = () => 200;
    await start();
    expect(await metric('champion_auc', 'delay')).toBeCloseTo(trained.metrics!.auc, 9);
    expect(await metric('last_success_timestamp_seconds', 'delay')).toBe(
      Date.parse((await listed('trained'))!.finishedAt) / 1000,
    );
    await expectHeard('killed', 'broken', 'no rows today');
    expect(hook.of('killed').length).toBeGreaterThan(1);
  });

  describeWithChromium()("in Temporal's UI", () => {
    test("the documented filter lists one pipeline's failed runs", async () => {
      const browser = await launchChromium();
      try {
        const page = await browser.newPage({ locale: 'en-US' });
        const query = 'CrosswindPipeline="broken" AND CrosswindOutcome="failed"';
        await page.goto(`${up.ui}/namespaces/default/workflows?query=${encodeURIComponent(query)}`);
        const rows = page.locator('tbody tr', { hasText: /runPipeline|trainDelayModel|crosswind[A-Z]/ });
        await eventually(async () => (await rows.count()) === 2);
        expect((await rows.allInnerTexts()).join()).toMatch(/killed[^]*crosswind-broken/);
      } finally {
        await browser.close();
      }
    });
  });

  test("the webhook's URL is in no log, no file of the workspace and no history", async () => {
    const files = readdirSync(join(cwd, '.crosswind'), { recursive: true }).map((name) =>
      join(cwd, '.crosswind', String(name)),
    );
    const stored = files
      .filter((file) => statSync(file, { throwIfNoEntry: false })?.isFile())
      .map((file) => readFileSync(file, 'latin1'));
    const all = [oldLog, up.output.stdout, up.output.stderr, ...stored].join();
    // The server's database is among them, and can be read this way.
    expect(all).toContain('WebhookFailed');
    expect(all.includes(SECRET)).toBe(false);
  });
});
