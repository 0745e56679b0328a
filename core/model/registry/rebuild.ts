import { InputError } from '../../base/errors';
import { mapLimited } from '../../base/limit';
import type { Store } from '../../engine/store/store';
import { documentText, findDocument } from './document';
import { ledgerKey, versionFolder, versionFolders, versionKey } from './layout';
import { emptyLedger, withVersion, type Decision, type Ledger, type VersionRecord } from './records';
import { findVersion } from './versions';

const READS_AT_ONCE = 16;

/** chosen.json: how the ledger stood when a version was last made the champion after its own run. */
interface Choice extends Pick<Ledger, 'format' | 'lastNumber' | 'champions' | 'hold'> {
  decision: Decision;
}

const choiceKey = (name: string, version: number): string => `${versionFolder(name, version)}/chosen.json`;

/** Copies the ledger's last decision to the champion's folder, or a rebuilt ledger would undo a rollback. */
export async function noteChoice(
  store: Store,
  { name, lastNumber, champions, hold, decisions }: Ledger,
): Promise<void> {
  const decision = decisions[decisions.length - 1];
  const choice: Choice = { format: 1, lastNumber, champions, hold, decision };
  await store.write(choiceKey(name, decision.version), Buffer.from(documentText(choice)));
}

interface Folder {
  record?: VersionRecord;
  choice?: Choice;
}

async function readFolder(store: Store, name: string, version: number): Promise<Folder> {
  const { record, model } = await findVersion(store, name, version);
  const key = choiceKey(name, version);
  const choice = findDocument((await store.read(key))?.bytes, store.locate(key)) as Choice | undefined;
  if (!model) return { choice };
  if (record?.version === version) return { record, choice };
  // It may have been the champion, so to leave it out would be to guess.
  throw new InputError(
    `This file is lost, and can't be rebuilt while ${store.locate(versionKey(name, version, 'record'))} is missing or damaged.`,
    "Restore either from a copy, or move that version's folder away.",
    { file: store.locate(ledgerKey(name)) },
  );
}

function withChoice(ledger: Ledger, { champions, hold, decision }: Choice): Ledger {
  const listed = (version: number): boolean => ledger.versions.some((entry) => entry.version === version);
  const decisions = listed(decision.version) ? [...ledger.decisions, decision] : ledger.decisions;
  return { ...ledger, champions: champions.filter(listed), best: undefined, hold, decisions };
}

/** The ledger that a name's whole versions add up to. Undefined if it has no version folder. */
export async function rebuildLedger(store: Store, name: string): Promise<Ledger | undefined> {
  const numbers = await versionFolders(store, name);
  if (!numbers.length) return undefined;
  const folders = await mapLimited(numbers, READS_AT_ONCE, (version) => readFolder(store, name, version));
  const choices = folders.flatMap(({ choice }) => (choice?.decision && Array.isArray(choice.champions) ? choice : []));
  // By number first, since two machines' clocks may disagree.
  const events = [
    ...folders.flatMap(({ record }) => (record ? { after: record.version, at: '', record } : [])),
    ...choices.map((choice) => ({ after: choice.lastNumber, at: choice.decision.at, choice })),
  ].sort((a, b) => a.after - b.after || (a.at < b.at ? -1 : 1));
  const ledger = events.reduce(
    (sofar, event) => ('record' in event ? withVersion(sofar, event.record) : withChoice(sofar, event.choice)),
    emptyLedger(name),
  );
  const lastNumber = Math.max(numbers[numbers.length - 1], events.at(-1)?.after ?? 0);
  return { ...ledger, lastNumber, rebuiltAt: new Date().toISOString() };
}
