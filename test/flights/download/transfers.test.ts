import { existsSync, readFileSync, readdirSync, truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { baseUrl, flightsOf, weatherOf } from '../../../core/flights/download/addresses';
import type { RetryPolicy } from '../../../core/flights/download/retry';
import { Site } from '../../../core/flights/download/site';
import { FolderDestination } from '../../../core/pipeline/downloading/folder-destination';
import { scratch } from '../../support/folders';
import { contextFor } from '../../support/steps';
import { flightsZip, reportsPsv, zipOf } from './published';
import {
  dropsAfter,
  hangsUp,
  sends,
  stallsAfter,
  startSite,
  status,
  webPage,
  type Mischief,
  type TestSite,
} from './site-server';

let server: TestSite;
let zip: Buffer;
beforeAll(async () => void (zip = await flightsZip('2024-01', false)));
beforeEach(async () => void (server = await startSite()));
afterEach(() => server.close());

async function setUp(policy: Partial<RetryPolicy> = {}) {
  const base = baseUrl(server.url, 'bts-url');
  const remote = flightsOf(base, '2024-01');
  const path = remote.url.pathname;
  server.put(path, zip);
  const destination = new FolderDestination(scratch(), await contextFor({}));
  const site = (signal = new AbortController().signal, onBytes = () => {}) =>
    new Site(destination, { onBytes, onRetry: () => {} }, signal, {
      tries: 3,
      firstWaitMs: 2,
      stallMs: 20_000,
      longestWaitMs: 5000,
      ...policy,
    });
  const kept = (file = remote) =>
    existsSync(destination.pathOf(file)) ? readFileSync(destination.pathOf(file)) : undefined;
  return { base, remote, path, destination, site, fetch: () => site().fetch(remote), kept };
}

const ranges = () => server.log.map(({ headers }) => headers.range);

test.each([[['etag']], [['last-modified']]] as const)(
  'with %s, a file moves again only once it has changed',
  async (validators) => {
    server.validators = [...validators];
    const { path, fetch, kept, destination } = await setUp();
    expect(await fetch()).toMatchObject({ status: 'downloaded', bytes: zip.length });
    expect(await fetch()).toMatchObject({ status: 'unchanged', bytes: 0, held: true });
    const revised = await flightsZip('2024-02');
    server.put(path, revised);
    expect(await fetch()).toMatchObject({ status: 'downloaded' });
    expect(kept()!.equals(revised)).toBe(true);
    expect(readdirSync(destination.partials)).toEqual([]);
  },
);

test('a copy that was damaged here is fetched again', async () => {
  const { remote, destination, fetch, kept } = await setUp();
  await fetch();
  truncateSync(destination.pathOf(remote), 100);
  expect(await fetch()).toMatchObject({ status: 'downloaded' });
  expect(kept()!.equals(zip)).toBe(true);
});

test('a transfer goes on where it broke off, for as long as it gets further', async () => {
  const { path, fetch, kept } = await setUp();
  server.misbehave(path, ...Array<Mischief>(5).fill(dropsAfter(1000)));
  expect(await fetch()).toMatchObject({ status: 'downloaded', bytes: zip.length });
  expect(ranges()).toEqual([undefined, ...[1, 2, 3, 4, 5].map((thousands) => `bytes=${thousands}000-`)]);
  expect(kept()!.equals(zip)).toBe(true);
});

test('a stalled transfer is given up and resumed', async () => {
  const { path, fetch, kept } = await setUp({ stallMs: 700 });
  server.misbehave(path, () => {}, stallsAfter(1000));
  expect(await fetch()).toMatchObject({ status: 'downloaded' });
  expect(ranges().at(-1)).toBe('bytes=1000-');
  expect(kept()!.equals(zip)).toBe(true);
});

test('a cancelled transfer shows no file, and the next run resumes it', async () => {
  const { remote, path, site, fetch, kept } = await setUp();
  server.misbehave(path, stallsAfter(1000));
  const cancel = new AbortController();
  await expect(site(cancel.signal, () => cancel.abort()).fetch(remote)).rejects.toMatchObject({ name: 'AbortError' });
  expect(kept()).toBeUndefined();
  expect(await fetch()).toMatchObject({ status: 'downloaded', bytes: zip.length - 1000 });
  expect(kept()!.equals(zip)).toBe(true);
});

const wrongPart: Mischief = (response, { headers }) =>
  response.writeHead(206, { etag: headers.etag, 'content-range': `bytes 0-9/${zip.length}` }).end(zip.subarray(0, 10));
const wrongBytes: Mischief = (response, { status, headers, body }) =>
  response.writeHead(status, headers).end(Buffer.from(body).fill(65, 0, 10));

test.each<[string, Mischief[], Partial<TestSite>?]>([
  ['has no ranges', [dropsAfter(1000)], { ranges: false }],
  ['has no validators', [dropsAfter(1000)], { validators: [] }],
  ['sends another range', [dropsAfter(1000), wrongPart]],
  ['refuses the range', [dropsAfter(1000), status(416)]],
  ['resumes with the wrong bytes', [dropsAfter(1000), wrongBytes]],
  ['hangs up, then is overloaded', [hangsUp, status(503)]],
  ['serves a web page with 200', [webPage]],
  ['compresses unasked', [(response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(zip))]],
  ['redirects', [(response) => response.writeHead(302, { location: server.log[0].path }).end()]],
])('the file is right in the end when the site %s', async (_, mischief, habits = {}) => {
  Object.assign(server, habits);
  const { path, fetch, kept } = await setUp();
  server.misbehave(path, ...mischief);
  expect(await fetch()).toMatchObject({ status: 'downloaded' });
  expect(kept()!.equals(zip)).toBe(true);
});

test.each([true, false])('two states of a file are never spliced (the site heeds If-Range: %s)', async (heeds) => {
  const { base, site, kept } = await setUp();
  const remote = weatherOf(base, 'USW00094789', 2024);
  const [path, revised] = [remote.url.pathname, Buffer.from(reportsPsv('USW00094846', 2024, 1))];
  server.put(path, reportsPsv('USW00094789', 2024, 1));
  const revises: Mischief = (...exchange) => (server.put(path, revised), dropsAfter(1000)(...exchange));
  const heedless: Mischief = (response, { headers }) =>
    response
      .writeHead(206, { etag: headers.etag, 'content-range': `bytes 1000-${revised.length - 1}/${revised.length}` })
      .end(revised.subarray(1000));
  server.misbehave(path, revises, ...(heeds ? [] : [heedless]));
  await site().fetch(remote);
  expect(kept(remote)!.equals(revised)).toBe(true);
});

test.each<['flights' | 'weather', string, () => Promise<Buffer | string> | Buffer | string]>([
  ['flights', 'it is a web page', () => '<html>Oops</html>'],
  ['flights', 'it is empty', () => ''],
  ['flights', 'not a whole zip', () => zip.subarray(0, -30)],
  ['flights', 'fails its checksum', () => Buffer.from(zip).fill(65, 5000, 5010)],
  ['flights', 'it holds no data', () => zipOf({ 'readme.html': '<html></html>' })],
  ['weather', 'no GHCNh header', () => '{"error": "Slow down"}\n'],
  ['weather', 'last line is cut off', () => reportsPsv('USW00094789', 2024, 1).slice(0, -30)],
])('a %s file never takes its name, or replaces a good one, if %s', async (kind, why, make) => {
  const { base, site, kept, ...rest } = await setUp();
  const remote = kind === 'flights' ? rest.remote : weatherOf(base, 'USW00094789', 2024);
  const good = kind === 'flights' ? zip : Buffer.from(reportsPsv('USW00094789', 2024, 1));
  server.put(remote.url.pathname, good);
  const bad = sends(await make());
  for (const held of [false, true]) {
    server.always = bad;
    expect(await site().fetch(remote)).toMatchObject({ status: 'failed', held, why: expect.stringContaining(why) });
    expect(kept(remote)?.equals(good)).toBe(held || undefined);
    server.always = undefined;
    await site().fetch(remote);
  }
});

test('it waits as long as Retry-After asks, and leaves a site that asks for too long', async () => {
  const { base, remote, path, site, fetch } = await setUp();
  server.misbehave(path, status(429, { 'retry-after': '1' }));
  expect(await fetch()).toMatchObject({ status: 'downloaded' });
  expect(server.log[1].at - server.log[0].at).toBeGreaterThanOrEqual(1000);

  server.always = status(503, { 'retry-after': new Date(Date.now() + 3_600_000).toUTCString() });
  const one = site();
  expect(await one.fetch(remote)).toMatchObject({
    status: 'failed',
    held: true,
    why: expect.stringContaining('60 minutes'),
  });
  await one.fetch(flightsOf(base, '2024-02'));
  expect(server.log).toHaveLength(3);
});

test.each([
  [404, 'missing', 10],
  [403, 'failed', 10],
  // Three tries at each of three files, and then no more.
  [500, 'failed', 9],
])('ten files that meet %i are %s after %i requests', async (code, outcome, requests) => {
  const { base, site } = await setUp();
  server.always = status(code);
  const one = site();
  for (let year = 2001; year <= 2010; year++)
    expect((await one.fetch(flightsOf(base, `${year}-01`))).status).toBe(outcome);
  expect(server.log).toHaveLength(requests);
});

test.each<[string, Partial<TestSite>, boolean]>([
  ['ranges', {}, true],
  ['no validators', { validators: [] }, true],
  ['no ranges', { ranges: false }, false],
])(
  'the start of a weather file comes in whole lines, as far as is wanted, from a site with %s',
  async (_, habits, isShort) => {
    Object.assign(server, habits);
    const { base, site, kept } = await setUp();
    const [remote, year] = [weatherOf(base, 'USW00094789', 2024), reportsPsv('USW00094789', 2024)];
    server.put(remote.url.pathname, year);
    await site().fetch({ ...remote, start: { until: Date.UTC(2024, 0, 20) / 60_000, bytes: 5000 } });
    const text = String(kept(remote));
    expect([year.startsWith(text), text.at(-1), text.includes('2024-01-20T00:00')]).toEqual([true, '\n', true]);
    expect(text.length < year.length / 10).toBe(isShort);
  },
);

test('two downloads of one file at once both end with the whole of it', async () => {
  const { path, fetch, kept } = await setUp();
  server.misbehave(path, dropsAfter(1000), dropsAfter(3000));
  expect(await Promise.all([fetch(), fetch()])).toMatchObject([{ held: true }, { held: true }]);
  expect(kept()!.equals(zip)).toBe(true);
});
