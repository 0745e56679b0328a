import { setTimeout as sleep } from 'node:timers/promises';
import { OUT_OF_TIME, type Setback } from './request';

export interface RetryPolicy {
  /** For one file, without getting any further. */
  tries: number;
  /** Doubled after each of them. */
  firstWaitMs: number;
  stallMs: number;
  /** A site that asks for a longer wait is left alone until the next run. */
  longestWaitMs: number;
  /** Between requests to IEM, which allows one a second. */
  gapMs: number;
  /** When to give up, whatever is going on, as `Date.now()` counts. */
  endsAt: number;
}

export const RETRY_POLICY: RetryPolicy = {
  tries: 5,
  firstWaitMs: 500,
  stallMs: 30_000,
  longestWaitMs: 120_000,
  gapMs: 1100,
  endsAt: Infinity,
};

/** Spaces out the requests to one site, whoever makes them. */
export class Throttle {
  private notBefore = 0;

  pause(ms: number): void {
    this.notBefore = Math.max(this.notBefore, Date.now() + ms);
  }

  /** Waits until a request may go, and holds the next back by `gapMs`. False if that would be too late. */
  async takeTurn({ gapMs, endsAt }: RetryPolicy, signal?: AbortSignal): Promise<boolean> {
    while (this.notBefore > Date.now()) {
      if (this.notBefore >= endsAt) return false;
      await sleep(this.notBefore - Date.now(), undefined, { signal });
    }
    this.pause(gapMs);
    return true;
  }
}

/** How long to wait after so many failures in a row, or the setback on which to give up. */
function waitAfter(setback: Setback, failures: number, policy: RetryPolicy): number | Setback {
  const { is, why, retryAfterMs = 0 } = setback;
  if (retryAfterMs > policy.longestWaitMs) {
    return { is: 'barred', why: `${why}, and asks us to wait ${Math.ceil(retryAfterMs / 60_000)} minutes` };
  }
  if (is === 'refused' || is === 'barred' || failures >= policy.tries) return setback;
  const wait = Math.max(retryAfterMs, policy.firstWaitMs * 2 ** (failures - 1) * (0.75 + Math.random() / 2));
  return Date.now() + wait < policy.endsAt ? wait : { is: 'barred', why };
}

/** What a request came to. One that went well may still have brought only a part, and then has no setback. */
export type Attempt<T> = { result: T } | { setback?: Setback; gotFurther: boolean; isFinal?: boolean };

interface Retrying {
  policy: RetryPolicy;
  throttle: Throttle;
  /** However well each of them goes. */
  mostRequests: number;
  signal?: AbortSignal;
  onRetry(why: string, waitMs: number): void;
}

/** Asks until there is a result, or else gives the setback on which it gave up. */
export async function retry<T>(retrying: Retrying, ask: () => Promise<Attempt<T>>): Promise<{ result: T } | Setback> {
  const { policy, throttle, mostRequests, signal } = retrying;
  for (let requests = 1, failures = 0; await throttle.takeTurn(policy, signal); requests++) {
    const attempt = await ask();
    if ('result' in attempt) return attempt;
    const { setback, gotFurther, isFinal } = attempt;
    if (isFinal || requests >= mostRequests)
      return setback ?? { is: 'bad file', why: 'the site sends it only in parts' };
    failures = gotFurther ? 0 : failures + 1;
    if (!setback) continue;
    const wait = waitAfter(setback, failures, policy);
    if (typeof wait !== 'number') return wait;
    // The pause is asked of us, not of this one connection.
    throttle.pause(setback.retryAfterMs ?? 0);
    retrying.onRetry(setback.why, wait);
    await sleep(wait, undefined, { signal });
  }
  return OUT_OF_TIME;
}
