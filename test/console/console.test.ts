import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import type { Browser, Locator, Page } from 'playwright-core';
import { describeWithChromium, launchChromium } from '../support/browser';
import { crosswindJson, startCrosswind } from '../support/cli';
import { ROOT } from '../support/folders';
import { project } from '../support/projects';
import { describeWithTemporal, startUp, temporal } from '../support/server';
import { until } from '../support/training';

const SECRET = 'hunter2-hunter2';
const SCRIPT = '<script>window.harmed = true</script>';
const WIDTHS = { desktop: 1280, phone: 375 };

const ORDERS = `
params: { region: eu }
dates: { every: day, from: 2024-01-01, to: 2024-01-06 }
steps:
  clean:
    for-each: dates
    inputs: ['landing/{date}.csv']
    run: grep "$PARAM_REGION" "landing/$DATE.csv" | tee "$OUT/rows.csv"
  total:
    needs: [{ step: clean, partial: true }]
    run: echo "{\\"rows\\":$(cat "$IN"/clean/*/rows.csv | wc -l)}" > "$OUT/summary.json"
    publish: out`;
const GATED = `
params: { build: none }
steps:
  test:
    run: echo "{\\"build\\":\\"$PARAM_BUILD\\"}" > "$OUT/summary.json"
  deploy:
    needs: [test]
    approve: true
    run: echo "$PARAM_BUILD" >> ran`;
const SLOW = `
params: { gate: none }
steps:
  first:
    run: echo 1 > "$OUT/one"
  wait:
    needs: [first]
    trace: false
    run: echo begun; until [ -e "../$PARAM_GATE" ]; do sleep 0.2; done; echo ended`;
const UNRULY = `
secrets: [PASSWORD]
steps:
  print:
    run: |
      echo '${SCRIPT}' "$PASSWORD"
      echo "$PASSWORD" > "$OUT/<img src=x onerror=alert(1)><script>.txt"
      echo '<h1>Mine</h1>${SCRIPT}<img src="http://example.invalid/x.png">' > "$OUT/page.html"`;
const FAILING = `
steps:
  fetch:
    run: echo 1 > "$OUT/one"
  fit:
    needs: [fetch]
    matrix: { model: [tree, linear], c: [1] }
    run: if [ "$MATRIX_MODEL" = linear ] && [ ! -e mended ]; then echo singular matrix >&2; exit 3; fi; echo 1 > "$OUT/model"
  pick:
    needs: [fit]
    run: echo 1 > "$OUT/best"`;

