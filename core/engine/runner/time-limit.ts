import type { Guard } from '../store/workspace';

/** How long work that is out of time may take to stop. It is more than a command's grace. */
const GRACE_MS = 3000;

export interface TimeLimit {
  ms: number;
  error: Error;
}

/** Aborts `work` at the limit, and soon after stops waiting for it. With its guard aborted it can publish nothing. */
export async function withTimeLimit<T>(
  guard: Guard,
  limit: TimeLimit | undefined,
  work: (guard: Guard) => Promise<T>,
): Promise<T> {
  if (!limit) return work(guard);
  const overtime = new AbortController();
  const signal = AbortSignal.any([guard.signal, overtime.signal]);
  const assertInSession = async (): Promise<void> => {
    signal.throwIfAborted();
    await guard.assertInSession();
  };
  let timer: NodeJS.Timeout | undefined;
  const abandoned = new Promise<never>((_, reject) => {
    timer = setTimeout(() => {
      overtime.abort(limit.error);
      timer = setTimeout(reject, GRACE_MS, limit.error);
    }, limit.ms);
  });
  try {
    return await Promise.race([work({ signal, assertInSession }), abandoned]);
  } catch (error) {
    throw overtime.signal.aborted ? limit.error : error;
  } finally {
    clearTimeout(timer);
  }
}
