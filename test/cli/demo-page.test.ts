import { symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import type { Answer } from '../../core/pipeline/asking/question';
import { describeWithChromium, launchChromium } from '../support/browser';
import { MAIN, crosswind, startProgram, type Running } from '../support/cli';
import { scratch } from '../support/folders';
import { describeWithTemporal } from '../support/server';

describeWithTemporal()('after the demo', () => {
  const cwd = scratch();
  const workspace = ['--workspace', "a user's models"];
  const env = { PATH: [dirname(process.execPath), '/usr/bin', '/bin'].join(delimiter), INIT_CWD: undefined };
  const type = (line: string, more = {}) =>
    startProgram('sh', ['-c', `exec ${line}`], { cwd, env: { ...env, ...more } });
  const addressOf = async (server: Running) => (await server.waitFor(/(http:\S+)[^]*\bready\b/))[1];
  const commandsIn = (text: string) =>
    text
      .trimEnd()
      .split('\n')
      .filter((line) => line.startsWith('  '))
      .slice(-2);
  let [predict, serve, url] = ['', '', ''];
  let answer: Answer;
  let server: Running;

  beforeAll(async () => {
    [predict, serve] = commandsIn((await crosswind(['demo', ...workspace], { cwd, env })).stderr);
    answer = JSON.parse((await type(`${predict} --json`).ended).stdout);
  }, 300_000);

  test('its predict command works as printed, with no crosswind on PATH', () => {
    expect(predict).toMatch(/^ {2}node \S+main\.js predict /);
    expect(answer).toMatchObject({ basis: 'weather', model: { name: 'demo' }, warnings: [] });
  });

  test('it says crosswind where that is this program, and under npm gives paths that work anywhere', async () => {
    const bin = scratch();
    symlinkSync(MAIN, join(bin, 'crosswind'));
    const linked = { PATH: [bin, env.PATH].join(delimiter), INIT_CWD: bin };
    const flags = ['--name', 'cancelled', '--formula', 'Cancelled ~ Carrier + CRSDepTime', '--promotion', 'always'];
    const [line] = commandsIn((await crosswind(['demo', ...workspace, ...flags], { cwd, env: linked })).stderr);
    expect(line).toMatch(/^ {2}crosswind predict /);
    const { status, stdout } = await startProgram('sh', ['-c', line], { cwd: bin, env: linked }).ended;
    expect([status, stdout]).toEqual([0, expect.stringContaining('is cancelled')]);
  }, 300_000);

  test('its serve command works as printed, and the page may load nothing from elsewhere', async () => {
    url = await addressOf((server = type(serve)));
    const response = await fetch(url);
    expect(await response.text()).toContain('Will my flight be late?');
    expect(response.headers.get('content-security-policy')).toMatch(
      /^default-src 'none'(; [\w-]+ '(self|none|script)')+$/,
    );
  });

  describeWithChromium()('the page', () => {
    let browser: Browser;
    beforeAll(async () => void (browser = await launchChromium()));
    afterAll(() => browser.close());

    /** `noise` gets whatever a quiet page that keeps to its own service would not do. */
    async function open(width: number) {
      const page = await browser.newPage({ viewport: { width, height: 740 } });
      const noise: string[] = [];
      page.on('console', (message) => noise.push(message.text()));
      page.on('pageerror', (error) => noise.push(error.message));
      page.on('request', (request) => request.url().startsWith(`${url}/`) || noise.push(request.url()));
      await page.goto(url);
      return { page, noise };
    }

    /** By keyboard, but for the date, whose order of keys depends on the locale. */
    async function ask(page: Page, ...texts: string[]) {
      await page.getByLabel('Departure time').fill('2012-04-27T17:15');
      await page.getByLabel('Airline').selectText();
      for (const text of texts) {
        await page.keyboard.type(text);
        await page.keyboard.press('Tab');
      }
      await page.keyboard.press('Shift+Tab');
      await page.keyboard.press('Enter');
    }

    const shownAnswer = async (page: Page) => (await page.locator('#answer:has(h2)').innerText()).replace(/\s+/g, ' ');
    const problemOf = (page: Page, field: string) => page.locator(`#${field}[aria-invalid] + .note`).innerText();

    test.each([360, 1280])('answers as predict does at %i pixels, and shows markup as text', async (width) => {
      const { page, noise } = await open(width);
      await ask(page, '<script>', 'Nowhere', 'ORD');
      expect(await problemOf(page, 'carrier')).toBe('The model knows no airline “<script>”.');
      expect(await problemOf(page, 'from')).toContain('no airport “Nowhere”');
      expect(await page.locator(':focus').getAttribute('id')).toBe('carrier');

      await ask(page, 'american', 'Dallas', 'ord');
      const text = await shownAnswer(page);
      const [chance, usual] = [answer.probability, answer.usual].map((share) =>
        (100 * share).toFixed(share < 0.1 ? 1 : 0),
      );
      expect(text).toContain(
        `Dallas to Chicago American Airlines, Friday, April 27, 2012 at 5:15 PM ${chance}% chance`,
      );
      expect(text).toContain(`All flights ${usual}%`);
      expect(answer.reasons).not.toEqual([]);
      for (const reason of answer.reasons) expect(text).toContain(reason.text);
      expect(text).toMatch(/It is cancelled [\d.]+% \(usually [\d.]+%\).*reports up to Apr 2\d, 2012.*years ago/);
      const found = await page.evaluate(() => ({
        width: document.documentElement.scrollWidth,
        scripts: document.scripts.length,
        invalid: document.querySelectorAll('[aria-invalid]').length,
        inSight: document.querySelector('.chance')!.getBoundingClientRect().bottom < innerHeight,
      }));
      expect({ ...found, noise }).toEqual({ width, scripts: 1, invalid: 0, inSight: true, noise: [] });
    });

    test("shows the service's own refusal by its field", async () => {
      const { page } = await open(360);
      await page.getByLabel('Arrival time').fill('17:15');
      await ask(page, 'AA', 'DFW', 'ORD');
      expect(await problemOf(page, 'arrives')).toContain('within a day after the departure');
    });

    test('asks for the token once, and says when the service is gone', async () => {
      await server.stop();
      url = await addressOf((server = type(serve, { CROSSWIND_SERVE_TOKEN: 'sesame' })));
      const { page, noise } = await open(360);
      const token = page.getByLabel('Access token');
      await token.fill('barley');
      expect(noise).toEqual([]);
      await token.press('Enter');
      expect(await problemOf(page, 'token')).toContain('not the token');
      await token.fill('sesame');
      await token.press('Enter');
      await page.getByLabel('Airline').waitFor();
      await page.reload();
      await ask(page, 'AA', 'DFW', 'ORD');
      expect(await shownAnswer(page)).toContain('Dallas to Chicago');

      await server.stop();
      await page.keyboard.press('Enter');
      expect(await page.locator('.problem').innerText()).toContain("can't be reached");
    });
  });
});
