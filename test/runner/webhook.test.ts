import { inspect } from 'node:util';
import { Webhook } from '../../activities/webhook';
import { SECRET, startWebhook } from '../support/webhook';
import { sparePort } from '../support/ports';

const notice = { id: 'r-failed', event: 'failed', pipeline: 'p', workflowId: 'w', text: 'It "broke".\n' };

let hook: Awaited<ReturnType<typeof startWebhook>>;
beforeAll(async () => (hook = await startWebhook()));
afterAll(() => hook.close());

test("posts the notice as JSON, with the URL's password as a login", async () => {
  expect(await new Webhook(hook.url.replace('//', '//me:p%40ss@')).post(notice)).toBeUndefined();
  expect(hook.requests.at(-1)).toMatchObject({
    notice,
    path: `/hooks/${SECRET}`,
    headers: { 'content-type': 'application/json', authorization: `Basic ${btoa('me:p@ss')}` },
  });
});

test.each([
  [301, true],
  [302, false],
  [400, true],
  [404, true],
  [408, false],
  [410, true],
  [429, false],
  [500, false],
])('status %i is a failure (final: %s), and nothing of the answer is quoted', async (status, isFinal) => {
  hook.answer = () => status;
  expect(await new Webhook(hook.url).post(notice)).toEqual({
    why: `The webhook answered with status ${status}.`,
    isFinal,
    retryAfterMs: status === 429 ? 1500 : undefined,
  });
});

test('names no part of an address that it cannot reach', async () => {
  const webhook = new Webhook(`http://127.0.0.1:${await sparePort()}/${SECRET}`);
  expect(await webhook.post(notice)).toEqual({ why: "The webhook can't be reached (ECONNREFUSED)." });
  expect(inspect(webhook) + JSON.stringify(webhook)).not.toContain(SECRET);
});

test('goes through the proxy, but not to this machine', async () => {
  const proxy = await startWebhook();
  hook.answer = () => 200;
  const before = process.env;
  try {
    process.env = { http_proxy: new URL(proxy.url).origin };
    // The same server, by a name that is not taken for this machine's.
    const distant = new URL(hook.url.replace('127.0.0.1', '[::ffff:127.0.0.1]')).href;
    for (const url of [distant, hook.url]) expect(await new Webhook(url).post(notice)).toBeUndefined();
    expect(proxy.requests).toMatchObject([{ notice, path: distant }]);
    process.env = { http_proxy: 'socks5://127.0.0.1' };
    expect((await new Webhook(distant).post(notice))?.why).toMatch(/^HTTP_PROXY is not the URL of an HTTP proxy/);
  } finally {
    process.env = before;
    proxy.close();
  }
});

test.each([SECRET, `ftp://127.0.0.1/${SECRET}`, `http://[${SECRET}`])('refuses %s without quoting it', (url) => {
  expect(() => new Webhook(url)).toThrow(/^CROSSWIND_NOTIFY_URL or notify-url is not a URL\. Give one .*https:\/\/\.$/);
});
