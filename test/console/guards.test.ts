import { existsSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { crosswind, startCrosswind } from '../support/cli';
import { scratch } from '../support/folders';

const JSON_BODY = { 'Content-Type': 'application/json' };
const START = '/api/pipelines/sales/start';

async function startConsole(args: string[] = [], files: Record<string, string> = {}) {
  const cwd = scratch(files);
  const [url] = await startCrosswind(['console', ...args], { cwd }).waitFor(/http:\S+/);
  /** Through Node's own client, since `fetch` sets Host and the Sec- headers itself. */
  const ask = (path: string, headers: Record<string, string> = {}, body?: string) =>
    new Promise<{ status?: number; text: string; cookie?: string }>((resolve, reject) => {
      request(url + path, { method: body === undefined ? 'GET' : 'POST', headers }, (response) => {
        const { statusCode: status, headers } = response;
        response
          .toArray()
          .then((chunks) => resolve({ status, text: chunks.join(''), cookie: headers['set-cookie']?.[0] }), reject);
      })
        .on('error', reject)
        .end(body);
    });
  return { url, cwd, ask };
}

test("it answers only to loopback's names, lets no other site ask or act, and creates no workspace", async () => {
  const { url, cwd, ask } = await startConsole();
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  expect(JSON.parse((await ask('/api/pipelines', { Host: 'localhost' })).text)).toEqual({ pipelines: [], waiting: [] });
  expect((await ask('/api/pipelines', { Host: 'example.invalid' })).status).toBe(403);
  for (const from of [{ Origin: 'http://127.0.0.1:1' }, { Origin: 'null' }, { 'Sec-Fetch-Site': 'same-site' }]) {
    expect((await ask(START, { ...JSON_BODY, ...from }, '{}')).status).toBe(403);
    expect((await ask('/api/runs', from)).status).toBe(403);
  }
  expect((await ask(START, { 'Content-Type': 'text/plain' }, '{}')).status).toBe(415);
  expect((await ask(START, { ...JSON_BODY, Origin: url }, '{}')).text).toContain('crosswind up');
  expect((await ask('/runs/any', { 'Sec-Fetch-Site': 'cross-site' })).status).toBe(200);
  expect(existsSync(join(cwd, '.crosswind'))).toBe(false);
});

test('a token guards all but the page, and --read-only forbids every action', async () => {
  const flags = ['--token-file', 'token', '--read-only', '--allow-host', 'console.invalid'];
  const { ask } = await startConsole(flags, { token: 'sesame\n' });
  const signedIn = { Authorization: 'Bearer sesame', Host: 'console.invalid' };
  for (const path of ['/api/runs', '/api/models', '/api/runs/a/download?file=b'])
    expect((await ask(path, { Authorization: 'Bearer barley' })).status).toBe(401);
  expect((await ask('/api/session')).text).toBe('{"needsToken":true}');
  expect((await ask('/api/session', JSON_BODY, '{"token":"barley"}')).status).toBe(401);
  const { cookie } = await ask('/api/session', JSON_BODY, '{"token":"sesame"}');
  expect(cookie).toMatch(/HttpOnly; SameSite=Strict/);
  expect(cookie).not.toContain('sesame');
  expect((await ask('/api/runs', { Cookie: cookie!.split(';')[0] })).text).toBe('[]');
  expect((await ask('/api/runs', signedIn)).text).toBe('[]');
  for (const path of [START, '/api/runs/a/restore', '/api/runs/a/approve', '/api/models/delay/rollback'])
    expect(await ask(path, { ...JSON_BODY, ...signedIn }, '{}')).toMatchObject({
      status: 403,
      text: expect.stringContaining('read-only'),
    });
});

test.each([
  ['--host', '0.0.0.0'],
  ['--allow-host', 'console.invalid'],
])('%s %s is refused without a token', async (...flags) => {
  const { status, error } = await crosswind(['console', ...flags]);
  expect([status, error]).toEqual([2, expect.stringContaining('CROSSWIND_CONSOLE_TOKEN')]);
});

test('a port that was asked for must be free, where the usual one gives way to any', async () => {
  const [first, second] = [await startConsole(), await startConsole()];
  expect(second.url).not.toBe(first.url);
  expect((await crosswind(['console', '--port', new URL(first.url).port])).status).toBe(2);
});
