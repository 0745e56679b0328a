import { InputError } from '../../base/errors';
import { checkNoSecret } from './pattern';

export interface BucketUrl {
  cloud: 's3' | 'azure';
  /** The bucket or container. */
  bucket: string;
  /** Azure's `ACCOUNT` or `ACCOUNT.blob.core.windows.net`, if the URL names it. */
  host?: string;
  /** All before the key, as the user spelled it, with no final `/`. */
  origin: string;
  /** Taken literally, as the clouds' own tools do: `%20` is three characters. No final `/`. */
  key: string;
}

const FORMS = 'Write s3://BUCKET/PATH, az://CONTAINER/PATH or wasbs://CONTAINER@ACCOUNT.blob.core.windows.net/PATH.';

const SPELLINGS: [BucketUrl['cloud'], RegExp][] = [
  ['s3', /^s3a?:\/\/(?<bucket>[a-z0-9][\w.-]*)(?=\/|$)/i],
  ['azure', /^az:\/\/(?<bucket>[a-z0-9$][a-z0-9-]*)(?=\/|$)/i],
  ['azure', /^(?:az|wasbs?):\/\/(?<bucket>[a-z0-9$][a-z0-9-]*)@(?<host>[a-z0-9][a-z0-9.-]*)(?=\/|$)/i],
  ['azure', /^az:\/\/(?<host>[a-z0-9]+\.blob\.[a-z.]+)\/(?<bucket>[a-z0-9$][a-z0-9-]*)(?=\/|$)/i],
];

/** Some servers and SDKs resolve these like a file system, which would lead out of a prefix. */
export const climbs = (key: string): boolean => key.split(/[/\\]/).some((part) => part === '.' || part === '..');

export function parseBucketUrl(url: string): BucketUrl {
  checkNoSecret(url);
  for (const [cloud, spelling] of SPELLINGS) {
    const match = spelling.exec(url);
    if (!match?.groups) continue;
    const key = url.slice(match[0].length).replace(/^\/+|\/+$/g, '');
    if (climbs(key)) throw new InputError('A URL may not have `.` or `..` in its path.', FORMS, { file: url });
    return { cloud, bucket: match.groups.bucket, host: match.groups.host?.toLowerCase(), origin: match[0], key };
  }
  // What failed to parse may be a secret in a form that we don't know.
  throw new InputError(`This ${url.slice(0, url.indexOf(':'))}:// URL is not one that Crosswind can read.`, FORMS);
}
