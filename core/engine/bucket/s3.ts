import type { S3 } from '@aws-sdk/client-s3';
import { InputError } from '../../base/errors';
import { orAnonymous } from './anonymous';
import { bareTag, contentTypeOf, type Driver, hostOf } from './driver';
import { s3Clients, watched } from './s3-client';

export async function s3Driver(Bucket: string): Promise<Driver> {
  const endpoint = process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL || undefined;
  if (endpoint && !(/^https?:\/\//i.test(endpoint) && URL.canParse(endpoint))) {
    throw new InputError('AWS_ENDPOINT_URL is not a URL.', 'Write it as https://HOST or http://HOST:PORT.');
  }
  const { signed, anonymous } = await s3Clients(Bucket, endpoint);
  return orAnonymous(driverOf(signed, Bucket, endpoint), driverOf(anonymous, Bucket, endpoint));
}

function driverOf(s3: S3, Bucket: string, endpoint: string | undefined): Driver {
  const abandon = (Key: string | undefined, UploadId: string | undefined) => async (abortSignal: AbortSignal) =>
    void (await s3.abortMultipartUpload({ Bucket, Key, UploadId }, { abortSignal }));

  return {
    server: endpoint ? hostOf(endpoint) : 'Amazon S3',
    credentialsHelp: 'AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE',

    async get(Key, range, abortSignal) {
      const answer = await s3.getObject(
        { Bucket, Key, Range: range && `bytes=${range.start}-${range.end - 1}` },
        { abortSignal },
      );
      const body = answer.Body as NodeJS.ReadableStream;
      return { body, length: answer.ContentLength, tag: bareTag(answer.ETag), writers: answer.Metadata?.writers };
    },

    async put(Key, bytes, { condition, writers, onSent }, abortSignal) {
      const Body = watched(bytes, onSent);
      const conditions =
        condition && (condition === 'absent' ? { IfNoneMatch: '*' } : { IfMatch: `"${condition.tag}"` });
      await s3.putObject(
        { Bucket, Key, Body, ContentType: contentTypeOf(Key), ...conditions, Metadata: writers ? { writers } : {} },
        { abortSignal },
      );
    },

    async page(Prefix, { cursor, size }, abortSignal) {
      const page = await s3.listObjectsV2(
        { Bucket, Prefix, ContinuationToken: cursor, MaxKeys: size },
        { abortSignal },
      );
      const objects = (page.Contents ?? [])
        .filter(({ Key }) => !Key!.endsWith('/'))
        .map(({ Key, Size, LastModified, ETag }) => ({
          key: Key!,
          size: Size!,
          modified: +LastModified!,
          tag: bareTag(ETag),
        }));
      return { objects, next: page.IsTruncated ? page.NextContinuationToken : undefined };
    },

    async startUpload(Key, abortSignal) {
      const { UploadId } = await s3.createMultipartUpload(
        { Bucket, Key, ContentType: contentTypeOf(Key) },
        { abortSignal },
      );
      const Parts: { PartNumber: number; ETag?: string }[] = [];
      return {
        async putPart(index, bytes, abortSignal, onSent) {
          const [PartNumber, Body] = [index + 1, watched(bytes, onSent)];
          const { ETag } = await s3.uploadPart({ Bucket, Key, UploadId, PartNumber, Body }, { abortSignal });
          Parts[index] = { PartNumber, ETag };
        },
        async finish(abortSignal) {
          await s3.completeMultipartUpload({ Bucket, Key, UploadId, MultipartUpload: { Parts } }, { abortSignal });
        },
        abandon: abandon(Key, UploadId),
      };
    },

    async unfinishedUploads(Prefix, abortSignal) {
      const { Uploads = [] } = await s3.listMultipartUploads({ Bucket, Prefix }, { abortSignal });
      // A server that gives no date gets the benefit of the doubt.
      return Uploads.map(({ Key, UploadId, Initiated }) => ({
        key: Key!,
        started: +(Initiated ?? Date.now()),
        abandon: abandon(Key, UploadId),
      }));
    },

    async copy(from, Key, abortSignal) {
      const CopySource = `${Bucket}/${from}`.split('/').map(encodeURIComponent).join('/');
      await s3.copyObject({ Bucket, Key, CopySource }, { abortSignal });
    },

    async remove(Key, abortSignal) {
      await s3.deleteObject({ Bucket, Key }, { abortSignal });
    },
  };
}
