import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 4;

let queue: Promise<unknown> = Promise.resolve();

/**
 * Calls `work` on each item, in slices of a few milliseconds. Only one slice runs in each turn of the event loop,
 * however many callers there are, so that other requests never wait for longer.
 */
export async function inTurns<Item>(items: Iterable<Item>, work: (item: Item) => Promise<unknown>): Promise<void> {
  let endsAt = 0;
  for (const item of items) {
    if (performance.now() >= endsAt) {
      await (queue = queue.then(() => setImmediate()));
      endsAt = performance.now() + SLICE_MS;
    }
    await work(item);
  }
}
