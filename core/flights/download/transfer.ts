import { open } from 'node:fs/promises';
import { codeOf, messageOf } from '../../base/errors';
import { formatSize } from '../../base/size';
import type { PartialFile, Validators } from './partial';

/** Some fifty times a month of flights. It keeps a response without an end from filling the disk. */
const MOST_BYTES = 2 ** 31;

export type Answer = { is: 'unchanged' | 'missing' } | { is: 'whole'; validators: Validators } | Setback;

export interface Setback {
  /** `trouble` is the site's as a whole, `bad file` may be this file's alone, and `refused` is final. */
  is: 'trouble' | 'bad file' | 'refused';
  why: string;
  retryAfterMs?: number;
}

export interface Transfer {
  url: URL;
  partial: PartialFile;
  /** Of the copy that we have. */
  held?: Validators;
  stallMs: number;
  signal: AbortSignal;
  onBytes(count: number): void;
}

const validatorsOf = ({ headers }: Response): Validators => ({
  etag: headers.get('etag') ?? undefined,
  lastModified: headers.get('last-modified') ?? undefined,
});

/** If-Range takes no weak tag. */
const rangeValidator = ({ etag, lastModified }: Validators): string | undefined =>
  etag && !etag.startsWith('W/') ? etag : lastModified;

const isEncoded = ({ headers }: Response): boolean => (headers.get('content-encoding') ?? 'identity') !== 'identity';

function conditions({ etag, lastModified }: Validators = {}): Record<string, string> {
  return etag ? { 'if-none-match': etag } : lastModified ? { 'if-modified-since': lastModified } : {};
}

function setbackOf({ status, statusText, headers }: Response): Setback {
  const why = `the site answered ${status} ${statusText}`.trim();
  if (status < 500 && status !== 408 && status !== 429) return { is: 'refused', why };
  const asked = headers.get('retry-after') ?? '';
  const wait = /^\d+$/.test(asked) ? 1000 * Number(asked) : Date.parse(asked) - Date.now();
  return { is: 'trouble', why, retryAfterMs: wait > 0 ? wait : undefined };
}

/** Whether a 206 goes on exactly where, and with the very file from which, our bytes left off. */
function continues(response: Response, size: number, validators: Validators): boolean {
  const [now, start] = [validatorsOf(response), /^bytes (\d+)-/.exec(response.headers.get('content-range') ?? '')?.[1]];
  const agrees = (name: keyof Validators): boolean => !now[name] || !validators[name] || now[name] === validators[name];
  return Number(start) === size && agrees('etag') && agrees('lastModified') && !isEncoded(response);
}

async function exchange(transfer: Transfer, signal: AbortSignal, stall: NodeJS.Timeout): Promise<Answer> {
  const { url, partial, held } = transfer;
  let { size, validators } = await partial.read();
  const resumeFrom = size > 0 ? rangeValidator(validators) : undefined;
  const headers = {
    'user-agent': 'crosswind',
    // A range counts the bytes as they are sent.
    'accept-encoding': 'identity',
    // Otherwise fetch says no-cache, on which some servers ignore the conditions.
    'cache-control': 'max-age=0',
    ...(resumeFrom ? { range: `bytes=${size}-`, 'if-range': resumeFrom } : conditions(held)),
  };
  const response = await fetch(url, { headers, signal });
  const { status } = response;

  if (status === 404 || status === 410) return { is: 'missing' };
  if (held && (status === 304 || (status === 200 && held.etag && held.etag === validatorsOf(response).etag))) {
    await partial.restart();
    return { is: 'unchanged' };
  }
  if (status === 416 || (status === 206 && !(resumeFrom && continues(response, size, validators)))) {
    await partial.restart();
    return { is: 'bad file', why: 'the site sent another part than was asked for' };
  }
  if (status === 200) {
    [size, validators] = [0, validatorsOf(response)];
    await partial.restart(isEncoded(response) ? {} : validators);
  } else if (status !== 206) return setbackOf(response);

  const file = await open(partial.path, 'a');
  try {
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      await file.appendFile(chunk);
      stall.refresh();
      transfer.onBytes(chunk.length);
      if ((size += chunk.length) <= MOST_BYTES) continue;
      await partial.restart();
      return { is: 'refused', why: `it is larger than ${formatSize(MOST_BYTES)}` };
    }
    await file.sync();
  } finally {
    await file.close();
  }
  const total = Number(/\/(\d+)$/.exec(response.headers.get('content-range') ?? '')?.[1]);
  return size < total ? { is: 'trouble', why: 'the site sent only a part' } : { is: 'whole', validators };
}

/** One request for a file, or for the rest of it. What arrives is added to the partial file. */
export async function transfer(request: Transfer): Promise<Answer> {
  const ended = new AbortController();
  const stall = setTimeout(() => ended.abort(), request.stallMs);
  const cancel = (): void => ended.abort();
  request.signal.throwIfAborted();
  request.signal.addEventListener('abort', cancel);
  try {
    return await exchange(request, ended.signal, stall);
  } catch (error) {
    request.signal.throwIfAborted();
    if (ended.signal.aborted) return { is: 'trouble', why: `nothing arrived for ${request.stallMs / 1000} s` };
    // The network's errors come wrapped in a cause. The disk's don't, and no retry would mend those.
    const { cause } = error as { cause?: unknown };
    if (!cause) throw error;
    return { is: 'trouble', why: `the connection failed (${messageOf(cause) || codeOf(cause)})` };
  } finally {
    clearTimeout(stall);
    request.signal.removeEventListener('abort', cancel);
    // Lets go of a body that we had no use for.
    ended.abort();
  }
}
