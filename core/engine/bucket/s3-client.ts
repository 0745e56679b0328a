import { S3, type S3ClientConfig } from '@aws-sdk/client-s3';
import { tunnelFor } from '../../base/proxy';
import { inChunks } from './driver';

/** The regions that buckets have said they are in. The SDK would follow a redirect for every request anew. */
const regions = new Map<string, string>();
const senders = new WeakMap<object, () => void>();

/** Marks the body of a request, so that `onSent` is called as it leaves. */
export function watched(body: Buffer, onSent?: () => void): Buffer {
  if (onSent) senders.set(body, onSent);
  return body;
}

const regionIn = (error: unknown): string | undefined =>
  (error as { $response?: { headers?: Record<string, string> } }).$response?.headers?.['x-amz-bucket-region'];

function followRegion(client: S3, place: string): void {
  client.middlewareStack.add(
    (next) => async (args) => {
      const tried = await client.config.region();
      try {
        return await next(args);
      } catch (error) {
        const region = regionIn(error);
        if (!region || region === tried || !/^[a-z0-9-]+$/.test(region)) throw error;
        regions.set(place, region);
        return next(args);
      }
    },
    { step: 'initialize' },
  );
}

/** The body becomes a stream only once it is signed, since a stream's content would go unsigned. */
function watchUploads(client: S3): void {
  client.middlewareStack.add(
    (next) => (args) => {
      const request = args.request as { body: Buffer };
      const onSent = senders.get(request.body);
      if (onSent) Object.assign(request, { body: inChunks(request.body, onSent) });
      return next(args);
    },
    { step: 'deserialize' },
  );
}

/** Clients for one bucket: with the SDK's chain of credentials, and with none. */
export async function s3Clients(bucket: string, endpoint?: string): Promise<{ signed: S3; anonymous: S3 }> {
  // The SDK's notice about future releases is addressed to us, not to our users.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const logger = { debug() {}, info() {}, warn() {}, error() {} };
  const usual = await new S3({ logger }).config.region().catch(() => 'us-east-1');
  const place = `${endpoint} ${bucket}`;
  const proxy = tunnelFor(new URL(endpoint ?? `https://s3.${usual}.amazonaws.com`));
  const httpsAgent = proxy && new (await import('https-proxy-agent')).HttpsProxyAgent(proxy, { keepAlive: true });
  const connect = (more: S3ClientConfig): S3 => {
    const client = new S3({
      maxAttempts: 1,
      region: async () => regions.get(place) ?? usual,
      // Other makers' servers seldom have a host name for each bucket, or the newer checksums. The signature covers the body.
      forcePathStyle: endpoint !== undefined,
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
      logger,
      ...(httpsAgent && { requestHandler: { httpsAgent } }),
      ...more,
    });
    followRegion(client, place);
    watchUploads(client);
    return client;
  };
  const unsigned: S3ClientConfig = {
    credentials: { accessKeyId: '', secretAccessKey: '' },
    signer: { sign: async (request) => request },
  };
  return { signed: connect({}), anonymous: connect(unsigned) };
}
