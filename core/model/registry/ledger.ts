import type { Store } from '../../engine/store/store';
import { documentText, parseDocument } from './document';
import { VERSION_FILES, type Ledger, type VersionFile } from './records';

export const MODELS = 'models';
const LEDGER = 'registry.json';

export const versionFolder = (name: string, version: number): string => `${MODELS}/${name}/v${version}`;
export const versionKey = (name: string, version: number, file: VersionFile): string =>
  `${versionFolder(name, version)}/${VERSION_FILES[file]}`;
const ledgerKey = (name: string): string => `${MODELS}/${name}/${LEDGER}`;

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
  return found && { stored: parseDocument(found.bytes, store.locate(ledgerKey(name))), tag: found.tag };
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

/** The numbers of a name's version folders, listed in the ledger or not. */
export async function versionFolders(store: Store, name: string): Promise<number[]> {
  const numbers = (await store.list(`${MODELS}/${name}/`)).map(({ key }) => /^v(\d+)$/.exec(key.split('/')[2])?.[1]);
  return [...new Set(numbers)].filter(Boolean).map(Number);
}

export async function readLedger(store: Store, name: string): Promise<Ledger | undefined> {
  const found = await readStored(store, name);
  if (!found?.stored.versions.length) return undefined;
  delete found.stored.pending;
  return found.stored;
}

/** Every model's ledger, in order of name. */
export async function readLedgers(store: Store): Promise<Ledger[]> {
  const paths = (await store.list(`${MODELS}/`)).map(({ key }) => key.split('/'));
  const names = paths.filter((path) => path.length === 3 && path[2] === LEDGER).map((path) => path[1]);
  const ledgers = await Promise.all(names.sort().map((name) => readLedger(store, name)));
  return ledgers.filter((ledger) => ledger !== undefined);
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

    const before: Ledger = found?.stored ?? {
      format: 1,
      name,
      lastNumber: 0,
      versions: [],
      champions: [],
      decisions: [],
    };
    const change = await decide(before);
    if (!change) return before;
    const { ledger, files } = change;
    await mayWrite?.();
    if (!(await write(store, name, files ? { ...before, pending: { ledger, files } } : ledger, found?.tag))) continue;
    if (!files) return ledger;
    logged = ledger;
  }
}
