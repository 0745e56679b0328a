import { readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { mapLimited } from '../../base/limit';
import { digestOfBytes, digestOfFile } from '../../engine/store/digest';
import { writeJson } from '../../engine/store/json';
import type { FileRef } from '../../engine/store/workspace';
import { shown, type Remote } from '../../flights/download/addresses';
import type { Destination } from '../../flights/download/download';
import { NOTES, PARTIALS, readNote, type Edition, type WorkspaceNote } from '../../flights/download/note';
import type { AirportName } from '../../flights/download/station-list';
import { airportsInFile, type Reading } from './reading';

// By address, so that one pipeline's mirror never stands in for another's.
const keyOf = ({ url, name }: Remote): string => `${NOTES}/${digestOfBytes(shown(url)).slice(0, 12)}-${name}.json`;

/** Each file as a result of the step `download`, keyed by its content, with a note of where it came from. */
export class WorkspaceDestination implements Destination {
  private readonly notes = new Map<string, WorkspaceNote>();

  constructor(private readonly context: Reading) {}

  get partials(): string {
    // Otherwise a transfer would make a deleted workspace's folder again.
    this.context.workspace.assertInPlace();
    return join(this.context.workspace.localFolder, PARTIALS);
  }

  /** Only for a file that is held. */
  fileOf(remote: Remote): FileRef {
    return this.notes.get(keyOf(remote))!.file;
  }

  async held(remote: Remote): Promise<Edition | undefined> {
    const { workspace } = this.context;
    const note = await readNote<WorkspaceNote>(workspace.store, keyOf(remote));
    const result = note?.file.ref.workspace === workspace.id ? await workspace.find(note.file.ref) : undefined;
    if (!note || !result) return undefined;
    this.notes.set(keyOf(remote), { ...note, file: result.files[0] });
    return note.validators;
  }

  async keep(remote: Remote, path: string, validators: Edition): Promise<void> {
    const { digest } = await digestOfFile(path, this.context.signal);
    const file = await this.publish(remote.name, digest, (to) => rename(path, to));
    await rm(path, { force: true });
    await this.write(remote, { format: 1, url: shown(remote.url), validators, file });
  }

  keepText(name: string, text: string): Promise<FileRef> {
    return this.publish(name, digestOfBytes(text), (to) => writeFile(to, text));
  }

  textOf(remote: Remote): Promise<string> {
    const { workspace, signal } = this.context;
    return workspace.withFiles([this.fileOf(remote)], ([path]) => readFile(path, 'utf8'), signal);
  }

  airportsIn(flights: Remote[]): Promise<AirportName[][]> {
    return mapLimited(flights, this.context.resources.threads, async (remote) => {
      const note = this.notes.get(keyOf(remote))!;
      const airports = note.airports ?? (await airportsInFile(this.context, note.file));
      if (!note.airports) await this.write(remote, { ...note, airports });
      return airports;
    });
  }

  private async publish(name: string, digest: string, put: (to: string) => Promise<void>): Promise<FileRef> {
    const { workspace } = this.context;
    const ref = workspace.refFor('download', 1, { name, digest });
    const build = (folder: string): Promise<null> => put(join(folder, name)).then(() => null);
    return ((await workspace.find(ref)) ?? (await workspace.publish(ref, this.context, build))).files[0];
  }

  private async write(remote: Remote, note: WorkspaceNote): Promise<void> {
    await writeJson(this.context.workspace.store, keyOf(remote), note);
    this.notes.set(keyOf(remote), note);
  }
}
