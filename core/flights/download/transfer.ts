import { open } from 'node:fs/promises';
import { formatSize } from '../../base/size';
import type { PartialFile, Validators } from './partial';
import { request, setbackOf, type Request, type Setback } from './request';

/** Some fifty times a month of flights. It keeps a response without an end from filling the disk. */
const MOST_BYTES = 2 ** 31;

export type Answer =
  | { is: 'unchanged' | 'missing' }
  | { is: 'whole'; validators: Validators }
  /** As much as was asked for, of a longer file. */
  | { is: 'start' }
  | Setback;

export interface Transfer extends Request {
  partial: PartialFile;
  /** Of the copy that we have. */
  held?: Validators;
  /** How many of the file's bytes are wanted. Default: all. */
  upTo?: number;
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

/** Whether a 206 goes on exactly where, and with the very file from which, our bytes left off. */
function continues(response: Response, size: number, validators: Validators): boolean {
  const [now, start] = [validatorsOf(response), /^bytes (\d+)-/.exec(response.headers.get('content-range') ?? '')?.[1]];
  const agrees = (name: keyof Validators): boolean => !now[name] || !validators[name] || now[name] === validators[name];
  return Number(start) === size && agrees('etag') && agrees('lastModified') && !isEncoded(response);
}

async function receive(
  response: Response,
  arrived: () => void,
  transfer: Transfer,
  { size, validators }: { size: number; validators: Validators },
): Promise<Answer> {
  const { partial, held, upTo } = transfer;
  const { status } = response;

  if (status === 404 || status === 410) return { is: 'missing' };
  if (held && (status === 304 || (status === 200 && held.etag && held.etag === validatorsOf(response).etag))) {
    await partial.restart();
    return { is: 'unchanged' };
  }
  if (status === 416 || (status === 206 && !continues(response, size, validators))) {
    await partial.restart();
    return { is: 'bad file', why: 'the site sent another part than was asked for' };
  }
  if (status === 200 || (status === 206 && !size)) {
    [size, validators] = [0, validatorsOf(response)];
    await partial.restart(isEncoded(response) ? {} : validators);
  } else if (status !== 206) return setbackOf(response);

  const file = await open(partial.path, 'a');
  try {
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      await file.appendFile(chunk);
      arrived();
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
  if (!(size < total)) return { is: 'whole', validators };
  return size === upTo ? { is: 'start' } : { is: 'trouble', why: 'the site sent only a part' };
}

/** One request for a file, or for the rest of it. What arrives is added to the partial file. */
export async function transfer(order: Transfer): Promise<Answer> {
  const earlier = await order.partial.read();
  const resumeFrom = earlier.size > 0 ? rangeValidator(earlier.validators) : undefined;
  const kept = resumeFrom ? earlier : { size: 0, validators: {} };
  const range = `bytes=${kept.size}-${order.upTo ? order.upTo - 1 : ''}`;
  const headers = {
    // A range counts the bytes as they are sent.
    'accept-encoding': 'identity',
    // Otherwise fetch says no-cache, on which some servers ignore the conditions.
    'cache-control': 'max-age=0',
    ...(resumeFrom ? { range, 'if-range': resumeFrom } : { ...conditions(order.held), ...(order.upTo && { range }) }),
  };
  return request({ ...order, headers }, (response, arrived) => receive(response, arrived, order, kept));
}