describeWithTemporal()('the console of a real up', () =>
  describeWithChromium()('in Chromium', () => {
    const at = project({ env: { PASSWORD: SECRET } });
    const options = { cwd: at.cwd, env: { PASSWORD: SECRET } };
    const landing = Object.fromEntries(
      [1, 2, 3, 4, 5].map((day) => [`landing/2024-01-0${day}.csv`, 'eu,1\nus,2\nus,3\n']),
    );
    const orders = Object.fromEntries(
      Object.keys(WIDTHS).map((size) => [size, at.add(`orders-${size}`, ORDERS, landing, { schedule: "'0 3 1 1 *'" })]),
    );
    const [gated, slow] = [at.add('gated', GATED), at.add('slow', SLOW)];
    const [unruly, failing] = [at.add('unruly', UNRULY), at.add('failing', FAILING)];
    let up: Awaited<ReturnType<typeof startUp>>;
    let browser: Browser;
    let url = '';
    const troubles: string[] = [];

    beforeAll(async () => {
      // Four versions, of which the second is the champion after a rollback, and the runs that made them.
      const input = brotliDecompressSync(readFileSync(join(ROOT, 'test/fixtures/release-0.3.0/delay.tar.br')));
      execFileSync('tar', ['-x', '--exclude', 'temporal.yaml', '-C', at.cwd], { input });
      [up, browser] = await Promise.all([startUp([], options), launchChromium()]);
      url = /^Console +(\S+)/m.exec(up.output.stdout)![1];
      await Promise.all([crosswindJson(['schedule', 'apply'], options), unruly.run(), failing.attempt()]);
    });
    afterAll(() => Promise.all([browser?.close(), up?.stop()]));
    afterEach(async () => {
      await Promise.all(browser.contexts().map((context) => context.close()));
      expect(troubles.splice(0)).toEqual([]);
    });

    async function open(path: string, width = WIDTHS.desktop, base = url) {
      const page = await browser.newPage({ viewport: { width, height: 800 }, locale: 'en-US' });
      page.setDefaultTimeout(60_000);
      page.on('console', (message) => void (message.type() === 'error' && troubles.push(message.text())));
      page.on('pageerror', (error) => troubles.push(error.message));
      page.on('dialog', (dialog) => troubles.push(`a dialog: ${dialog.message()}`));
      page.on('request', (request) => void (request.url().startsWith(base) || troubles.push(request.url())));
      await page.goto(base + path);
      return page;
    }
    const sees = (within: Page | Locator, text: string | RegExp) => within.getByText(text).first().waitFor();
    const press = (within: Page | Locator, name: string) => within.getByRole('button', { name, exact: true }).click();
    const follow = (within: Page | Locator, name: string | RegExp) =>
      within.getByRole('link', { name }).first().click();
    const ends = (page: Page, state: string) => sees(page.locator('h1'), state);
    const expectToFit = async (page: Page) =>
      expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBeLessThanOrEqual(0);
    async function confirm(within: Page | Locator, page: Page, verb: string, why?: string) {
      await press(within, verb);
      if (why) await page.getByLabel('Reason').fill(why);
      await press(page.getByRole('dialog'), verb);
    }
    async function start(page: Page, params: Record<string, string> = {}, button = 'Start a run') {
      await press(page, button);
      for (const [name, value] of Object.entries(params)) await page.getByRole('dialog').getByLabel(name).fill(value);
      await press(page, 'Start');
      await page.waitForURL(/\/runs\//);
    }

    describe.each(Object.entries(WIDTHS))('at %s width', (size, width) => {
      const [name, own] = [`orders-${size}`, orders[size]];
      const cell = (page: Page, text: string) => page.getByRole('link', { name: text });

      test('a pipeline is started with parameters, and its run has output, files and summaries', async () => {
        const page = await open('/', width);
        const card = page.getByRole('listitem').filter({ hasText: name });
        await Promise.all([sees(card, 'none yet'), sees(card, '5 parts stale'), card.locator('time').waitFor()]);
        await expectToFit(page);
        await follow(card, name);
        await start(page, { region: 'us' });
        await ends(page, 'completed');
        await start(page, { region: 'eu' }, 'Run again');
        await sees(page, 'region=eu');
        await ends(page, 'completed');
        expect(own.read('out/summary.json')).toBe('{"rows":5}\n');

        await follow(page.getByLabel('Graph'), /clean/);
        await follow(page.getByLabel('Parts'), /2024-01-02/);
        await sees(page.getByRole('log'), 'eu,1');
        await page.getByRole('link', { name: 'rows.csv', exact: true }).click();
        await page.reload();
        await sees(page.getByLabel('Preview of rows.csv'), 'eu,1');
        const [download] = await Promise.all([page.waitForEvent('download'), follow(page, 'Download rows.csv')]);
        expect(readFileSync(await download.path(), 'utf8')).toBe('eu,1\n');
        await expectToFit(page);
        await follow(page, 'Timeline');
        await page.getByRole('region', { name: 'Timeline' }).getByTitle('2024-01-05').waitFor();
        await follow(page, 'Summaries');
        expect(await page.getByRole('row', { name: /total.rows/ }).innerText()).toMatch(/10\s+5\s+-5/);
        expect(await page.getByRole('row', { name: /region/ }).innerText()).toMatch(/us\s+eu/);
      });

      test('a cell says why it is stale, and a range is backfilled after a look at what would run', async () => {
        for (const day of [2, 3, 5]) own.write(`landing/2024-01-0${day}.csv`, 'eu,1\neu,9\n');
        const page = await open(`/pipelines/${name}`, width);
        await cell(page, 'clean 2024-01-06: waiting').waitFor();
        await cell(page, 'clean 2024-01-02: stale').click();
        const panel = page.getByLabel('The chosen part');
        await Promise.all([sees(panel, /landing\/2024-01-02.csv (has )?changed/), sees(panel, 'rows.csv')]);
        await expectToFit(page);
        await page.keyboard.press('Shift+ArrowRight');
        await press(page, 'Backfill 2024-01-02 to 2024-01-03');
        await sees(page.getByLabel('What would run'), '2 parts: 2024-01-02, 2024-01-03');
        await press(page, 'Start');
        await ends(page, 'completed');
        await sees(page, 'Built 2 parts');
        await follow(page, name);
        await cell(page, 'clean 2024-01-03: cached').waitFor();
        await cell(page, 'clean 2024-01-05: stale').waitFor();
      });

      test('a part is redone, an earlier run restored, and the schedule paused', async () => {
        const page = await open(`/pipelines/${name}?step=clean&part=2024-01-01`, width);
        await start(page, {}, 'Redo');
        await ends(page, 'completed');
        await sees(page.getByLabel('Graph'), '2 of 5 built');
        expect(own.read('out/summary.json')).toBe('{"rows":8}\n');
        await follow(page, name);
        await confirm(page, page, 'Pause schedule');
        await page.getByRole('button', { name: 'Resume schedule' }).waitFor();
        const schedules = await crosswindJson<object[]>(['schedule', 'list'], options);
        expect(schedules).toContainEqual(expect.objectContaining({ name, paused: true }));
        await page.getByRole('listitem').filter({ hasText: 'region=us' }).getByRole('link').click();
        await confirm(page, page, 'Restore');
        await sees(page, 'Restored 1 folder');
        expect(own.read('out/summary.json')).toBe('{"rows":10}\n');
      });

      test('a run shows its output as it comes, and can be cancelled', async () => {
        const page = await open('/pipelines/slow', width);
        await start(page, { gate: `gate-${size}` });
        await sees(page.getByRole('log'), 'begun');
        await ends(page, 'running');
        await expectToFit(page);
        await confirm(page, page, 'Cancel run', 'too slow');
        await sees(page, 'cancelled by the console (too slow)');
        await start(page, {}, 'Run again');
        await ends(page, 'running');
        await sees(page.getByRole('log'), 'begun');
        slow.write(`../gate-${size}`, '');
        await sees(page.getByRole('log'), 'ended');
        await ends(page, 'completed');
      });

      test('what waits for a person is on the first page, and is rejected or approved', async () => {
        const page = await open('/pipelines/gated', width);
        await start(page, { build: size });
        await confirm(page, page, 'Reject', 'not today');
        await sees(page, /deploy was rejected.*not today/);
        await start(page, {}, 'Run again');
        await ends(page, 'needs approval');
        expect(gated.read('ran')).not.toContain(size);
        await follow(page, 'Pipelines');
        await follow(page, 'Review it');
        await sees(page.getByRole('row', { name: /test.build/ }), size);
        await expectToFit(page);
        await confirm(page, page, 'Approve');
        await ends(page, 'completed');
        expect(gated.ran()).toEqual([size]);
      });

      test('a failed run opens on its cause', async () => {
        const page = await open('/runs?state=failed&pipeline=failing', width);
        await follow(page, /^failing-/);
        await sees(page.getByRole('alert'), 'fit (model=linear,c=1) failed');
        await sees(page.getByRole('log'), 'singular matrix');
        await sees(page.getByLabel('Graph'), 'did not run');
        await expectToFit(page);
      });

      test('a version is promoted and rolled back, and has its report', async () => {
        const page = await open('/models', width);
        await sees(page, 'The champion is version 2.');
        await page.getByRole('img', { name: /AUC/ }).waitFor();
        await expectToFit(page);
        const [report] = await Promise.all([page.waitForEvent('popup'), follow(page, 'Report of version 3')]);
        await report.locator('svg').first().waitFor();
        expect(await report.evaluate(() => origin)).toBe('null');
        await report.close();
        await confirm(page.getByRole('row', { name: /^4 / }), page, 'Promote', 'a trial');
        await sees(page, 'The champion is version 4.');
        await page.reload();
        await confirm(page, page, 'Roll back');
        await sees(page, 'The champion is version 2.');
      });
    });

    test('markup in output, in a name and in a page stays harmless, and a secret masked', async () => {
      const page = await open('/runs/unruly');
      await sees(page.getByRole('log'), SCRIPT);
      await follow(page, /^<img/);
      await sees(page.getByLabel(/^Preview/), '***');
      expect(await page.content()).not.toContain(SECRET);
      await follow(page, /^page.html/);
      await sees(page.getByLabel(/^Preview/), '<h1>Mine</h1>');
      expect(troubles).toEqual([]);
      await follow(page, 'Show as a page');
      await page.frameLocator('iframe').getByRole('heading', { name: 'Mine' }).waitFor();
      const isHarmed = () => Promise.all(page.frames().map((frame) => frame.evaluate(() => 'harmed' in window)));
      expect(await isHarmed()).toEqual([false, false]);
      await page.goto(url + (await page.locator('iframe').getAttribute('src')));
      expect([await page.evaluate(() => origin), await isHarmed()]).toEqual(['null', [false]]);
      // Chromium tells of what it has refused.
      const others = troubles
        .splice(0)
        .filter((text) => !/Blocked script|Content Security Policy|^http:..example.invalid/.test(text));
      expect(others).toEqual([]);
    });

    test('a pipeline that was trained only by flags says how to get a Start button', async () => {
      const page = await open('/pipelines/delay');
      await sees(page, 'To start it from here, add delay with its options under pipelines in temporal.yaml.');
      expect(await page.getByRole('button', { name: 'Start a run' }).count()).toBe(0);
    });

    test('a run serves no file but its own', async () => {
      const get = async (path: string) => (await fetch(`${url}/api/${path}`)).status;
      expect(await get('runs/unruly/download?step=print&file=page.html')).toBe(200);
      for (const file of ['../manifest.json', unruly.path('graph.yaml'), 'one'])
        expect(await get(`runs/unruly/download?step=print&file=${encodeURIComponent(file)}`)).toBe(400);
    });

    describe('and the Temporal UI', () => {
      const cli = async (...args: string[]) => {
        const { status, stdout, stderr } = await temporal(['workflow', ...args, '--address', up.address]);
        if (status) throw new Error(stderr);
        return stdout;
      };
      type Listed = { workflowId: string; pipeline: string; status: string };
      const runs = async () => (await (await fetch(`${url}/api/runs`)).json()) as Listed[];
      const START = ['start', '--type', 'runPipeline', '--task-queue', 'crosswind'];

      test("each links to the other's page of a run, whose details have needs and true ranges", async () => {
        for (const day of [1, 3, 5]) orders.desktop.write(`landing/2024-01-0${day}.csv`, 'eu,7\n');
        const { workflowId } = await orders.desktop.run();
        const page = await open(`/runs/${workflowId}`);
        const there = await page.locator('main').getByRole('link', { name: 'Temporal UI' }).getAttribute('href');
        expect(there).toContain(`${up.ui}/namespaces/default/workflows/${workflowId}/`);
        const details = await cli('metadata', '--workflow-id', workflowId, '--output', 'json');
        expect(details).toContain('new: 2024-01-01, 2024-01-03, 2024-01-05');
        expect(details).toMatch(/\| Needs.*\| total[^\\]*\| clean/s);
        await page.goto(/in the console\]\((?:<|\\u003c)(.*?)(>|\\u003e)\)/.exec(details)![1]);
        await sees(page.locator('h1'), workflowId);
      });

      test('Reset on a failed run finishes it', async () => {
        const { workflowId } = (await runs()).find(({ pipeline }) => pipeline === 'failing')!;
        failing.write('mended', '');
        // The last point before the failure, where the workflow still holds the run that has since ended.
        const events = JSON.parse(
          await temporal(['workflow', 'show', '-w', workflowId, '-o', 'json', '--address', up.address]).then(
            ({ stdout }) => stdout,
          ),
        ).events as { eventId: string; eventType: string }[];
        const failure = events.findIndex(({ eventType }) => eventType.endsWith('ACTIVITY_TASK_FAILED'));
        const point = events
          .slice(0, failure)
          .findLast(({ eventType }) => eventType.endsWith('WORKFLOW_TASK_COMPLETED'))!;
        await cli('reset', '--workflow-id', workflowId, '--event-id', point.eventId, '--reason', 'mended');
        expect(await cli('result', '--workflow-id', workflowId)).toContain('COMPLETED');
        expect((await runs())[0]).toMatchObject({ workflowId, status: 'completed' });
      });

      test('a rerun drops the outcome that it inherits, and a mistyped name is no pipeline', async () => {
        const input = JSON.stringify({ name: 'slow', params: { gate: 'gate-rerun' } });
        await cli(
          ...START,
          '--workflow-id',
          'rerun',
          '--input',
          input,
          '--search-attribute',
          'CrosswindOutcome="failed"',
        );
        await cli(...START, '--workflow-id', 'typo', '--input', '{"name":"slwo"}');
        await sees((await open('/runs/rerun')).getByRole('log'), 'begun');
        expect(await cli('describe', '--workflow-id', 'rerun')).not.toMatch(/CrosswindOutcome.*failed/);
        slow.write('../gate-rerun', '');
        const typo = await until(async () => (await runs()).find(({ workflowId }) => workflowId === 'typo'));
        expect(typo.pipeline).not.toBe('slwo');
        await cli('result', '--workflow-id', 'rerun');
      });
    });

    test('with Temporal down, a read-only console shows the history once it has its token', async () => {
      await up.stop();
      const alone = startCrosswind(['console', '--read-only'], {
        ...options,
        env: { CROSSWIND_CONSOLE_TOKEN: 'sesame' },
      });
      const page = await open('/runs/unruly', WIDTHS.desktop, (await alone.waitFor(/http:\S+/))[0]);
      await page.getByLabel('Token').fill('sesame');
      await press(page, 'Sign in');
      await Promise.all([sees(page.getByRole('log'), SCRIPT), sees(page, 'No Temporal server runs')]);
      expect(await page.getByRole('button').count()).toBe(0);
      expect((await alone.stop()).status).toBe(0);
    });
  }),
);
