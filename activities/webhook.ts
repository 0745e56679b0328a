import { codeOf, InputError, nameOf } from '../core/base/errors';
import { fetchByProxy } from '../core/base/proxy';
import type { RunNotice } from '../core/engine/history/entry';
import { chatToolAt } from './chat-tools';

const PATIENCE_MS = 5000;
/** A proxy would take these for its own machine. */
const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1\])$/;
/** A proxy wants a login, or the request came too slowly, too early or too often. */
const PASSING = [407, 408, 425, 429];
const MOVED_FOR_GOOD = [301, 308];
const LONGEST_PAUSE_S = 3600;

/** Why a notice did not arrive. */
export interface Undelivered {
  why: string;
  /** Sending it again would get the same answer. */
  isFinal?: boolean;
  /** The pause that the webhook asked for. */
  retryAfterMs?: number;
}

function refusalOf({ status, headers }: Response): Undelivered {
  const seconds = Math.min(Number(headers.get('retry-after')), LONGEST_PAUSE_S);
  return {
    why: `The webhook answered with status ${status}.`,
    isFinal: MOVED_FOR_GOOD.includes(status) || (status >= 400 && status < 500 && !PASSING.includes(status)),
    retryAfterMs: seconds > 0 ? Math.ceil(seconds * 1000) : undefined,
  };
}

function whyUnanswered(error: unknown): string {
  if (error instanceof InputError) return error.message;
  if (nameOf(error) === 'TimeoutError') return `The webhook gave no answer within ${PATIENCE_MS / 1000} s.`;
  return `The webhook can't be reached (${codeOf((error as Error).cause) ?? 'no connection'}).`;
}

/** The URL is a secret, so it is in a private field, and no error repeats any part of it. */
export class Webhook {
  readonly #url: URL;
  readonly #headers: Record<string, string> = { 'content-type': 'application/json', 'user-agent': 'crosswind' };

  constructor(text: string) {
    const url = URL.canParse(text) ? new URL(text) : undefined;
    if (!url || !['http:', 'https:'].includes(url.protocol)) {
      const problem = 'CROSSWIND_NOTIFY_URL or notify-url is not a URL.';
      throw new InputError(problem, 'Give one that starts with http:// or https://.');
    }
    // `fetch` refuses a URL with a password, and quotes it.
    if (url.username || url.password) {
      const login = Buffer.from(unescape(`${url.username}:${url.password}`), 'latin1');
      this.#headers.authorization = `Basic ${login.toString('base64')}`;
      url.username = url.password = '';
    }
    chatToolAt(url)?.adjust?.(url);
    this.#url = url;
  }

  /** Resolves to undefined if the notice arrived. */
  async post(notice: RunNotice): Promise<Undelivered | undefined> {
    const { id, event, pipeline, workflowId, text } = notice;
    const send: typeof fetchByProxy = LOOPBACK.test(this.#url.hostname) ? fetch : fetchByProxy;
    try {
      const response = await send(this.#url, {
        method: 'POST',
        headers: this.#headers,
        body: JSON.stringify({ id, event, pipeline, workflowId, text, ...chatToolAt(this.#url)?.fieldsOf(notice) }),
        // Following most redirects would turn the POST into a GET, and lose the notice without a word.
        redirect: 'manual',
        signal: AbortSignal.timeout(PATIENCE_MS),
      });
      await response.body?.cancel();
      return response.ok ? undefined : refusalOf(response);
    } catch (error) {
      return { why: whyUnanswered(error) };
    }
  }
}
