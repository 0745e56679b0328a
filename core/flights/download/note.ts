import { parseJson } from '../../base/json';
import { mapLimited } from '../../base/limit';
import type { Store } from '../../engine/store/store';
import type { FileRef } from '../../engine/store/workspace';
import type { Validators } from './partial';
import type { Span } from './spans';
import type { AirportName } from './station-list';

const DOWNLOADS = 'downloads';
/** Under a workspace's local folder. */
export const PARTIALS = `${DOWNLOADS}/partial`;
export const NOTES = `${DOWNLOADS}/notes`;

/** Which state of a published file our copy is, and how much of it. Times are minutes since 1970. */
export interface Edition extends Validators {
  /** GHCNh: the time of the copy's last report. */
  lastReport?: number;
  /** GHCNh: the copy has whatever NOAA will have before this time. */
  soughtUntil?: number;
  /** GHCNh: the copy is only the start of the file, and so has no validators. */
  isStart?: true;
  /** IEM: the time for which the copy has all of each station's reports. */
  spans?: Record<string, Span[]>;
  /** IEM: when a station's past span first came empty with no proof that the answer was whole, by `STATION FROM,TO`. */
  emptySince?: Record<string, number>;
  /** IEM: the stations that have any. */
  reporting?: string[];
}

/** What we remember of a downloaded file. */
export interface Note {
  format: 1;
  url: string;
  validators: Edition;
  /** Of a flights file, once it has been read. */
  airports?: AirportName[];
}

export interface WorkspaceNote extends Note {
  file: FileRef;
}

/** A note that is damaged, or of another format, costs only a download. */
export async function readNote<Kind extends Note>(store: Store, key: string): Promise<Kind | undefined> {
  const note = parseJson((await store.read(key))?.bytes) as Kind | undefined;
  return note?.format === 1 ? note : undefined;
}

/** The latest state of each file that a workspace has downloaded, with the key of its note. */
export async function listDownloads(store: Store): Promise<{ key: string; file: FileRef }[]> {
  const found = await mapLimited(await store.list(`${NOTES}/`), 16, async ({ key }) => {
    const note = await readNote<WorkspaceNote>(store, key);
    return note ? [{ key, file: note.file }] : [];
  });
  return found.flat();
}
