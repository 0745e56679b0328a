import { codeOf, InputError, MachineError, messageOf, nameOf } from '../../base/errors';
import type { Driver } from './driver';

export type Kind =
  | 'no object'
  | 'condition failed'
  | 'no bucket'
  | 'no credentials'
  | 'denied'
  | 'unreachable'
  | 'passing'
  | 'refused'
  /** Not the request's fault: a full disk, or an error of our own. */
  | 'local';

/** All that we keep of an SDK's error, whose message and fields may hold keys or signatures. */
export interface Failure {
  kind: Kind;
  code: string;
  /** The HTTP status, if the server answered. */
  status?: number;
}

interface SdkError {
  $metadata?: { httpStatusCode?: number };
  statusCode?: number;
  details?: { errorCode?: string };
}

export const STALLED = 'Stalled';

const KINDS: [Kind, RegExp][] = [
  ['no bucket', /^(NoSuchBucket|InvalidBucketName|Container(NotFound|BeingDeleted)|InvalidResourceName)$/],
  ['no object', /^(NoSuchKey|NoSuchUpload|BlobNotFound)$/],
  // What was listed is no longer there: the object has shrunk.
  ['no object', /^InvalidRange$/],
  ['condition failed', /^(PreconditionFailed|ConditionNotMet|BlobAlreadyExists)$/],
  [
    'no credentials',
    /^(CredentialsProvider|TokenProvider|CredentialUnavailable|(Aggregate)?Authentication(Required)?)Error$/,
  ],
  ['denied', /^(ExpiredToken|InvalidToken|InvalidAuthenticationInfo)$/],
  ['unreachable', /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH|ENETUNREACH|EPROTO)$|CERT|SSL|^UNABLE_TO/],
  // S3 answers 409 to a write that meets another, and asks for a retry. RequestTimeout comes as a 400.
  ['passing', /^(ConditionalRequestConflict|OperationAborted|RequestTimeout|SlowDown|InternalError|IncompleteBody)$/],
  // The SDK has by now set its clock by the server's.
  ['passing', /^RequestTimeTooSkewed$/],
  [
    'passing',
    /^(Stalled|ECONN\w+|EPIPE|ETIMEDOUT|(Timeout|Abort)Error|REQUEST_SEND_ERROR|PARSE_ERROR|ERR_STREAM_\w+|HPE_\w+)$/,
  ],
];

export function failureOf(error: unknown): Failure {
  const { $metadata, statusCode, details } = (error ?? {}) as SdkError;
  const status = $metadata?.httpStatusCode ?? statusCode;
  // The AWS SDK keeps only the text of a socket's error from another realm, as under jest.
  const wrapped = /^AWS SDK error wrapper.*?\b(E[A-Z_]{4,})\b/.exec(messageOf(error))?.[1];
  const code =
    /^[\w.]{1,60}$/.exec(wrapped ?? codeOf(error) ?? details?.errorCode ?? nameOf(error) ?? '')?.[0] ?? 'Error';
  const named = KINDS.find(([, codes]) => codes.test(code))?.[0];
  return { kind: named ?? kindOfStatus(status, error), code, status };
}

function kindOfStatus(status: number | undefined, error: unknown): Kind {
  if (status === undefined) {
    if (/Data corruption failure|aborted|socket hang up/i.test(messageOf(error))) return 'passing';
    return nameOf(error) === 'RestError' ? 'refused' : 'local';
  }
  if (status === 401 || status === 403) return 'denied';
  if (status === 412) return 'condition failed';
  // A good status with an error is an answer that broke off.
  return status < 300 || status === 408 || status === 429 || (status >= 500 && status !== 501) ? 'passing' : 'refused';
}

/** Only a plain Error is retried by Temporal: that is for a server that did work, and may again. */
export function explain({ kind, code, status }: Failure, file: string, driver: Driver, hasAnswered: boolean): Error {
  const { server, credentialsHelp } = driver;
  const detail = status ? `${code}, HTTP ${status}` : code;
  switch (kind) {
    case 'no bucket':
      return new InputError(`${server} has no such bucket or container (${detail}).`, 'Check its name, or create it.', {
        file,
      });
    case 'no credentials':
      return new InputError(`No credentials for ${server} were found.`, `Set ${credentialsHelp}.`, { file });
    case 'denied':
      return new InputError(
        `Access denied by ${server} (${detail}).`,
        `Check the credentials (${credentialsHelp}) and what they are allowed to do.`,
        { file },
      );
    case 'unreachable':
    case 'passing': {
      const problem = `${file}: ${server} ${status ? 'keeps failing' : 'is unreachable'} (${detail}).`;
      const remedy = 'Check the endpoint, the network and the service, and try again.';
      return hasAnswered ? new Error(`${problem} ${remedy}`) : new MachineError(problem, remedy);
    }
    default:
      return new MachineError(
        `${file}: ${server} refused a request (${detail}).`,
        "Check the endpoint, the region, the object's storage class, and that the server supports conditional writes.",
      );
  }
}
