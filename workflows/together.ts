import { CancellationScope } from '@temporalio/workflow';

/** Runs all side by side. The first failure cancels the rest, and is thrown once they have stopped. */
export async function together<Item>(items: readonly Item[], run: (item: Item) => Promise<unknown>): Promise<void> {
  const scope = new CancellationScope();
  const failures: unknown[] = [];
  const fail = (error: unknown): void => {
    failures.push(error);
    scope.cancel();
  };
  await scope.run(() => Promise.all(items.map((item) => run(item).catch(fail))));
  if (failures.length) throw failures[0];
}
