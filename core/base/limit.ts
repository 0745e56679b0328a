export type Limit = <T>(work: () => Promise<T>) => Promise<T>;

/** About how long synchronous work may keep the event loop from heartbeats and requests. */
const TURN_MS = 15;
let turnEnds = 0;
let nextTurn: Promise<void> | undefined;

/** Small file operations cost far less when they are synchronous. Await this between them, to let others have a turn. */
export async function yieldNowAndThen(): Promise<void> {
  while (performance.now() >= turnEnds) {
    await (nextTurn ??= new Promise((resolve) => {
      setImmediate(() => {
        [turnEnds, nextTurn] = [performance.now() + TURN_MS, undefined];
        resolve();
      });
    }));
  }
}

/** Lets at most `slots` pieces of work run at once, in order of arrival. */
export function limit(slots: number): Limit {
  let waiting: (() => void)[] = [];
  // `shift` would move all the rest, of which there may be 100,000.
  let first = 0;
  return async (work) => {
    if (slots > 0) slots--;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await work();
    } finally {
      if (first < waiting.length) waiting[first++]();
      else slots++;
      if (first && 2 * first >= waiting.length) [waiting, first] = [waiting.slice(first), 0];
    }
  };
}

/** Maps side by side. After a failure it starts no more, and throws only once all have ended, so that cleaning up is safe. */
export async function mapLimited<T, U>(items: readonly T[], slots: number, map: (item: T) => Promise<U>): Promise<U[]> {
  const results: U[] = [];
  const errors: unknown[] = [];
  let next = 0;
  const drain = async (): Promise<void> => {
    while (next < items.length && !errors.length) {
      const index = next++;
      results[index] = await map(items[index]);
    }
  };
  await Promise.all(Array.from({ length: slots }, () => drain().catch((error: unknown) => errors.push(error))));
  if (errors.length) throw errors[0];
  return results;
}

/** Waits for all even if one fails, so that none is left using files that are being removed. */
export async function allEnded<Work extends Promise<unknown>[]>(
  work: [...Work],
): Promise<{ [At in keyof Work]: Awaited<Work[At]> }> {
  await Promise.allSettled(work);
  return Promise.all(work);
}
