// What a workspace remembers of each part, across runs: how it was last built, and whether its effect stands.
import { parseJson } from '../../base/json';
import type { Json } from '../../base/json';
import { digestOfBytes } from '../store/digest';
import { jsonBytes } from '../store/json';
import { newerFormat } from '../store/manifest';
import type { Store } from '../store/store';
import type { Ref } from '../store/workspace';
import type { PartKind } from './step-record';

export const PARTS = 'parts';
const FORMAT = 1;

/** What a file held, or what else was at its path. */
export type Facts = Record<string, string>;

/** All that a part is known to depend on before it runs. The fields' names are what a dry run explains. */
export type PartKey = {
  pipeline: string;
  label: string;
  /** The step's keys that are hashed as written. */
  written: Record<string, Json | undefined>;
  /** The files of a module, or the version and options of a step in code. */
  code?: Facts;
  params: Record<string, string>;
  /** Digests, of the values of variables and of where secret URLs lead. */
  env: Record<string, string>;
  date?: string;
  matrix?: Record<string, string>;
  item?: Facts;
  inputs: Facts;
  /** The inputs whose paths have the part's date or label. */
  own?: Facts;
  needs: Record<string, string>;
};

/** What a part was seen to read. A path starts from the graph's folder, if it is in there. */
export interface Seen {
  /** The graph's folder on the machine that saw it. */
  folder: string;
  /** It was not watched, or not throughout, so `files` has all those beside the graph. */
  isAssumed?: boolean;
  files: Facts;
  /** Paths of which it only asked whether they exist. */
  paths?: Facts;
  /** The digest of the names in each folder that it listed, and which of those count, if not all. In one that it made anew, what steps put there doesn't. */
  listings?: Record<string, { digest: string; only?: string[]; isRemade?: boolean }>;
}

export interface Build {
  /** The parameters that the step depends on, as `NAME=DIGEST,…`. A part has one build for each. */
  scope: string;
  /** The run that built it. */
  run: string;
  /** When the latest run that is known to rest on it began, in milliseconds since 1970. */
  asOf: number;
  key: PartKey;
  /** Of the key. */
  digest: string;
  /** A long list is a result of its own, which parts share. */
  seen: Seen | Ref;
  result: Ref;
  kind: PartKind;
  /** Something that it read changed while it ran, so it serves no later run. */
  isUnsettled?: boolean;
  /** It was taken over from a release that didn't watch commands. */
  isInherited?: boolean;
  /** For an effect: the state of the effects that it follows, and its own for those that follow it. */
  follows?: string;
  stamp?: string;
  /** The files that it made outside `$OUT`, other than by appending. */
  created?: string[];
  wrote?: string[];
  removed?: string[];
  /** Those that it read and then wrote anew. */
  rewritten?: string[];
  connected?: string[];
  /** A SQLite database that changed while it ran, by its doing or another's. */
  inDoubt?: string;
}

export interface Failure {
  run: string;
  /** Of the key that it failed with. */
  digest: string;
  attempts: number;
  isFinal: boolean;
  message: string;
  /** The error's name, such as `InputError`. */
  name?: string;
  /** What it left in `$OUT`. */
  result?: Ref;
  /** The paths that it was seen to use. */
  touched?: Record<'read' | 'listed' | 'wrote', string[]>;
}

/** `parts/PIPELINE/STEP/LABEL.json`, with digests for the first and the last. */
export interface PartRecord {
  format: typeof FORMAT;
  label: string;
  isDated?: boolean;
  /** Newest first. */
  builds: Build[];
  /** What earlier builds read, by which their results are found again after an edit is undone. */
  earlier?: Build['seen'][];
  /** The key of the result of the effect that stands. Starting the part clears it. */
  applied?: string;
  /** The last application: the digests of its key and of that with all that it read, and its stamp. */
  last?: { digest: string; whole: string; stamp: string };
  failure?: Failure;
  /** Its item has gone, and a run has said so. */
  isGone?: boolean;
  /** The run that said that its input is late. */
  lateIn?: string;
  /** What a person has approved, newest first. */
  approved?: { digest: string; seen: Build['seen']; files: Ref; run: string; isOfAllFiles?: boolean }[];
  /** A result that a release from before part records left, with the key that it had there. */
  released?: { key: Record<string, unknown>; result: Ref; startedAt: number; endedAt: number };
}

export const isStored = (seen: Build['seen']): seen is Ref => 'workspace' in seen;

export const appliedIn = ({ builds, applied }: PartRecord): Build | undefined =>
  applied === undefined ? undefined : builds.find(({ result }) => result.key === applied);

/** A pipeline's name may be any text. */
export const pipelineFolder = (pipeline: string): string => digestOfBytes(pipeline).slice(0, 16);

export function parsePartRecord(store: Store, key: string, bytes: Uint8Array | undefined): PartRecord | undefined {
  const record = parseJson(bytes) as PartRecord | null | undefined;
  if (record && record.format > FORMAT) throw newerFormat(store.locate(key), record.format);
  return record?.format === FORMAT && Array.isArray(record.builds) ? record : undefined;
}

/** The records of one step's parts. Whoever writes one holds its lease. */
export class PartRecords {
  readonly prefix: string;

  constructor(
    private readonly store: Store,
    pipeline: string,
    step: string,
  ) {
    // Some file systems take `Load` and `load` for one name.
    this.prefix = `${PARTS}/${pipelineFolder(pipeline)}/${step}${/[A-Z]/.test(step) ? `-${digestOfBytes(step).slice(0, 6)}` : ''}/`;
  }

  keyOf(label: string): string {
    return `${this.prefix}${digestOfBytes(label)}.json`;
  }

  leaseOf(label: string, variant = ''): string {
    return digestOfBytes(`${this.prefix}${variant}/${label}`);
  }

  /** A part that has never been built, or whose record is damaged, gets an empty one. */
  async read(label: string): Promise<PartRecord> {
    return (await this.readKey(this.keyOf(label))) ?? { format: FORMAT, label, builds: [] };
  }

  /** The records of the parts that have none of these labels. */
  async others(labels: readonly string[]): Promise<PartRecord[]> {
    const present = new Set(labels.map((label) => this.keyOf(label)));
    const records: PartRecord[] = [];
    for (const { key } of await this.store.list(this.prefix)) {
      const record = present.has(key) ? undefined : await this.readKey(key);
      if (record) records.push(record);
    }
    return records;
  }

  /** What is known of an effect must survive a power cut. The rest can be made again. */
  async write(record: PartRecord, isSynced = false): Promise<void> {
    await this.store[isSynced ? 'write' : 'writeUnsynced'](this.keyOf(record.label), jsonBytes(record));
  }

  remove(label: string): Promise<void> {
    return this.store.remove(this.keyOf(label));
  }

  private async readKey(key: string): Promise<PartRecord | undefined> {
    return parsePartRecord(this.store, key, (await this.store.read(key))?.bytes);
  }
}
