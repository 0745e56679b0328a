import { mapLimited } from '../../base/limit';
import { formatSize } from '../../base/size';
import { HISTORY } from '../runs/part-log';
import { RunReader } from '../runs/reader';
import { RunRecords } from '../runs/records';
import { removeTree } from '../store/scratch';
import type { Guard, Workspace } from '../store/workspace';
import { readRoots, type Caller, type GcRoots } from './roots';
import { PartRootReader } from './part-roots';
import { bytesOf, isFree, planRemovals, readHoldings, sizeOf, type Holdings } from './plan';
import type { Item, Limits, Retention } from './retention';

/** Results removed between two looks at the run records. */
const BATCH = 256;

export interface Request extends Limits {
  dryRun?: boolean;
  caller?: Caller;
  guard: Guard;
  /** Of every pipeline that may have used the workspace. */
  retentions: readonly Retention[];
}

export interface Collected {
  dryRun: boolean;
  bytesBefore: number;
  bytesAfter: number;
  removed: { kind: string; name: string; bytes: number }[];
  /** The workflows whose files were left alone. */
  running: string[];
  warnings: string[];
}

/** @returns The items that were still unwanted when their turn came. */
async function remove(
  workspace: Workspace,
  items: Item[],
  rootsNow: () => Promise<GcRoots>,
  { guard, retentions }: Request,
): Promise<Item[]> {
  const { store } = workspace;
  const removed: Item[] = [];
  // These go first: they need no free space to go, and make the next looks at the records cheap.
  for (const item of items) {
    if ('result' in item || 'keeper' in item) continue;
    await ('folder' in item ? removeTree(item.folder) : store.remove(item.key));
    removed.push(item);
  }

  const results = items.filter((item) => 'result' in item);
  for (let start = 0; start < results.length; start += BATCH) {
    guard.signal.throwIfAborted();
    // A run may have begun, or planned a step, since we last looked.
    const roots = await rootsNow();
    const batch = results.slice(start, start + BATCH).filter(({ result }) => isFree(result, roots));
    await mapLimited(batch, 16, ({ result }) => workspace.removeResult(result));
    removed.push(...batch);
  }

  const gone = removed.flatMap((item) => ('result' in item ? item.result : []));
  for (const retention of retentions) {
    const own = items.filter((item) => 'keeper' in item && item.keeper === retention);
    removed.push(...(await retention.remove(workspace, own, gone, guard)));
  }
  return removed;
}

/** Says where the bytes are, since that is what the user must act on. */
function overLimit(
  { results, others }: Holdings,
  roots: GcRoots,
  removed: Item[],
  request: Request,
  bytes: number,
): string[] {
  const { maxBytes = Infinity, dryRun, retentions } = request;
  if (bytes <= maxBytes) return [];
  // A dry run's holdings still include what it would remove.
  const less = (kind: string): number => (dryRun ? bytesOf(removed.filter((item) => item.kind === kind)) : 0);
  const permanent = bytesOf(results.filter((result) => roots.isPermanent(result)));
  const needed = [
    [bytesOf(results) - less('result') - permanent, 'that running workflows need'] as const,
    [
      permanent,
      "that can't be made again: effects' files, dates that may be kept and the last copies of published parts",
    ] as const,
    ...retentions.map(({ irreplaceable: { folder, holds, kind } }) => {
      return [sizeOf(others.filter(({ key }) => key.startsWith(`${folder}/`))) - less(kind), `of ${holds}`] as const;
    }),
  ];
  const rest = needed.reduce((remaining, [size]) => remaining - size, bytes);
  const parts = [...needed, [rest, "of records, such as Temporal's history"] as const];
  const left = parts.filter(([size]) => size > 0).map(([size, what]) => `${formatSize(size)} ${what}`);
  const state = `The workspace ${dryRun ? 'would still take' : 'still takes'} ${formatSize(bytes)}`;
  return [`${state}, over the limit of ${formatSize(maxBytes)}. What must stay: ${left.join('; ')}.`];
}

/** Reads the roots again only if a run is under way, or one has come and gone. */
function rootsReader({ store }: Workspace, { retentions, caller }: Request): () => Promise<GcRoots> {
  const [reader, partReader] = [new RunReader(store), new PartRootReader(store)];
  let last: { roots: GcRoots; tag?: string } | undefined;
  return async () => {
    const [open, index] = [await RunRecords.open(store), await store.read(`${HISTORY}/index.json`)];
    const isQuiet = last && !last.roots.busy && open.length === last.roots.running.length && index?.tag === last.tag;
    if (!isQuiet) last = { tag: index?.tag, roots: await readRoots(reader, partReader, retentions, caller) };
    return last!.roots;
  };
}

/** Frees a workspace's disk. It is safe beside running workflows, and to kill. */
export async function collectGarbage(workspace: Workspace, request: Request): Promise<Collected> {
  const { dryRun = false, maxBytes = Infinity, retentions } = request;

  // Results are listed before roots are read, so that each one's maker is known.
  let holdings = await readHoldings(workspace);
  const bytesBefore = holdings.bytes;
  const removed: Item[] = [];
  let roots: GcRoots;
  let freed: Item[];
  do {
    const rootsNow = rootsReader(workspace, request);
    roots = await rootsNow();
    const planned = await planRemovals(workspace, holdings, roots, retentions, request);
    freed = dryRun ? planned : await remove(workspace, planned, rootsNow, request);
    for (const item of freed) removed.push(item);
    if (!dryRun && freed.length) holdings = await readHoldings(workspace);
    // A result frees less than its share if another still links to its files.
  } while (!dryRun && freed.length && holdings.bytes > maxBytes);

  const bytesAfter = dryRun ? bytesBefore - bytesOf(removed) : holdings.bytes;
  return {
    dryRun,
    bytesBefore,
    bytesAfter,
    removed: removed.map(({ kind, name, bytes }) => ({ kind, name, bytes })),
    running: roots.running.flatMap(({ workflowId }) => workflowId ?? []),
    warnings: overLimit(holdings, roots, removed, request, bytesAfter),
  };
}
