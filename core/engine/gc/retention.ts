import type { Run } from '../runs/reader';
import type { StoredObject } from '../store/store';
import type { Guard, StoredResult, Workspace } from '../store/workspace';

/** Something that gc may remove. `kind` and `name` are for people. */
export type Item = { kind: string; name: string; bytes: number } & (
  | { result: StoredResult }
  /** An object of the store, with all beneath it. */
  | { key: string }
  /** A folder on this machine. */
  | { folder: string }
  /** Only this retention knows how to remove it. */
  | { keeper: Retention }
);

export interface Limits {
  /** How many of the newest to keep, of what a pipeline numbers. Default: all, as far as `maxBytes` allows. */
  keep?: number;
  maxBytes?: number;
  /** The one name whose numbered things may go. A pipeline's settings are no licence to remove another's. */
  only?: string;
  /** The number among that name's that the caller's result gives, which may be an old one. It stays. */
  named?: number;
}

/** A workspace as gc finds it. */
export interface Survey {
  workspace: Workspace;
  /** The objects that are no step's results. */
  others: StoredObject[];
  running: Run[];
  /** Whether a run other than the caller's is under way. */
  busy: boolean;
  limits: Limits;
}

/** What a pipeline keeps outside the cache and could do without. */
export interface Offer {
  /** Goes in any case. */
  due: Item[];
  /** Goes for a size limit, before any of the cache. */
  cheap: Item[];
  /** Can't be made again, so goes last, in this order, and only if that meets the limit. */
  irreplaceable: Item[];
}

/** What gc must know of a pipeline beyond its runs' records. */
export interface Retention {
  /** The name of its pipeline definition. */
  definition: string;
  /** Its steps, from the least work to make again for its size to the most. Any other step comes before them all. */
  evictionOrder: readonly string[];
  /** Folders that only link to a step's files, with that step. Neither frees anything without the other. */
  linked: Readonly<Record<string, string | undefined>>;
  /** Steps that fetch from outside. They publish results hours before a record names them, and those go last. */
  fetching: readonly string[];
  /** A run that has not got to this step doesn't displace one that has. */
  lastStep: string;
  /** The folder of the store that holds what it offers as `irreplaceable`, and what to call that. */
  irreplaceable: { folder: string; holds: string; kind: string };
  offer(survey: Survey): Promise<Offer>;
  /**
   * Removes the items that it is the keeper of, and forgets the results that have just gone.
   * @returns The items that were still unwanted.
   */
  remove(workspace: Workspace, items: Item[], gone: StoredResult[], guard: Guard): Promise<Item[]>;
}

export const isFetched = (retentions: readonly Retention[], { ref }: StoredResult): boolean =>
  retentions.some(({ fetching }) => fetching.includes(ref.step));
