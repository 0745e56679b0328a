import { codeOf, InputError, nameOf } from '../core/base/errors';
import { fetchByProxy } from '../core/base/proxy';
import type { RunNotice } from '../core/engine/history/entry';

const PATIENCE_MS = 5000;
/** A proxy would take these for its own machine. */
const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1\])$/;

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
    this.#url = url;
  }

  /** Resolves to why the notice did not arrive, or to undefined if it did. */
  async post({ id, event, pipeline, workflowId, text }: RunNotice): Promise<string | undefined> {
    const send: typeof fetchByProxy = LOOPBACK.test(this.#url.hostname) ? fetch : fetchByProxy;
    try {
      const response = await send(this.#url, {
        method: 'POST',
        headers: this.#headers,
        body: JSON.stringify({ id, event, pipeline, workflowId, text }),
        // Following most redirects would turn the POST into a GET, and lose the notice without a word.
        redirect: 'manual',
        signal: AbortSignal.timeout(PATIENCE_MS),
      });
      await response.body?.cancel();
      return response.ok ? undefined : `The webhook answered with status ${response.status}.`;
    } catch (error) {
      if (error instanceof InputError) return error.message;
      if (nameOf(error) === 'TimeoutError') return `The webhook gave no answer within ${PATIENCE_MS / 1000} s.`;
      return `The webhook can't be reached (${codeOf((error as Error).cause) ?? 'no connection'}).`;
    }
  }
}
