import { symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { airlineName } from '../../core/flights/airports/airlines';
import { minutesText } from '../../core/pipeline/asking/minutes-text';
import type { Answer, ConnectionAnswer, RouteAnswer } from '../../core/pipeline/asking/question';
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

    async function ask(page: Page, fields: Record<string, string>) {
      for (const [label, text] of Object.entries(fields)) await page.getByLabel(label, { exact: true }).fill(text);
      await page.keyboard.press('Enter');
    }
    const FLIGHT = { Airline: 'american', Date: '2012-04-27', From: 'Dallas', To: "O'Hare", 'Departure time': '17:15' };
    const post = async <Body>(route: string, body: object) =>
      (await (await fetch(`${url}/v1/${route}`, { method: 'POST', body: JSON.stringify(body) })).json()) as Body;
    const percentOf = (share: number) => `${(100 * share).toFixed(share < 0.1 ? 1 : 0)}%`;

    /** The answer, which must be the same in a new page at its address. */
    async function reloaded(page: Page) {
      const text = await shownAnswer(page);
      await page.reload();
      expect(await shownAnswer(page)).toBe(text);
      return text;
    }

    const shownAnswer = async (page: Page) => (await page.locator('#answer:has(h2)').innerText()).replace(/\s+/g, ' ');
    const problemOf = (page: Page, field: string) => page.locator(`#${field}[aria-invalid] + .note`).innerText();

    test.each([360, 1280])('answers as predict does at %i pixels, and shows markup as text', async (width) => {
      const { page, noise } = await open(width);
      await ask(page, { ...FLIGHT, Airline: '<script>', From: 'Nowhere' });
      expect(await problemOf(page, 'carrier')).toBe('The model knows no airline “<script>”.');
      expect(await problemOf(page, 'from')).toContain('no airport “Nowhere”');
      expect(await page.locator(':focus').getAttribute('id')).toBe('carrier');

      await ask(page, FLIGHT);
      const text = await reloaded(page);
      expect(text).toContain(
        'Dallas (DFW) to Chicago (ORD) American Airlines, Friday, April 27, 2012 at 5:15 PM, due at',
      );
      expect(text).toContain(`${percentOf(answer.probability)} chance`);
      expect(text).toContain(`All flights ${percentOf(answer.usual)}`);
      expect(text).toMatch(/knows the flights up to April \d+, 2012 \(\d+ years ago\)/);
      expect(text).toContain(minutesText(answer.minutes!));
      expect(text).toContain(`2+ hours ${percentOf(answer.chances![120])}`);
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

    test("compares a route's flights, and finds one by its number", async () => {
      const { flights } = await post<RouteAnswer>('predict', { from: 'DFW', to: 'ORD', at: '2012-04-27' });
      const { page, noise } = await open(360);
      await page.getByRole('button', { name: 'A route' }).click();
      await ask(page, { From: 'Dallas (DFW)', To: 'Chicago', Date: '2012-04-27' });
      expect(await reloaded(page)).toContain('The most reliable first');
      expect(await page.locator('.flights b').allInnerTexts()).toEqual(
        flights.map(({ probability }) => percentOf(probability)),
      );

      const [airline] = (await page.locator('.flights a').first().innerText()).split(/ \d+$/);
      await page.getByRole('button', { name: 'One flight' }).click();
      await ask(page, { Airline: airline, 'Flight number': flights[0].flight!, From: '', To: '' });
      expect(await reloaded(page)).toMatch(
        new RegExp(`^Dallas .* ${airline} ${flights[0].flight},.* ${percentOf(flights[0].probability)} chance`),
      );
      await page.goBack();
      await page.locator('.flights a').first().click();
      await page.getByText(`${airline} ${flights[0].flight}, Friday`).waitFor();
      expect(noise).toEqual([]);
    });

    test('says whether a connection holds, as the command does', async () => {
      const flightsOf = async (from: string, to: string) =>
        (await post<RouteAnswer>('predict', { from, to, at: '2012-04-27' })).flights;
      const [first] = (await flightsOf('ATL', 'DFW')).sort((a, b) => a.at.localeCompare(b.at));
      const [second] = (await flightsOf('DFW', 'ORD')).sort((a, b) => b.at.localeCompare(a.at));
      const flags = [
        '--first',
        `${first.carrier}${first.flight}`,
        '--second',
        `${second.carrier} ${second.flight}`,
        '--at',
        '2012-04-27',
        '--minutes-needed',
        '45',
      ];
      const line = `${serve.replace(' serve', ' connection').replace(/--port \d+/, '')} ${flags.map((flag) => `'${flag}'`).join(' ')} --json`;
      const told: ConnectionAnswer = JSON.parse((await type(line).ended).stdout);
      expect(told).toMatchObject({ first, second, minutesNeeded: 45 });

      const { page, noise } = await open(360);
      await page.getByRole('button', { name: 'A connection' }).click();
      const numbers = { 'First flight': first.flight!, 'Second flight': second.flight! };
      await ask(page, {
        'First airline': airlineName(first.carrier, 2012),
        'Second airline': airlineName(second.carrier, 2012),
        ...numbers,
        Date: '2012-04-27',
        'Changing at': 'Dallas',
        'Minutes to change': '45',
      });
      const text = await reloaded(page);
      expect(text).toMatch(/^Atlanta \(ATL\) to Chicago \(ORD\) .* layover of .* at Dallas \(DFW\)/);
      expect(text).toContain(`${percentOf(told.probability)} chance that you make the connection`);
      expect(noise).toEqual([]);
    });

    test.each(['07:45', '17:15'])('gives no figure for an arrival at %s, but the likely mistake', async (time) => {
      const { page } = await open(360);
      await ask(page, { ...FLIGHT, 'Arrival time': time });
      expect(await problemOf(page, 'arrives')).toMatch(/would land at about \d:\d\d\sPM. Check AM and PM/);
      expect(await page.locator('.chance').count()).toBe(0);
    });

    test('asks which airport a city means, and says first that a model is no better than chance', async () => {
      const { page } = await open(1280);
      await page.route('**/v1/models', async (route) => {
        const models = await (await route.fetch()).json();
        await route.fulfill({ json: models.map((model) => ({ ...model, noBetterThanChance: [answer.basis] })) });
      });
      await page.route('**/choices', async (route) => {
        const json = await (await route.fetch()).json();
        json.airports.push({ code: 'MDW', name: 'Chicago Midway, IL', city: 'Chicago', otherCodes: [] });
        await route.fulfill({ json });
      });
      await page.reload();
      await ask(page, { ...FLIGHT, To: 'Chicago' });
      expect(await problemOf(page, 'to')).toMatch(/Which one\?.*O'Hare.*Midway/s);
      await page.getByRole('button', { name: "Chicago O'Hare" }).click();
      expect(await shownAnswer(page)).toMatch(/Chicago \(ORD\).*no better than chance.*% chance/);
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
      await ask(page, FLIGHT);
      expect(await reloaded(page)).toContain('to Chicago');

      await server.stop();
      await page.getByLabel('Airline').press('Enter');
      expect(await page.locator('.problem').innerText()).toContain("can't be reached");
    });
  });
});
