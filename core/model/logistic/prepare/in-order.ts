import { mapLimited } from '../../../base/limit';

/** Does up to `most` items at once, and hands each result to `take` in the items' order, whatever the timing. */
export async function inOrder<Item, Result>(
  items: readonly Item[],
  most: number,
  work: (item: Item) => Promise<Result>,
  take: (result: Result, item: Item) => void,
): Promise<void> {
  let turn: Promise<void> = Promise.resolve();
  await mapLimited(items, most, (item) => {
    const both = Promise.allSettled([turn, work(item)]);
    return (turn = both.then(([earlier, own]) => {
      if (earlier.status === 'rejected') throw earlier.reason;
      if (own.status === 'rejected') throw own.reason;
      take(own.value, item);
    }));
  });
}
