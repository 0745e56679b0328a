import type { InputError } from '../../base/errors';
import type { Store } from '../../engine/store/store';
import { modelsCommand } from './champion';
import { ledgerKey, versionKey } from './layout';
import { readLedgers } from './ledger';
import type { Ledger } from './records';
import { lastSound } from './versions';

export function rebuiltWarning(store: Store, { name, champions }: Ledger): string {
  const champion = champions.length ? `The champion is version ${champions.at(-1)}` : 'There is no champion';
  return (
    `${store.locate(ledgerKey(name))} was lost, and is rebuilt from the versions' folders. ` +
    `${champion}: if that is wrong, choose one with crosswind models promote.`
  );
}

/** A warning if the champion can't be used. */
export async function championDamage(store: Store, { name, champions }: Ledger): Promise<string[]> {
  const [champion, sound] = [champions.at(-1), await lastSound(store, name, champions)];
  if (champion === undefined || champion === sound) return [];
  const remedy = sound
    ? `Restore it, or go back to version ${sound}: ${modelsCommand(store, 'rollback', name)}`
    : 'Restore it, or train again.';
  return [`${store.locate(versionKey(name, champion, 'model'))}: The champion's file is missing or damaged. ${remedy}`];
}

/** Warnings for a ledger that is lost, or whose champion is. */
export async function damageOf(store: Store, ledger: Ledger): Promise<string[]> {
  const lost = ledger.rebuiltAt !== undefined && !(await store.read(ledgerKey(ledger.name)));
  return [...(lost ? [rebuiltWarning(store, ledger)] : []), ...(await championDamage(store, ledger))];
}

/** The ledgers that can be read, and a warning for each that can't and for each champion that is damaged. */
export async function surveyModels(
  store: Store,
): Promise<{ ledgers: Ledger[]; faults: InputError[]; warnings: string[] }> {
  const faults: InputError[] = [];
  const ledgers = await readLedgers(store, (fault) => faults.push(fault));
  const damage = await Promise.all(ledgers.map((ledger) => damageOf(store, ledger)));
  return { ledgers, faults, warnings: [...faults.map(({ message }) => message), ...damage.flat()] };
}
