import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { Bucket } from '../../../core/engine/bucket/bucket';
import { BucketStore } from '../../../core/engine/bucket/bucket-store';
import type { Driver } from '../../../core/engine/bucket/driver';
import { s3Driver } from '../../../core/engine/bucket/s3';
import { useEnv } from '../../support/buckets';
import { scratch } from '../../support/folders';

const LISTING =
  '<ListBucketResult><Contents><Key>a</Key><Size>2</Size><ETag>"1"</ETag>' +
  '<LastModified>2024-01-01T00:00:00Z</LastModified></Contents></ListBucketResult>';
const KEYS = { AWS_ACCESS_KEY_ID: 'id', AWS_SECRET_ACCESS_KEY: 'secret' };

// What SeaweedFS can't play: Amazon's regions, and one bucket that is public beside one that isn't.
const seen: { headers: IncomingHttpHeaders; body: Buffer }[] = [];
const server = createServer(async (request, response) => {
  const { url = '', headers } = request;
  seen.push({ headers, body: await buffer(request) });
  const refuse = (status: number, code: string, more = {}) =>
    response.writeHead(status, more).end(`<Error><Code>${code}</Code></Error>`);
  if (url.startsWith('/private') && !headers.authorization) return refuse(403, 'AccessDenied');
  if (url.startsWith('/irish') && !headers.authorization?.includes('/eu-west-1/')) {
    return refuse(301, 'PermanentRedirect', { 'x-amz-bucket-region': 'eu-west-1' });
  }
  return response
    .writeHead(200, { etag: '"1"' })
    .end(url.includes('list-type') ? LISTING : request.method === 'GET' ? 'hi' : '');
});
beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => server.close().closeAllConnections());
afterEach(() => jest.useRealTimers());

function driverFor(name: string, keys = {}) {
  const nowhere = join(scratch(), 'none');
  const AWS_ENDPOINT_URL = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  useEnv({ AWS_ENDPOINT_URL, AWS_CONFIG_FILE: nowhere, AWS_SHARED_CREDENTIALS_FILE: nowhere, ...keys });
  seen.length = 0;
  return s3Driver(name);
}

const storeOf = async (name: string, keys = {}) => new BucketStore(new Bucket(name, await driverFor(name, keys)), '');

test('with no credentials, a public bucket is read, and a private one or a write says that they are missing', async () => {
  const store = await storeOf('public');
  expect(await store.list('')).toMatchObject([{ key: 'a', size: 2 }]);
  expect(String((await store.read('a'))!.bytes)).toBe('hi');
  expect(seen.map(({ headers }) => headers.authorization)).toEqual([undefined, undefined]);
  const missing = { name: 'InputError', message: expect.stringContaining('No credentials') };
  await expect(store.write('a', Buffer.from('x'))).rejects.toMatchObject(missing);
  await expect((await storeOf('private')).list('')).rejects.toMatchObject(missing);
});

test("a bucket's region is learnt once", async () => {
  const store = await storeOf('irish', KEYS);
  await store.write('a', Buffer.from('x'));
  await Promise.all([store.list(''), store.read('a')]);
  const regions = seen.map(({ headers }) => /\/([\w-]+)\/s3\//.exec(headers.authorization!)![1]);
  expect(regions).toEqual(['us-east-1', 'eu-west-1', 'eu-west-1', 'eu-west-1']);
  expect(String(seen[1].body)).toBe('x');
});

test('an upload tells of its progress, and is still signed', async () => {
  const [driver, bytes, onSent] = [await driverFor('private', KEYS), randomBytes(1 << 20), jest.fn()];
  await driver.put('a', bytes, { onSent }, new AbortController().signal);
  expect(onSent.mock.calls.length).toBeGreaterThanOrEqual(16);
  expect(seen[0].body.equals(bytes)).toBe(true);
  expect(seen[0].headers['x-amz-content-sha256']).toBe(createHash('sha256').update(bytes).digest('hex'));
});

test.each([
  [5, 'written'],
  [90, expect.stringContaining('Stalled')],
])(
  'an upload of many minutes that moves every %i s is stalled only if that is too seldom',
  async (seconds, outcome) => {
    jest.useFakeTimers();
    const put: Driver['put'] = async (_key, _bytes, { onSent }, signal) => {
      for (let chunk = 0; chunk < 100; chunk++) {
        await new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
        signal.throwIfAborted();
        onSent!();
      }
    };
    const store = new BucketStore(new Bucket('slow', { put } as Driver), '');
    const ended = store.write('a', Buffer.from('x')).then(() => 'written', String);
    await jest.advanceTimersByTimeAsync(600_000);
    expect(await ended).toEqual(outcome);
  },
);
