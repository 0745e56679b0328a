import { mkdir, readFile, rename, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { unlessMissing } from '../../base/disk-errors';
import { mapLimited } from '../../base/limit';
import { FolderStore } from '../../engine/store/folder-store';
import { writeJson } from '../../engine/store/json';
import { shown, type Remote } from '../../flights/download/addresses';
import { faultOf } from '../../flights/download/checks';
import type { Destination } from '../../flights/download/download';
import { readNote, type Edition, type Note } from '../../flights/download/note';
import type { AirportName } from '../../flights/download/station-list';
import { airportsInFile, type Reading } from './reading';

/** Beside flights/ and weather/, so that those hold nothing but whole files. */
export const OWN_FOLDER = '.download';

interface FolderNote extends Note {
  /** With the time, tells whether the file is still the one that we downloaded. */
  size: number;
  modified: number;
}

/** Files under their published names, in the folders flights/ and weather/ of the user's folder. */
export class FolderDestination implements Destination {
  readonly partials: string;
  private readonly notes: FolderStore;

  constructor(
    private readonly folder: string,
    private readonly reading: Reading,
  ) {
    this.partials = join(folder, OWN_FOLDER, 'partial');
    this.notes = new FolderStore(join(folder, OWN_FOLDER));
  }

  pathOf({ kind, name }: Remote): string {
    return join(this.folder, kind === 'stations' ? OWN_FOLDER : kind, name);
  }

  async held(remote: Remote): Promise<Edition | undefined> {
    const note = await this.noteOf(remote);
    if (note) return note.url === shown(remote.url) ? note.validators : {};
    // A file that somebody else put here, or has changed, serves until it can be replaced.
    const isSound = await faultOf(remote, this.pathOf(remote), this.reading.signal).then((why) => !why, unlessMissing);
    return isSound ? {} : undefined;
  }

  async keep(remote: Remote, path: string, validators: Edition): Promise<void> {
    const { size, mtimeMs: modified } = await stat(path);
    await mkdir(dirname(this.pathOf(remote)), { recursive: true });
    await rename(path, this.pathOf(remote));
    await this.write(remote, { format: 1, url: shown(remote.url), validators, size, modified });
  }

  textOf(remote: Remote): Promise<string> {
    return readFile(this.pathOf(remote), 'utf8');
  }

  airportsIn(flights: Remote[]): Promise<AirportName[][]> {
    return mapLimited(flights, this.reading.resources.threads, async (remote) => {
      const note = await this.noteOf(remote);
      if (note?.airports) return note.airports;
      const airports = await airportsInFile(this.reading, this.pathOf(remote));
      if (note) await this.write(remote, { ...note, airports });
      return airports;
    });
  }

  private async noteOf(remote: Remote): Promise<FolderNote | undefined> {
    const note = await readNote<FolderNote>(this.notes, `notes/${remote.name}.json`);
    const stats = await stat(this.pathOf(remote)).catch(unlessMissing);
    return note && note.size === stats?.size && note.modified === stats.mtimeMs ? note : undefined;
  }

  private async write(remote: Remote, note: FolderNote): Promise<void> {
    await writeJson(this.notes, `notes/${remote.name}.json`, note);
  }
}
