import { BlobServiceClient, type ContainerClient, StorageSharedKeyCredential } from '@azure/storage-blob';
import { InputError } from '../../base/errors';
import type { AzureAccount } from '../store/azure-account';
import { orAnonymous } from './anonymous';
import { bareTag, contentTypeOf, type Driver, hostOf, inChunks } from './driver';

const options = { retryOptions: { maxTries: 1 } };

async function connect({ name, endpoint, connectionString, key, sas }: AzureAccount): Promise<BlobServiceClient> {
  try {
    if (connectionString) return BlobServiceClient.fromConnectionString(connectionString, options);
    if (key) return new BlobServiceClient(endpoint, new StorageSharedKeyCredential(name, key), options);
    if (sas) return new BlobServiceClient(`${endpoint}?${sas.replace(/^\?/, '')}`, undefined, options);
    const { DefaultAzureCredential } = await import('@azure/identity');
    return new BlobServiceClient(endpoint, new DefaultAzureCredential(), options);
  } catch {
    // The SDK's message may quote the secret.
    throw new InputError(
      `${connectionString ? 'AZURE_STORAGE_CONNECTION_STRING' : 'One of the AZURE_* variables'} is malformed.`,
      "Copy it again from the storage account's settings.",
    );
  }
}

// A blob's block ids must be base64, and all of one length.
const blockId = (index: number): string => Buffer.from(String(index).padStart(6, '0')).toString('base64');

const headersOf = (key: string): { blobContentType: string } => ({ blobContentType: contentTypeOf(key) });

export async function azureDriver(containerName: string, account: AzureAccount): Promise<Driver> {
  const signed = driverOf((await connect(account)).getContainerClient(containerName));
  if (account.connectionString || account.key || account.sas) return signed;
  const anonymous = new BlobServiceClient(account.endpoint, undefined, options);
  return orAnonymous(signed, driverOf(anonymous.getContainerClient(containerName)));
}

function driverOf(container: ContainerClient): Driver {
  return {
    server: hostOf(container.url),
    credentialsHelp: 'AZURE_STORAGE_CONNECTION_STRING, or AZURE_STORAGE_ACCOUNT with a key, a SAS token or an identity',

    async get(key, range, abortSignal) {
      const count = range && range.end - range.start;
      const answer = await container
        .getBlobClient(key)
        .download(range?.start, count, { abortSignal, maxRetryRequests: 0 });
      const body = answer.readableStreamBody!;
      return { body, length: answer.contentLength, tag: bareTag(answer.etag), writers: answer.metadata?.writers };
    },

    async put(key, bytes, { condition, writers, onSent }, abortSignal) {
      const conditions =
        condition && (condition === 'absent' ? { ifNoneMatch: '*' } : { ifMatch: `"${condition.tag}"` });
      const metadata = writers ? { writers } : undefined;
      await container
        .getBlockBlobClient(key)
        .upload(() => inChunks(bytes, onSent), bytes.length, {
          conditions,
          metadata,
          blobHTTPHeaders: headersOf(key),
          abortSignal,
        });
    },

    async page(prefix, { cursor, size = 1000 }, abortSignal) {
      const blobs = container.listBlobsFlat({ prefix, includeMetadata: true, abortSignal });
      for await (const page of blobs.byPage({ continuationToken: cursor, maxPageSize: size })) {
        const objects = page.segment.blobItems
          // Hadoop and Data Lake accounts keep an empty blob for each folder.
          .filter(({ name, metadata }) => !name.endsWith('/') && String(metadata?.hdi_isfolder) !== 'true')
          .map(({ name, properties }) => ({
            key: name,
            size: properties.contentLength!,
            modified: +properties.lastModified,
            tag: bareTag(properties.etag),
          }));
        return { objects, next: page.continuationToken || undefined };
      }
      return { objects: [] };
    },

    async startUpload(key) {
      const blob = container.getBlockBlobClient(key);
      const blocks: string[] = [];
      return {
        async putPart(index, bytes, abortSignal, onSent) {
          blocks[index] = blockId(index);
          await blob.stageBlock(blocks[index], () => inChunks(bytes, onSent), bytes.length, { abortSignal });
        },
        async finish(abortSignal) {
          await blob.commitBlockList(blocks, { blobHTTPHeaders: headersOf(key), abortSignal });
        },
        // Azure itself drops blocks that stay uncommitted for a week.
        async abandon() {},
      };
    },

    unfinishedUploads: async () => [],

    async copy(from, to, abortSignal) {
      const source = container.getBlobClient(from).url;
      const copying = await container.getBlobClient(to).beginCopyFromURL(source, { abortSignal, intervalInMs: 200 });
      await copying.pollUntilDone();
    },

    async remove(key, abortSignal) {
      await container.getBlobClient(key).delete({ abortSignal, deleteSnapshots: 'include' });
    },
  };
}
