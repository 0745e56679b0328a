import { randomBytes } from 'node:crypto';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LOOPBACK } from '../../workers/server/free-port';
import { startProgram } from './cli';
import { ROOT, scratch } from './folders';
import { describeWith, program } from './outside';
import { sparePort } from './ports';

const BUCKET = 'crosswind';

export interface BucketServer {
  port: number;
  /** What must never be seen in any output. */
  secret: string;
  /** The variables that lead to this server, or to a proxy's port before it. */
  env(change?: { port?: number; secret?: string }): Record<string, string>;
  /** A prefix that nothing has used. */
  newUrl(): string;
  /** Writes an object with the cloud's own SDK. */
  put(url: string, body: string | Uint8Array): Promise<void>;
  stop(): Promise<unknown>;
}

const keyOf = (url: string) => url.split('/').slice(3).join('/');
const newPrefix = () => `${BUCKET}/${randomBytes(4).toString('hex')}`;

async function untilItWorks(work: () => Promise<unknown>) {
  for (let tries = 0; ; tries++) {
    try {
      return await work();
    } catch (error) {
      if (tries > 600) throw error;
      await sleep(200);
    }
  }
}

/** Points this process at a server, and at nothing that the developer's own variables name. */
export function useEnv(env: Record<string, string>) {
  for (const name of Object.keys(process.env)) if (/^(AWS|AZURE)_/.test(name)) delete process.env[name];
  Object.assign(process.env, { AWS_EC2_METADATA_DISABLED: 'true' }, env);
}

export const describeWithS3 = () => describeWith('weed (SeaweedFS)', program('weed'));

export async function startS3(): Promise<BucketServer> {
  const { S3 } = await import('@aws-sdk/client-s3');
  const ports = new Set<number>();
  while (ports.size < 8) ports.add(await sparePort());
  const [port, ...others] = ports;
  const names = [
    's3.port.grpc',
    ...['master', 'volume', 'filer'].flatMap((part) => [`${part}.port`, `${part}.port.grpc`]),
  ];
  const credentials = { accessKeyId: 'crosswind-test', secretAccessKey: randomBytes(20).toString('hex') };
  const env: BucketServer['env'] = (change = {}) => ({
    AWS_ENDPOINT_URL: `http://${LOOPBACK}:${change.port ?? port}`,
    AWS_ACCESS_KEY_ID: credentials.accessKeyId,
    AWS_SECRET_ACCESS_KEY: change.secret ?? credentials.secretAccessKey,
    AWS_REGION: 'us-east-1',
    AWS_EC2_METADATA_DISABLED: 'true',
  });
  const flags = [
    `-ip=${LOOPBACK}`,
    `-ip.bind=${LOOPBACK}`,
    `-dir=${scratch()}`,
    '-master.telemetry=false',
    '-master.volumeSizeLimitMB=512',
    '-volume.max=40',
    '-s3',
    `-s3.port=${port}`,
    '-s3.port.iceberg=0',
    ...names.map((name, index) => `-${name}=${others[index]}`),
  ];
  const weed = startProgram(program('weed')!, ['server', ...flags], { env: env() });

  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
  const s3 = new S3({ endpoint: env().AWS_ENDPOINT_URL, region: 'us-east-1', credentials, forcePathStyle: true });
  const put = async (url: string, Body: string | Uint8Array) =>
    void (await s3.putObject({ Bucket: BUCKET, Key: keyOf(url), Body }));
  await untilItWorks(() => s3.createBucket({ Bucket: BUCKET }));
  // A new server takes one write, and holds up the next until it is 15 s old.
  for (const key of ['first', 'second']) await untilItWorks(() => put(`s3://${BUCKET}/${key}`, key));
  return {
    port,
    secret: credentials.secretAccessKey,
    env,
    put,
    newUrl: () => `s3://${newPrefix()}`,
    async stop() {
      await weed.stop('SIGKILL');
      // It has a socket there for most of its ports, whatever TMPDIR says.
      for (const name of readdirSync('/tmp')) {
        if (ports.has(Number(/^seaweedfs-.*-(\d+)\.sock$/.exec(name)?.[1])))
          rmSync(join('/tmp', name), { force: true });
      }
    },
  };
}

export const AZURE_ACCOUNT = 'crosswindtest';

export async function startAzure(): Promise<BucketServer> {
  const { BlobServiceClient } = await import('@azure/storage-blob');
  const port = await sparePort();
  const secret = randomBytes(32).toString('base64');
  const env: BucketServer['env'] = (change = {}) => ({
    AZURE_STORAGE_CONNECTION_STRING:
      `DefaultEndpointsProtocol=http;AccountName=${AZURE_ACCOUNT};AccountKey=${change.secret ?? secret};` +
      `BlobEndpoint=http://${LOOPBACK}:${change.port ?? port}/${AZURE_ACCOUNT}`,
  });
  const main = join(ROOT, 'node_modules/azurite/dist/src/blob/main.js');
  const flags = ['--disableTelemetry', '--skipApiVersionCheck', '--inMemoryPersistence', '--silent'];
  const azurite = startProgram(process.execPath, [main, '--blobHost', LOOPBACK, '--blobPort', String(port), ...flags], {
    env: { AZURITE_ACCOUNTS: `${AZURE_ACCOUNT}:${secret}` },
  });
  await azurite.waitFor(/successfully listens/);

  const container = BlobServiceClient.fromConnectionString(env().AZURE_STORAGE_CONNECTION_STRING).getContainerClient(
    BUCKET,
  );
  await container.create();
  const put = async (url: string, body: string | Uint8Array) =>
    void (await container.getBlockBlobClient(keyOf(url)).uploadData(Buffer.from(body)));
  return { port, secret, env, put, newUrl: () => `az://${newPrefix()}`, stop: () => azurite.stop('SIGKILL') };
}
