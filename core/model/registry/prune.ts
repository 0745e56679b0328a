import type { Store } from '../../engine/store/store';
import { versionFolder, versionKey } from './layout';
import { changeLedger } from './ledger';
import { isWaiting, type Ledger, type VersionEntry } from './records';
import { lastSound } from './versions';

/**
 * The versions that may go, oldest first. The newest `keep` stay, and so do the champion, the one that a rollback
 * would restore, the best recent champion and the newest that waits for a person.
 */
export async function spareVersions(store: Store, ledger: Ledger, keep = 1): Promise<VersionEntry[]> {
  const { name, versions, champions, best } = ledger;
  const older = versions.slice(0, -keep);
  if (!older.length) return [];
  const waiting = versions.findLast((entry) => isWaiting(ledger, entry));
  const kept = [champions.at(-1), await lastSound(store, name, champions.slice(0, -1)), best, waiting?.version];
  return older.filter(({ version }) => !kept.includes(version));
}

/** The model file goes first, so that a folder which has one is whole. */
export async function removeVersionFolder(store: Store, name: string, version: number): Promise<void> {
  await store.remove(versionKey(name, version, 'model'));
  await store.remove(versionFolder(name, version));
}

/**
 * Removes those of the versions that are still spare: one may have been promoted meanwhile.
 * Their numbers stay used, and their decisions stay in the history.
 * @returns The versions removed.
 */
export async function removeVersions(
  store: Store,
  name: string,
  versions: number[],
  mayWrite?: () => Promise<void>,
): Promise<number[]> {
  let gone: number[] = [];
  const decide = async (ledger: Ledger): Promise<{ ledger: Ledger } | undefined> => {
    gone = (await spareVersions(store, ledger))
      .map(({ version }) => version)
      .filter((version) => versions.includes(version));
    const left = ledger.versions.filter(({ version }) => !gone.includes(version));
    const champions = ledger.champions.filter((version) => !gone.includes(version));
    return gone.length ? { ledger: { ...ledger, versions: left, champions } } : undefined;
  };
  await changeLedger(store, name, decide, mayWrite);
  for (const version of gone) await removeVersionFolder(store, name, version);
  return gone;
}
