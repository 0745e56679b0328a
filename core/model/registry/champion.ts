import { shellWord } from '../../base/programs';
import { InputError } from '../../base/errors';
import { foldRanges } from '../../base/ranges';
import type { Store } from '../../engine/store/store';
import { changeLedger } from './ledger';
import { noteChoice } from './rebuild';
import type { Decision, Ledger } from './records';
import { findEntry } from './resolve';
import { lastSound, readModel } from './versions';

/** A new line of champions, and why. */
type Choice = Pick<Decision, 'action' | 'reason'> & { champions: number[] };

/** A user's choice holds against the promotion rule until there is other data than the latest version's. */
async function choose(
  store: Store,
  name: string,
  pick: (ledger: Ledger) => Promise<Choice | undefined> | Choice | undefined,
): Promise<Ledger> {
  let choice: Choice | undefined;
  const after = await changeLedger(store, name, async (ledger) => {
    choice = await pick(ledger);
    if (!choice) return undefined;
    const { champions, action, reason } = choice;
    const version = champions[champions.length - 1];
    // Fails for a version whose model is lost, which must not become the champion.
    await readModel(store, name, version);
    const decision: Decision = { at: new Date().toISOString(), version, action, by: 'user', reason };
    const [hold, decisions] = [ledger.versions.at(-1)?.data, [...ledger.decisions, decision]];
    return { ledger: { ...ledger, champions, best: undefined, hold, decisions } };
  });
  if (choice) await noteChoice(store, after);
  return after;
}

/** Makes a version the champion, whatever the promotion rule said. Does nothing if it is the champion already. */
export function promote(store: Store, name: string, version: number, reason?: string): Promise<Ledger> {
  return choose(store, name, (ledger) => {
    findEntry(ledger, version);
    const present = ledger.champions.at(-1);
    if (present === version) return undefined;
    return {
      champions: [...ledger.champions.filter((other) => other !== version), version],
      action: 'promoted',
      reason: reason ?? (present ? `Promoted by hand in place of version ${present}.` : 'Promoted by hand.'),
    };
  });
}

/** Steps back to the given earlier champion, or else to the last one whose model file is sound. */
export function rollBack(store: Store, name: string, to?: number, reason?: string): Promise<Ledger> {
  return choose(store, name, async (ledger) => {
    const present = findEntry(ledger).version;
    const earlier = ledger.champions.slice(0, -1);
    const version = to === undefined ? await lastSound(store, name, earlier) : findEntry(ledger, to).version;
    if (version === present) return undefined;
    if (version === undefined || !earlier.includes(version)) {
      const sound = earlier.length ? ' whose model file is sound' : '';
      throw new InputError(
        version === undefined
          ? `${name} has no champion before version ${present}${sound} to go back to.`
          : `${name}@${version} is not one of the champions before version ${present}.`,
        `To choose any version, run crosswind models promote ${name}@${version ?? 'N'}.`,
      );
    }
    const end = earlier.indexOf(version) + 1;
    const damaged = to === undefined ? foldRanges(earlier.slice(end), (number) => number + 1) : [];
    const passed = damaged.length ? ` Passed over as damaged: version ${damaged.join(', ')}.` : '';
    return {
      champions: earlier.slice(0, end),
      action: 'rolled back',
      reason: `${reason ?? `Rolled back from version ${present}.`}${passed}`,
    };
  });
}

/** A `models` command that works from any folder. */
export const modelsCommand = (store: Store, verb: 'promote' | 'rollback', model: string): string =>
  `crosswind models ${verb} ${model} --workspace ${shellWord(store.locate(''))}`;
