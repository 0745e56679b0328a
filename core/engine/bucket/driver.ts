import { Readable } from 'node:stream';
import { lookup } from 'mrmime';
import type { Condition, StoredObject } from '../store/store';

export interface BucketObject extends StoredObject {
  /** The ETag, without quotes. */
  tag: string;
}

/** Bytes `start` up to, but not including, `end`. */
export interface Range {
  start: number;
  end: number;
}

export interface Download {
  body: NodeJS.ReadableStream;
  /** Of this answer, which may start inside the object. */
  length: number | undefined;
  tag: string;
  /** The metadata that `put` was given. */
  writers?: string;
}

/** A large object on its way up. It is not seen until it is finished. */
export interface PartedUpload {
  /** Parts are numbered from 0. */
  putPart(index: number, bytes: Buffer, signal: AbortSignal, onSent?: () => void): Promise<void>;
  finish(signal: AbortSignal): Promise<void>;
  abandon(signal: AbortSignal): Promise<void>;
}

export interface UnfinishedUpload extends Pick<PartedUpload, 'abandon'> {
  key: string;
  started: number;
}

/** One cloud's requests, each tried once. Failures are the SDK's own errors. */
export interface Driver {
  /** For messages: where requests go, and how to give credentials. */
  readonly server: string;
  readonly credentialsHelp: string;
  get(key: string, range: Range | undefined, signal: AbortSignal): Promise<Download>;
  put(
    key: string,
    bytes: Buffer,
    options: { condition?: Condition; writers?: string; onSent?: () => void },
    signal: AbortSignal,
  ): Promise<void>;
  /** In order of key. A page may be short, or even empty, and still have a next. */
  page(
    prefix: string,
    options: { cursor?: string; size?: number },
    signal: AbortSignal,
  ): Promise<{ objects: BucketObject[]; next?: string }>;
  startUpload(key: string, signal: AbortSignal): Promise<PartedUpload>;
  /** Those that take space until they are abandoned: the first thousand. */
  unfinishedUploads(prefix: string, signal: AbortSignal): Promise<UnfinishedUpload[]>;
  copy(from: string, to: string, signal: AbortSignal): Promise<void>;
  remove(key: string, signal: AbortSignal): Promise<void>;
}

/** What a browser or a query engine is told that an object holds. */
export const contentTypeOf = (key: string): string => lookup(key) ?? 'application/octet-stream';

/** Azure quotes an ETag in a header but not in a listing. */
export const bareTag = (etag: string | undefined): string => (etag ?? '').replaceAll('"', '');

const CHUNK_BYTES = 1 << 16;

/** A request's body that calls `onSent` whenever the network has taken some more of it. */
export function inChunks(bytes: Buffer, onSent?: () => void): Readable {
  let sent = 0;
  return new Readable({
    read() {
      onSent?.();
      this.push(sent < bytes.length ? bytes.subarray(sent, (sent += CHUNK_BYTES)) : null);
    },
  });
}

/** The host and port alone, since the rest of an endpoint may be secret. */
export const hostOf = (endpoint: string): string =>
  (URL.canParse(endpoint) && new URL(endpoint).host) || 'its endpoint';
