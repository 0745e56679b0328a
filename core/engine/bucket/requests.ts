import { setTimeout as sleep } from 'node:timers/promises';
import type { Driver } from './driver';
import { explain, type Failure, failureOf, type Kind, STALLED } from './failures';

const TRIES = 9;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5000;
const SILENCE_MS = 60_000;
// A server that has never answered is more likely misnamed than busy.
const FIRST_CONTACT = { tries: 3, silenceMs: 10_000 };

export interface Attempt {
  signal: AbortSignal;
  /** Data has arrived: the request is not stalled, and is owed its tries afresh. */
  progress(): void;
  /** Data has left: the request is not stalled. */
  onSent(): void;
  /** An earlier try may have taken effect, though its answer never came. */
  isRepeat: boolean;
}

export interface RequestOptions {
  signal?: AbortSignal;
  /** Failures that are answers: the request resolves to undefined. */
  accept?: Kind[];
}

/** One policy of retries, time limits and messages for both clouds, in place of the SDKs' own two. */
export class Requests {
  private hasAnswered = false;

  constructor(private readonly driver: Driver) {}

  /** @param url What the request is about, for messages. */
  async send<T>(
    url: string,
    { signal, accept }: RequestOptions,
    request: (attempt: Attempt) => Promise<T>,
  ): Promise<T | undefined> {
    for (let tries = 1, isRepeat = false; ; tries++, isRepeat = true) {
      signal?.throwIfAborted();
      const stop = new AbortController();
      // Listeners on the caller's signal would draw Node's warning beyond ten requests at once.
      const either = AbortSignal.any(signal ? [signal, stop.signal] : [stop.signal]);
      const watchdog = setTimeout(() => stop.abort(), this.hasAnswered ? SILENCE_MS : FIRST_CONTACT.silenceMs);
      const progress = (): void => {
        watchdog.refresh();
        this.hasAnswered = true;
        tries = 1;
      };
      let failure: Failure;
      try {
        const answer = await request({ signal: either, progress, onSent: () => watchdog.refresh(), isRepeat });
        this.hasAnswered = true;
        return answer;
      } catch (error) {
        signal?.throwIfAborted();
        failure = stop.signal.aborted ? { kind: 'passing', code: STALLED } : failureOf(error);
        if (failure.kind === 'local') throw error;
      } finally {
        clearTimeout(watchdog);
      }
      if (failure.status) this.hasAnswered = true;
      if (accept?.includes(failure.kind)) return undefined;
      if (tries >= this.triesFor(failure)) throw explain(failure, url, this.driver, this.hasAnswered);
      const pause = Math.min(LONGEST_PAUSE_MS, FIRST_PAUSE_MS * 2 ** (tries - 1));
      await sleep(pause * (0.5 + Math.random() / 2), undefined, { signal: either }).catch(() => {});
    }
  }

  private triesFor({ kind, code }: Failure): number {
    if (code === STALLED) return this.hasAnswered ? 3 : 1;
    if (kind === 'unreachable') return this.hasAnswered ? TRIES : FIRST_CONTACT.tries;
    return kind === 'passing' ? TRIES : 1;
  }
}
