import { InputError } from '../../base/errors';
import type { Store } from '../../engine/store/store';
import { documentText, parseLedger } from './document';
import { MODELS, ledgerKey, versionKey } from './layout';
import { rebuildLedger } from './rebuild';
import { VERSION_FILES, emptyLedger, type Ledger, type VersionFile } from './records';

export { MODELS, versionKey };

/** The next state of a ledger, with the files of its last version if that one is new. */
export interface Change {
  ledger: Ledger;
  files?: Record<VersionFile, string>;
}

/**
 * A store writes one object at a time, so a new version is first logged whole inside the ledger. That one
 * conditional write settles its number and its bytes, and any writer can then copy them out and finish the job.
 * Readers see the ledger as it was until that is done.
 */
interface StoredLedger extends Ledger {
  pending?: Required<Change>;
}

async function readStored(store: Store, name: string): Promise<{ stored: StoredLedger; tag: string } | undefined> {
  const found = await store.read(ledgerKey(name));
  return found && { stored: parseLedger(found.bytes, store.locate(ledgerKey(name))), tag: found.tag };
}

function write(store: Store, name: string, ledger: StoredLedger, tag: string | undefined): Promise<boolean> {
  return store.write(ledgerKey(name), Buffer.from(documentText(ledger)), tag === undefined ? 'absent' : { tag });
}

async function finishPending(store: Store, name: string, change: Required<Change>, tag: string): Promise<void> {
  for (const file of Object.keys(VERSION_FILES) as VersionFile[]) {
    await store.write(versionKey(name, change.ledger.lastNumber, file), Buffer.from(change.files[file]), 'absent');
  }
  await write(store, name, change.ledger, tag);
}

/** A lost ledger is rebuilt from the versions' folders, though only a writer stores it again. */
export async function readLedger(store: Store, name: string): Promise<Ledger | undefined> {
  const ledger: StoredLedger | undefined =
    (await readStored(store, name))?.stored ?? (await rebuildLedger(store, name));
  if (!ledger?.versions.length) return undefined;
  delete ledger.pending;
  return ledger;
}

/**
 * Every model's ledger, in order of name.
 * @param passOver Is told of each that can't be read, which stops no other.
 */
export async function readLedgers(store: Store, passOver?: (fault: InputError) => void): Promise<Ledger[]> {
  const paths = (await store.list(`${MODELS}/`)).map(({ key }) => key.split('/'));
  const isOurs = (path: string[]): boolean =>
    path.join('/') === ledgerKey(path[1]) || (path.length === 4 && path[3] === VERSION_FILES.record);
  const names = [...new Set(paths.filter(isOurs).map((path) => path[1]))].sort();
  const read = await Promise.allSettled(names.map((name) => readLedger(store, name)));
  return read.flatMap((one) => {
    if (one.status === 'fulfilled') return one.value ?? [];
    if (!(one.reason instanceof InputError)) throw one.reason;
    passOver?.(one.reason);
    return [];
  });
}

/**
 * Applies `decide` to the present ledger, and again whenever another writer got in first.
 * @param decide Returns nothing to leave the ledger as it is.
 * @param mayWrite Asked before each write; throws to forbid it.
 * @returns The ledger as decided.
 */
export async function changeLedger(
  store: Store,
  name: string,
  decide: (ledger: Ledger) => Promise<Change | undefined> | Change | undefined,
  mayWrite?: () => Promise<void>,
): Promise<Ledger> {
  let logged: Ledger | undefined;
  for (;;) {
    const found = await readStored(store, name);
    if (found?.stored.pending) {
      await mayWrite?.();
      await finishPending(store, name, found.stored.pending, found.tag);
      continue;
    }
    if (logged) return logged;

    const rebuilt = found ? undefined : await rebuildLedger(store, name);
    if (rebuilt) {
      await mayWrite?.();
      await write(store, name, rebuilt, undefined);
      continue;
    }

    const before = found?.stored ?? emptyLedger(name);
    const change = await decide(before);
    if (!change) return before;
    const { ledger, files } = change;
    await mayWrite?.();
    if (!(await write(store, name, files ? { ...before, pending: { ledger, files } } : ledger, found?.tag))) continue;
    if (!files) return ledger;
    logged = ledger;
  }
}
