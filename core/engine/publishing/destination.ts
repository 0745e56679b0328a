import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../base/errors';
import { realPathOf } from '../graph-files/paths';
import { digestOfBytes, digestOfJson } from '../store/digest';
import { Lease } from '../store/lease';
import { isUrl, resolvePattern } from '../store/pattern';
import { passGuard } from '../store/shelf';
import type { FileRef, Guard, Ref, Workspace } from '../store/workspace';
import { FolderPlace } from './folder';
import { emptyLedger, type Ledger, readLedger, writeLedger } from './ledger';
import type { Place, State } from './place';
import { PrefixPlace } from './prefix';

/** What people and desktops leave in any folder, such as `.gitkeep`. It stays. */
const GUEST = /(^|\/)(\.|Thumbs\.db$|desktop\.ini$)/i;
const MOST_FORMER = 20_000;
/** A time further ahead than this is a wrong clock's, and must not block every later run. */
const CLOCK_SLACK_MS = 60_000;

/** Whether something rests on a run that began after this one did. */
export const isLater = (asOf: number, ours: number): boolean => asOf > ours && asOf < Date.now() + CLOCK_SLACK_MS;

export interface Publisher extends Guard {
  workspace: Workspace;
  pipeline: string;
  workflowId: string;
  /** The graph's folder. */
  folder: string;
  /** When its run began, in milliseconds since 1970. */
  asOf: number;
  /** An earlier run is still under way, which must learn what this one has found up to date. */
  hasOlderRun: boolean;
}

export interface Publication {
  files: Record<string, FileRef>;
  /** The result that each label's files are from. */
  parts: Record<string, Ref>;
  /** Whether each part's files are in a folder of its label. */
  isLabelled: boolean;
}

export interface Removal {
  files: string[];
  /** The parts that are no longer published. */
  labels: string[];
}

export type Published = { state: 'unchanged' | 'superseded' } | ({ state: 'changed' } & Removal);

const contentOf = ({ digest, mode }: FileRef): string => (mode === undefined ? digest : `${digest} ${mode}`);
const contentsOf = ({ files }: Publication): State =>
  Object.fromEntries(Object.entries(files).map(([name, file]) => [name, contentOf(file)]));
const sealOf = (contents: State, state: State): string =>
  digestOfBytes(
    JSON.stringify([
      contents,
      Object.entries(state).filter(([name]) => Object.hasOwn(contents, name) || !GUEST.test(name)),
    ]),
  );

/** A folder, or a bucket's prefix, that holds one step's files and no others. */
export class Destination {
  readonly path: string;

  /** @param target As the graph has it, with its values filled in. */
  constructor(
    private readonly publisher: Publisher,
    private readonly step: string,
    readonly target: string,
  ) {
    this.path = realPathOf(resolvePattern(publisher.folder, target));
  }

  /** Undefined if the workspace doesn't remember publishing here. */
  ledger(): Promise<Ledger | undefined> {
    return readLedger(this.publisher.workspace.store, this.publisher.pipeline, this.target, this.path);
  }

  /** Whether it holds what a run put there. */
  async hasParts(): Promise<boolean> {
    return Object.keys((await this.ledger())?.parts ?? {}).length > 0;
  }

  /** Refuses a destination that a publish would refuse. Without a ledger, its files may be the step's own from a lost workspace. */
  async checkAhead(): Promise<void> {
    const [ledger, place] = [await this.ledger(), await this.place()];
    if (ledger) await this.check(place, ledger, await place.state(), {});
  }

  async isUpToDate(publication: Publication): Promise<boolean> {
    const ledger = await this.ledger();
    if (!ledger || !isDeepStrictEqual(ledger.parts, publication.parts)) return false;
    return ledger.settled === sealOf(contentsOf(publication), await (await this.place()).state());
  }

  async publish(publication: Publication): Promise<Published> {
    const { workspace, workflowId: run, signal, hasOlderRun } = this.publisher;
    if (!hasOlderRun && (await this.isUpToDate(publication))) return { state: 'unchanged' };
    const lease = await Lease.take(workspace.store, [digestOfJson(['publish', this.publisher.pipeline, this.target])], {
      run,
      signal,
    });
    try {
      return await this.replace(publication, lease.signal);
    } finally {
      await lease.release();
    }
  }

  /** Takes away a part that had this place to itself. */
  async withdraw(): Promise<Published> {
    if (!(await this.hasParts()) && !this.publisher.hasOlderRun) return { state: 'unchanged' };
    const published = await this.publish({ files: {}, parts: {}, isLabelled: false });
    if (published.state === 'changed') await (await this.place()).removeIfEmpty();
    return published;
  }

  private async place(): Promise<Place> {
    const { workspace, signal } = this.publisher;
    if (isUrl(this.path)) return new PrefixPlace(workspace, await workspace.unconfined.prefix(this.path), signal);
    return new FolderPlace(workspace, this.path, this.step, signal);
  }

