import { groupBy } from '../../base/collections';
import { sizeOf } from '../../engine/gc/plan';
import type { Survey } from '../../engine/gc/retention';
import type { Store } from '../../engine/store/store';
import type { Guard } from '../../engine/store/workspace';
import { MODELS, ledgerKey, versionFolder } from '../../model/registry/layout';
import { readLedgers } from '../../model/registry/ledger';
import { removeVersionFolder, removeVersions, spareVersions } from '../../model/registry/prune';

export interface SpareVersion {
  model: string;
  version: number;
  bytes: number;
  /** Absent once the ledger has dropped it. */
  createdAt?: string;
}

/** The versions that must go, and those that may for a size limit, oldest first. */
export async function unwantedVersions({
  workspace,
  others,
  running,
  limits,
}: Survey): Promise<Record<'due' | 'spare', SpareVersion[]>> {
  const { keep, only, named } = limits;
  const folders = groupBy(others, ({ key }) =>
    key.startsWith(`${MODELS}/`) ? key.split('/', 3).join('/') : undefined,
  );
  const leftOver: SpareVersion[] = [];
  const spare: Required<SpareVersion>[] = [];
  for (const ledger of await readLedgers(workspace.store)) {
    const model = ledger.name;
    if (only !== undefined && model !== only) continue;
    // What is pieced together from the folders is no ground for removing any of them.
    if (!folders.has(ledgerKey(model))) continue;
    const sized = (version: number): SpareVersion => ({
      model,
      version,
      bytes: sizeOf(folders.get(versionFolder(model, version))),
    });
    // A killed gc leaves folders that only the history knows. Any other that is not listed is not ours to remove.
    const listed = new Set(ledger.versions.map(({ version }) => version));
    for (const version of new Set(ledger.decisions.map((decision) => decision.version))) {
      if (!listed.has(version) && folders.has(versionFolder(model, version))) leftOver.push(sized(version));
    }
    for (const { version, workflowId, createdAt } of await spareVersions(workspace.store, ledger, keep)) {
      const madeByRunning = running.some(
        (run) => run.workflowId === workflowId && run.startedAt <= Date.parse(createdAt),
      );
      if (!madeByRunning && version !== named) spare.push({ ...sized(version), createdAt });
    }
  }
  spare.sort((a, b) => Date.parse(a.createdAt) - Date.parse(b.createdAt));
  return keep === undefined ? { due: leftOver, spare } : { due: [...leftOver, ...spare], spare: [] };
}

/** @returns Those that were still spare: one may have been promoted meanwhile. */
export async function removeSpare<Version extends SpareVersion>(
  store: Store,
  versions: Version[],
  guard: Guard,
): Promise<Version[]> {
  const removed: Version[] = [];
  for (const [model, same] of groupBy(versions, (each) => each.model)) {
    const listed = same.filter(({ createdAt }) => createdAt).map(({ version }) => version);
    const gone = listed.length ? await removeVersions(store, model, listed, () => guard.assertInSession()) : [];
    for (const { version } of same.filter(({ createdAt }) => !createdAt))
      await removeVersionFolder(store, model, version);
    removed.push(...same.filter(({ createdAt, version }) => !createdAt || gone.includes(version)));
  }
  return removed;
}
