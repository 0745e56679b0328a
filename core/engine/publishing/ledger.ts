import { parseJson } from '../../base/json';
import { digestOfBytes, digestOfJson } from '../store/digest';
import { jsonBytes } from '../store/json';
import { newerFormat } from '../store/manifest';
import type { Store } from '../store/store';
import type { Ref } from '../store/workspace';

export const LEDGERS = 'published/';
const FORMAT = 2;

/** `published/DIGEST.json`: what a pipeline has put in a folder. It is kept here so that the folder holds nothing else. */
export interface Ledger {
  format: typeof FORMAT;
  pipeline: string;
  /** As the graph has it, so that it holds in a copy of the project, and on a worker with another folder. */
  target: string;
  /** When the latest run that is known to rest on it began, in milliseconds since 1970. */
  asOf: number;
  /** The content of each file. While a publish is under way, of the old and the new. */
  files: Record<string, string>;
  /** The files that have been removed, which another worker's folder may still have. */
  former: Record<string, string>;
  /** The result of each part, and that of each part that was removed. gc keeps the latter. */
  parts: Record<string, Ref>;
  retired: Record<string, Ref>;
  /** Of the files and of the folder's state, once a publish is complete. */
  settled?: string;
}

/** Format 1 was found by the folder's absolute path, and knew only names. */
interface FirstLedger {
  format: 1;
  pipeline: string;
  names: string[];
}

const keyOf = (pipeline: string, target: string): string => `${LEDGERS}${digestOfJson([pipeline, target])}.json`;

export function parseLedger(
  store: Store,
  key: string,
  bytes: Uint8Array | undefined,
): Ledger | FirstLedger | undefined {
  const ledger = parseJson(bytes) as Ledger | FirstLedger | null | undefined;
  if (ledger && ledger.format > FORMAT) throw newerFormat(store.locate(key), ledger.format);
  return ledger ?? undefined;
}

export const emptyLedger = (pipeline: string, target: string): Ledger => {
  return { format: FORMAT, pipeline, target, asOf: 0, files: {}, former: {}, parts: {}, retired: {} };
};

/** @param path The target's absolute path or URL. */
export async function readLedger(
  store: Store,
  pipeline: string,
  target: string,
  path: string,
): Promise<Ledger | undefined> {
  for (const key of [keyOf(pipeline, target), `${LEDGERS}${digestOfBytes(path)}.json`]) {
    const ledger = parseLedger(store, key, (await store.read(key))?.bytes);
    if (ledger?.pipeline !== pipeline) continue;
    if (ledger.format === FORMAT) return ledger;
    return { ...emptyLedger(pipeline, target), files: Object.fromEntries(ledger.names.map((name) => [name, ''])) };
  }
  return undefined;
}

/** One that is lost only makes the next publish ask about files that it doesn't know, unless it has retired a part. */
export async function writeLedger(store: Store, ledger: Ledger, isSynced = false): Promise<void> {
  await store[isSynced ? 'write' : 'writeUnsynced'](keyOf(ledger.pipeline, ledger.target), jsonBytes(ledger));
}
