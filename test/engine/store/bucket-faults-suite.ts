import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { readJson, readTaggedJson, writeJson } from '../../../core/engine/store/json';
import type { Workspace } from '../../../core/engine/store/workspace';
import { openInputs, openWorkspace } from '../../../core/engine/workspace/open';
import { type BucketServer, useEnv } from '../../support/buckets';
import { scratch } from '../../support/folders';
import type { Proxy, Seen } from './proxy';
import { failure, guard, publish, textsOf, writing } from './results';
import { sparePort } from '../../support/ports';

const isPut = ({ method }: Seen) => method === 'PUT';
const HOUR = 3_600_000;

export function bucketFaultsSuite(setting: () => { server: BucketServer; proxy: Proxy }) {
  const open = (location: string) => openWorkspace(location, { cacheDir: scratch() });
  let server: BucketServer;
  let proxy: Proxy;
  let workspace: Workspace;
  beforeEach(async () => {
    ({ server, proxy } = setting());
    workspace = await open(server.newUrl());
  });
  afterEach(() => jest.restoreAllMocks());

  test('says that the credentials are wrong, without them and without trying again', async () => {
    const secret = randomBytes(32).toString('base64');
    useEnv(server.env({ port: proxy.port, secret }));
    proxy.reset();
    const error = await open(workspace.location).catch((error: unknown) => error);
    expect(error).toMatchObject(failure('InputError', /Access denied.*credentials/));
    expect(inspect(error, { depth: null, showHidden: true })).not.toContain(secret);
    expect(proxy.seen).toHaveLength(1);
  });

  test('says that a bucket is missing', async () => {
    const url = workspace.location.replace('crosswind', 'nowhere');
    const missing = failure('InputError', /nowhere.*no such bucket/);
    await expect(open(url)).rejects.toMatchObject(missing);
    await expect(openInputs({ cacheDir: scratch() }).list(url, 'flights')).rejects.toMatchObject(missing);
  });

  test('says that a server is unreachable', async () => {
    const port = await sparePort();
    useEnv(server.env({ port }));
    await expect(open(workspace.location)).rejects.toMatchObject(
      failure('MachineError', new RegExp(`${port} is unreachable`)),
    );
  });

  test('works through throttling and dropped connections', async () => {
    const content = randomBytes(9 << 20).toString('latin1');
    let count = 0;
    proxy.fault = () => (++count % 2 ? (['throttle', 'drop', 'lose the answer'] as const)[count % 3] : undefined);
    const result = await publish(workspace, 'k', { big: Buffer.from(content, 'latin1') });
    const other = await open(workspace.location);
    expect(await other.find(result.ref)).toEqual(result);
    expect(await other.withFiles(result.files, async ([path]) => readFileSync(path, 'latin1') === content)).toBe(true);
  });

  test('knows that it won when the answer to a conditional write is lost', async () => {
    const { store } = workspace;
    const left = proxy.inflict(['conflict', 'lose the answer'], isPut);
    expect(await writeJson(store, 'k', 1, 'absent')).toBe(true);
    expect(left).toEqual([]);

    // Even when another writer has already built on it.
    const increment = async () => {
      const { value, tag } = (await readTaggedJson<number>(store, 'k'))!;
      return writeJson(store, 'k', value + 1, { tag });
    };
    proxy.inflict(['lose the answer'], isPut);
    proxy.meanwhile = increment;
    expect(await increment()).toBe(true);
    expect(await readJson(store, 'k')).toBe(3);
  });

  test('knows that it lost, though the winner wrote the same', async () => {
    await writeJson(workspace.store, 'k', 1, 'absent');
    proxy.inflict(['lose the answer'], isPut);
    expect(await writeJson(workspace.store, 'k', 1, 'absent')).toBe(false);
  });

  test('reads again an answer that broke off', async () => {
    await writeJson(workspace.store, 'k', 'some text');
    proxy.inflict(['cut the answer']);
    expect(await readJson(workspace.store, 'k')).toBe('some text');
    proxy.inflict(['cut the answer']);
    expect(await workspace.store.list('k')).toHaveLength(1);
  });

  test('resumes a download that broke off, and repeats one that was spoiled', async () => {
    const files = { data: randomBytes(500_000).toString('hex') };
    const result = await publish(workspace, 'k', files);
    const isData = ({ url }: Seen) => /^[^?]*\/data/.test(url);
    proxy.inflict(['cut the answer', 'cut the answer'], isData);
    expect(await textsOf(await open(workspace.location), result)).toEqual(files);
    const { headers } = proxy.seen.findLast(isData)!;
    expect(headers.range ?? headers['x-ms-range']).toMatch(/^bytes=[1-9]/);
    const left = proxy.inflict(['spoil the answer'], isData);
    expect(await textsOf(await open(workspace.location), result)).toEqual(files);
    expect(left).toEqual([]);
  });

  test('stops trying when it is cancelled', async () => {
    const cancel = new AbortController();
    proxy.fault = () => (cancel.abort(new Error('cancelled')), 'throttle');
    await expect(workspace.inputs.list(workspace.location, 'flights', cancel.signal)).rejects.toThrow('cancelled');
  });

  test('publishes nothing if the session ends during the upload', async () => {
    proxy.reset();
    const assertInSession = async () => {
      if (proxy.seen.some(isPut)) throw new Error('too late');
    };
    const publishing = workspace.publish(
      workspace.refFor('step', 1, 'k'),
      { ...guard, assertInSession },
      writing({ a: 'A' }),
    );
    await expect(publishing).rejects.toThrow('too late');
    expect(await workspace.store.list('results/')).toEqual([]);
  });

  test("offers a dead maker's upload for removal, but not a fresh one", async () => {
    const result = await publish(workspace, 'k', { a: 'A' });
    await server.put(`${workspace.location}/results/step/${result.ref.key}/0123456789abcdef/a`, 'half');
    expect(await workspace.listResults()).toMatchObject([{ orphan: false }]);
    const later = jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 2 * HOUR);
    // Requests are still signed with the true time.
    const orphans = (await workspace.listResults()).filter(({ orphan }) => orphan);
    later.mockRestore();
    expect(orphans).toMatchObject([{ bytes: 4, ref: { upload: '0123456789abcdef' } }]);
    await workspace.removeResult(orphans[0]);
    expect(await workspace.store.list('results/')).toHaveLength(2);
    expect(await workspace.find(result.ref)).toEqual(result);
  });

  test('does not fetch what it made itself', async () => {
    const result = await publish(workspace, 'k', { a: 'A' });
    proxy.reset();
    expect(await textsOf(workspace, result)).toEqual({ a: 'A' });
    expect(proxy.seen).toEqual([]);
  });
}