  /** Refuses a file that the pipeline didn't put here, unless it is just what would be put, or once was. */
  private async check(place: Place, ledger: Ledger, present: State, contents: State): Promise<void> {
    for (const name of Object.keys(present)) {
      const expected = [contents, ledger.former].flatMap((known) =>
        Object.hasOwn(known, name) ? known[name].split(' ')[0] : [],
      );
      if (Object.hasOwn(ledger.files, name) || (GUEST.test(name) && !Object.hasOwn(contents, name))) continue;
      if (expected.length && expected.includes((await place.digestOf(name)) ?? 'none')) continue;
      const remedy = 'Move that file away, or publish to a folder of its own: publishing replaces all that is there.';
      throw new InputError(`${this.step} can't publish here, since it didn't put ${name} here.`, remedy, {
        file: this.path,
      });
    }
  }

  private async replace(publication: Publication, lost: AbortSignal): Promise<Published> {
    const { workspace, pipeline, asOf } = this.publisher;
    const [place, contents] = [await this.place(), contentsOf(publication)];
    if (place instanceof FolderPlace) await place.recover();
    const [ledger, before] = [(await this.ledger()) ?? emptyLedger(pipeline, this.target), await place.state()];
    const isSame = ledger.settled === sealOf(contents, before);
    if (isLater(ledger.asOf, asOf)) return { state: isSame ? 'unchanged' : 'superseded' };
    if (isSame) {
      await writeLedger(workspace.store, { ...ledger, asOf, parts: publication.parts });
      return { state: 'unchanged' };
    }
    await this.check(place, ledger, before, contents);

    const isOurs = (name: string): boolean =>
      Object.hasOwn(contents, name) || Object.hasOwn(ledger.files, name) || !GUEST.test(name);
    const removed = Object.keys(before).filter(
      (name) => isOurs(name) && !Object.hasOwn(contents, name) && !place.markers.includes(name),
    );
    const markers = Object.fromEntries(place.markers.map((name) => [name, '']));
    const own = Object.fromEntries(Object.entries(ledger.files).filter(([, content]) => content));
    const isIntact = ledger.settled === sealOf(own, before);
    const staying = Object.keys(before).filter(
      (name) => !isOurs(name) || (isIntact && Object.hasOwn(contents, name) && own[name] === contents[name]),
    );
    const { labels, retired } = await this.retire(place, ledger, publication, removed);
    const begun = { ...ledger, asOf, retired, files: { ...markers, ...ledger.files, ...contents }, settled: undefined };
    await writeLedger(workspace.store, begun, labels.length > 0);

    const confirm = async (): Promise<void> => {
      // Large files take a while to copy, in which someone may have put one of their own here.
      await passGuard(this.publisher);
      lost.throwIfAborted();
      const now = await place.state();
      await this.check(place, begun, now, contents);
      if (Object.keys(now).some((name) => !isOurs(name) && !Object.hasOwn(before, name)))
        throw new Error(`A file arrived in ${this.path} while it was being replaced.`);
    };
    const after = await place.apply({ files: publication.files, staying, removed, confirm });
    const former = [...Object.entries(ledger.former), ...Object.entries(own)].filter(
      ([name]) => !Object.hasOwn(contents, name),
    );
    await writeLedger(
      workspace.store,
      {
        ...begun,
        files: { ...contents, ...markers, ...contents },
        former: Object.fromEntries(former.slice(-MOST_FORMER)),
        parts: publication.parts,
        settled: sealOf(contents, after),
      },
      labels.length > 0,
    );
    return { state: 'changed', files: removed, labels };
  }

  /** Keeps the last copy of each part that goes. What the cache no longer has is taken from the folder itself. */
  private async retire(
    place: Place,
    ledger: Ledger,
    { parts, isLabelled }: Publication,
    removed: string[],
  ): Promise<{ labels: string[]; retired: Ledger['retired'] }> {
    const { workspace } = this.publisher;
    const retired = new Map(Object.entries(ledger.retired).filter(([label]) => !Object.hasOwn(parts, label)));
    const isKnown = Object.keys(ledger.parts).length > 0;
    // A ledger of format 1 knows no parts, so the folders that go stand in for them.
    const gone =
      isKnown || !isLabelled ? Object.keys(ledger.parts) : [...new Set(removed.map((name) => name.split('/')[0]))];
    const labels = gone.filter((label) => !Object.hasOwn(parts, label) && (isLabelled || !Object.keys(parts).length));
    for (const label of labels) {
      const names = removed.filter((name) => !isLabelled || name.startsWith(`${label}/`));
      if (isKnown && (await workspace.find(ledger.parts[label]))) retired.set(label, ledger.parts[label]);
      else if (place.rescue && names.length) {
        const ref = workspace.refFor('retired.part', 1, [this.target, label, this.publisher.asOf]);
        await workspace.publish(ref, this.publisher, (folder) => place.rescue!(names, folder));
        retired.set(label, ref);
      }
    }
    return { labels, retired: Object.fromEntries(retired) };
  }
}
