import { join } from 'node:path';
import { inspect } from 'node:util';
import {
  ContainerSASPermissions,
  generateBlobSASQueryParameters,
  StorageSharedKeyCredential,
} from '@azure/storage-blob';
import { openInputs, openWorkspace } from '../../../core/engine/workspace/open';
import { AZURE_ACCOUNT, type BucketServer, describeWithS3, startAzure, startS3, useEnv } from '../../support/buckets';
import { scratch } from '../../support/folders';
import { program } from '../../support/outside';
import { bucketFaultsSuite } from './bucket-faults-suite';
import { bucketInputsSuite } from './bucket-inputs-suite';
import { bucketStepsSuite } from './bucket-steps-suite';
import { type Proxy, startProxy } from './proxy';
import { failure, guard, publish } from './results';
import { storeSuite } from './store-suite';
import { workspaceSuite } from './workspace-suite';

function suitesOn(start: () => Promise<BucketServer>) {
  let server: BucketServer;
  let proxy: Proxy;
  beforeAll(async () => {
    server = await start();
    proxy = await startProxy(server.port);
  });
  afterAll(async () => {
    proxy.stop();
    await server.stop();
  });
  beforeEach(() => useEnv(server.env()));

  describe('the store', () => storeSuite(() => server.newUrl()));
  describe('the workspace', () => workspaceSuite(() => server.newUrl()));
  describe('steps', () => bucketStepsSuite(() => server));
  describe('through a proxy', () => {
    beforeEach(() => {
      proxy.reset();
      useEnv(server.env({ port: proxy.port }));
    });
    describe('inputs', () => bucketInputsSuite(() => ({ server, proxy })));
    describe('faults', () => bucketFaultsSuite(() => ({ server, proxy })));
  });
  return () => server;
}

// SeaweedFS warms up while Azure is tested.
let s3: Promise<BucketServer> | undefined;
beforeAll(() => void (s3 = program('weed') ? startS3() : undefined));
afterAll(async () => (await s3)?.stop());

describe('Azure', () => {
  const server = suitesOn(startAzure);

  test.each(['wasb', 'wasbs', 'az'])('takes %s://container@account as the same place', async (scheme) => {
    const root = server().newUrl();
    await server().put(`${root}/a.csv`, 'A');
    const spelled = root.replace('az://crosswind', `${scheme}://crosswind@${AZURE_ACCOUNT}.blob.core.windows.net`);
    const inputs = openInputs({ cacheDir: scratch(), inputRoots: [root] });
    const [plain] = await inputs.list(root, 'flights');
    expect(await inputs.list(spelled, 'flights')).toEqual([{ ...plain, path: `${spelled}/a.csv` }]);
  });

  test('takes a SAS token, and keeps it out of paths and errors', async () => {
    const { port, secret, newUrl } = server();
    const allow = (permissions: string) => {
      const grant = {
        containerName: 'crosswind',
        permissions: ContainerSASPermissions.parse(permissions),
        expiresOn: new Date(Date.now() + 3_600_000),
      };
      const sas = generateBlobSASQueryParameters(grant, new StorageSharedKeyCredential(AZURE_ACCOUNT, secret));
      useEnv({
        AZURE_STORAGE_CONNECTION_STRING: `BlobEndpoint=http://127.0.0.1:${port}/${AZURE_ACCOUNT};SharedAccessSignature=${sas}`,
      });
      return openWorkspace(newUrl(), { cacheDir: scratch() });
    };
    const workspace = await allow('rcwdl');
    const gathered = await workspace.gather('all', { b: (await publish(workspace, 'k', { a: 'A' })).files[0] }, guard);
    const error = await allow('rl').catch((error: unknown) => error);
    expect(error).toMatchObject(failure('InputError', /Access denied/));
    expect(inspect([error, gathered, workspace.locate(gathered.ref)], { depth: null })).not.toContain('sig=');
  });

  test('takes an account, a key and an endpoint in place of a connection string', async () => {
    const { port, secret, newUrl, put } = server();
    const url = `${newUrl()}/a.csv`;
    await put(url, 'A');
    const endpoint = `http://127.0.0.1:${port}/${AZURE_ACCOUNT}`;
    useEnv({
      AZURE_STORAGE_ACCOUNT: AZURE_ACCOUNT,
      AZURE_STORAGE_KEY: secret,
      AZURE_STORAGE_SERVICE_ENDPOINT: endpoint,
    });
    expect(await openInputs({ cacheDir: scratch() }).list(url, 'flights')).toMatchObject([{ path: url, size: 1 }]);
  });
});

describeWithS3()('S3', () => {
  const server = suitesOn(() => s3!);

  test('says when there are no credentials', async () => {
    const none = join(scratch(), 'none');
    useEnv({
      AWS_ENDPOINT_URL: server().env().AWS_ENDPOINT_URL,
      AWS_CONFIG_FILE: none,
      AWS_SHARED_CREDENTIALS_FILE: none,
    });
    const listing = openInputs({ cacheDir: scratch() }).list(server().newUrl(), 'flights');
    await expect(listing).rejects.toMatchObject(failure('InputError', /No credentials.*AWS_ACCESS_KEY_ID/));
  });
});
