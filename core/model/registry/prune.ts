import type { Store } from '../../engine/store/store';
import { changeLedger, versionFolder, versionKey } from './ledger';
import type { Ledger, VersionEntry } from './records';

/** All but the champion, the one that a rollback would restore, and the newest `keep`. Oldest first. */
export function spareVersions(ledger: Ledger, keep = 1): VersionEntry[] {
  return ledger.versions.slice(0, -keep).filter(({ version }) => !ledger.champions.slice(-2).includes(version));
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
  const decide = (ledger: Ledger): { ledger: Ledger } | undefined => {
    gone = spareVersions(ledger)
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
