import { codeOf, messageOf } from '../../base/errors';
import { fetchByProxy } from '../../base/proxy';

export interface Setback {
  /** `trouble` and `bad file` may pass. `refused` is final for this file, and `barred` for the whole site. */
  is: 'trouble' | 'bad file' | 'refused' | 'barred';
  why: string;
  /** Whole sentences, where trying again won't help. */
  remedy?: string;
  retryAfterMs?: number;
}

export const OUT_OF_TIME: Setback = { is: 'barred', why: 'the time allowed ran out' };

const FORBIDDEN =
  'The site, or a firewall on the way, refuses this program or this address, and will again. ' +
  'Fetch the files with a browser, go through another network (HTTPS_PROXY), or name a mirror.';
const PROXY = 'Check HTTPS_PROXY and HTTP_PROXY (http://USER:PASSWORD@HOST:PORT), or list the site in NO_PROXY.';
const CERTIFICATES: [codes: RegExp, remedy: string][] = [
  [/^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/, "Check this machine's clock. If it is right, only the site can mend this."],
  [
    /^ERR_TLS_CERT_ALTNAME/,
    'The certificate is for another host. Check the URL, and any proxy or login page on the way.',
  ],
  [
    /^UNABLE_TO_(VERIFY|GET_ISSUER)|SELF_SIGNED|^CERT_/,
    "Save the certificate of its issuer (the site's intermediate, or your company's root) as a PEM file, " +
      'and name that file in NODE_EXTRA_CA_CERTS.',
  ],
];

/** What an answer other than the wanted one means. */
export function setbackOf({ status, statusText, headers }: Response): Setback {
  const why = `the site answered ${status} ${statusText}`.trim();
  if (status === 403) return { is: 'refused', why, remedy: FORBIDDEN };
  if (status < 500 && status !== 408 && status !== 429) return { is: 'refused', why };
  const asked = headers.get('retry-after') ?? '';
  const wait = /^\d+$/.test(asked) ? 1000 * Number(asked) : Date.parse(asked) - Date.now();
  return { is: 'trouble', why, retryAfterMs: wait > 0 ? wait : undefined };
}

const causeOf = (error: unknown): unknown => (error as { cause?: unknown } | undefined)?.cause;

function setbackOfCause(cause: unknown): Setback {
  if (causeOf(cause)) return setbackOfCause(causeOf(cause));
  const [code, message] = [codeOf(cause) ?? '', messageOf(cause)];
  const remedy = CERTIFICATES.find(([codes]) => codes.test(code))?.[1];
  if (remedy) return { is: 'barred', why: `its certificate could not be verified (${code})`, remedy };
  const proxied = /^Proxy .*\((4\d\d)\)/.exec(message)?.[1];
  if (proxied) return { is: 'barred', why: `the proxy answered ${proxied}`, remedy: PROXY };
  return { is: 'trouble', why: `the connection failed (${message || code})` };
}

export interface Request {
  url: URL;
  stallMs: number;
  /** As `Date.now()` counts. */
  endsAt: number;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/**
 * One GET, which ends if it stalls. The network's failures are setbacks, not errors.
 * @param read Calls `arrived` for each chunk of the body.
 */
export async function request<T>(
  { url, headers, signal, stallMs, endsAt }: Request,
  read: (response: Response, arrived: () => void) => Promise<T>,
): Promise<T | Setback> {
  signal?.throwIfAborted();
  if (Date.now() >= endsAt) return OUT_OF_TIME;
  const ended = new AbortController();
  const stalled: Setback = { is: 'trouble', why: `nothing arrived for ${stallMs / 1000} s` };
  const stall = setTimeout(() => ended.abort(stalled), stallMs);
  // A timer can't count further.
  const deadline = setTimeout(() => ended.abort(OUT_OF_TIME), Math.min(endsAt - Date.now(), 2 ** 31 - 1));
  const cancel = (): void => ended.abort();
  signal?.addEventListener('abort', cancel);
  try {
    // The form in which robots name themselves. BTS is reported to refuse agents that begin otherwise.
    const all = { 'user-agent': 'Mozilla/5.0 (compatible; crosswind)', ...headers };
    return await read(await fetchByProxy(url, { headers: all, signal: ended.signal }), () => stall.refresh());
  } catch (error) {
    signal?.throwIfAborted();
    if (ended.signal.aborted) return ended.signal.reason as Setback;
    // The network's errors come wrapped in a cause. The disk's don't, and no retry would mend those.
    if (!causeOf(error)) throw error;
    return setbackOfCause(causeOf(error));
  } finally {
    [stall, deadline].forEach(clearTimeout);
    signal?.removeEventListener('abort', cancel);
    // Lets go of a body that we had no use for.
    ended.abort();
  }
}
