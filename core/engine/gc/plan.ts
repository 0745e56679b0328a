import { groupBy } from '../../base/collections';
import { idOf } from '../runs/reader';
import { RESULTS } from '../store/shelf';
import type { StoredObject } from '../store/store';
import type { StoredResult, Workspace } from '../store/workspace';
import type { GcRoots } from './roots';
import { isFetched, type Item, type Limits, type Retention } from './retention';

export const bytesOf = (items: readonly { bytes: number }[]): number =>
  items.reduce((sum, { bytes }) => sum + bytes, 0);
export const sizeOf = (objects: readonly StoredObject[] = []): number =>
  objects.reduce((sum, { size }) => sum + size, 0);
const itemOf = (result: StoredResult): Item => ({
  kind: 'result',
  name: idOf(result.ref),
  result,
  bytes: result.bytes,
});

export const isFree = (result: StoredResult, roots: GcRoots): boolean =>
  result.orphan || !(roots.isPermanent(result) || roots.needs(result));

export interface Holdings {
  results: StoredResult[];
  others: StoredObject[];
  /** A file that results share counts once. */
  bytes: number;
}

export async function readHoldings(workspace: Workspace): Promise<Holdings> {
  const [results, others] = await Promise.all([workspace.listResults(), workspace.store.list('', RESULTS)]);
  return { results, others, bytes: bytesOf(results) + sizeOf(others) };
}

/** The cache of the latest runs, least useful first. A step's results go together, since they may share files. */
function cacheInEvictionOrder(results: StoredResult[], roots: GcRoots, retentions: readonly Retention[]): Item[][] {
  const evictionOrder = retentions.flatMap((retention) => retention.evictionOrder);
  const linked = new Map(retentions.flatMap((retention) => Object.entries(retention.linked)));
  const stepOf = ({ ref }: StoredResult): string => linked.get(ref.step) ?? ref.step;
  const rank = (result: StoredResult): number => evictionOrder.indexOf(stepOf(result));
  const lastUse = (result: StoredResult): number => roots.lastUser(result)?.startedAt ?? 0;
  const fetched = (result: StoredResult): number => Number(isFetched(retentions, result));
  const sorted = [...results].sort((a, b) => fetched(a) - fetched(b) || lastUse(a) - lastUse(b) || rank(a) - rank(b));
  const groups = groupBy(sorted, (result) => (fetched(result) ? result : `${lastUse(result)} ${stepOf(result)}`));
  return [...groups.values()].map((group) => group.map(itemOf));
}

/** What to remove: all that nobody has a use for, and then as much more as the size limit takes. */
export async function planRemovals(
  workspace: Workspace,
  holdings: Holdings,
  roots: GcRoots,
  retentions: readonly Retention[],
  limits: Limits,
): Promise<Item[]> {
  const free = holdings.results.filter((result) => isFree(result, roots));
  const isUnused = (result: StoredResult): boolean => result.orphan || !roots.lastUser(result);
  const survey = { workspace, others: holdings.others, running: roots.running, busy: roots.busy, limits };
  const offers = await Promise.all(retentions.map((retention) => retention.offer(survey)));

  const items: Item[] = [
    ...free.filter(isUnused).map(itemOf),
    ...roots.old.map(({ folder: key, documents }) => ({
      kind: 'run record',
      name: key,
      key,
      bytes: sizeOf(documents),
    })),
    ...roots.spent.map(({ key, size }) => ({ kind: 'part record', name: key, key, bytes: size })),
    ...offers.flatMap(({ due }) => due),
  ];
  let excess = holdings.bytes - bytesOf(items) - (limits.maxBytes ?? Infinity);
  const takeWhileOver = (groups: Item[][]): void => {
    for (const group of groups) {
      if (excess <= 0) return;
      for (const item of group) items.push(item);
      excess -= bytesOf(group);
    }
  };
  const wanted = free.filter((result) => !isUnused(result));
  takeWhileOver([...offers.map(({ cheap }) => cheap), ...cacheInEvictionOrder(wanted, roots, roots.ruling)]);
  const irreplaceable = offers.flatMap((offer) => offer.irreplaceable);
  if (bytesOf(irreplaceable) >= excess) takeWhileOver(irreplaceable.map((item) => [item]));
  return items;
}
