import { InputError } from '../../base/errors';
import type { Store } from '../../engine/store/store';
import { changeLedger, type Change } from './ledger';
import type { Decision, Ledger } from './records';
import { findEntry } from './resolve';
import { readModel } from './versions';

/** A user's choice holds against the promotion rule until there is other data than the latest version's. */
async function choose(
  store: Store,
  ledger: Ledger,
  champions: number[],
  action: Decision['action'],
  reason: string,
): Promise<Change> {
  const version = champions[champions.length - 1];
  // Fails for a version whose model is lost, which must not become the champion.
  await readModel(store, ledger.name, version);
  const decision: Decision = { at: new Date().toISOString(), version, action, by: 'user', reason };
  return {
    ledger: { ...ledger, champions, hold: ledger.versions.at(-1)?.data, decisions: [...ledger.decisions, decision] },
  };
}

/** Makes a version the champion, whatever the promotion rule said. Does nothing if it is the champion already. */
export function promote(store: Store, name: string, version: number, reason?: string): Promise<Ledger> {
  return changeLedger(store, name, (ledger) => {
    findEntry(ledger, version);
    const present = ledger.champions.at(-1);
    if (present === version) return undefined;
    const champions = [...ledger.champions.filter((other) => other !== version), version];
    return choose(store, ledger, champions, 'promoted', reason ?? `Promoted by hand in place of version ${present}.`);
  });
}

/** Steps back to the champion before this one, or to the given earlier one. */
export function rollBack(store: Store, name: string, to?: number, reason?: string): Promise<Ledger> {
  return changeLedger(store, name, (ledger) => {
    const present = ledger.champions.at(-1);
    const earlier = ledger.champions.slice(0, -1);
    const version = to === undefined ? earlier.at(-1) : findEntry(ledger, to).version;
    if (version === present) return undefined;
    if (version === undefined || !earlier.includes(version)) {
      throw new InputError(
        version === undefined
          ? `${name} has no champion before version ${present} to go back to.`
          : `${name}@${version} is not one of the champions before version ${present}.`,
        `To choose any version, run crosswind models promote ${name}@${version ?? 'N'}.`,
      );
    }
    const champions = earlier.slice(0, earlier.indexOf(version) + 1);
    return choose(store, ledger, champions, 'rolled back', reason ?? `Rolled back from version ${present}.`);
  });
}
