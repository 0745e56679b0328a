// What parts were seen to read, and whether that still holds.
import { lstatSync, readlinkSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { mapLimited } from '../../base/limit';
import { fsPath, namesIn, type Observed, type Write } from '../commands/trace';
import type { StepSpec } from '../graph-files/graph-file';
import { realPathOf } from '../graph-files/paths';
import { isDraft } from '../publishing/folder';
import { type Build, type Facts, type Failure, isStored, type Seen } from '../runs/part-records';
import { digestOfBytes, digestOfJson } from '../store/digest';
import { linkStatsOf } from '../store/files-under';
import { isWithin } from '../store/input-roots';
import type { Guard } from '../store/workspace';
import { differences, FolderSurvey } from './assumed';
import { SCRIPT } from './edits';
import { changedSince } from './disk-clock';
import { ABSENT, BY_PRODUCT, digestIn, type FileState, FOLDER, statsOf } from './file-state';
import type { PartHost } from './run';
import { StepWrites } from './step-writes';

/** With more paths than this, the list is stored once for all the parts that have it. */
const MOST_INLINE = 12;
const MOST_TOUCHED = 200;
/** The folders of a workspace that the engine itself keeps changing. */
const ENGINE_FOLDERS =
  /^(\/(scratch|locks|leases|runs|history|parts|published|results|digests|sessions|temporal)(\/|$)|$)/;

export interface Check {
  /** The same paths, as they are now. */
  now: Seen;
  /** Of `now`, wherever it was seen. */
  digest: string;
  changed: string[];
}

export interface Reading {
  seen: Seen;
  /** A file that someone else changed while the part ran. */
  changed?: string;
  wrote: string[];
  /** Those of them whose content it wrote, where that is known. */
  filled?: string[];
  created: string[];
  /** Those that it wrote whole: without reading them first, and after that. */
  made?: string[];
  rewritten?: string[];
  /** It read a file that it then replaced or removed, so its key doesn't tell all that it was given. */
  hasConsumed?: boolean;
  /** It connected to nothing, and added to nothing. So it does no harm to repeat. */
  onlyMakesFiles?: boolean;
  /** A database among them that it may only have queried. */
  inDoubt?: string;
  removed?: string[];
}

export const digestOfSeen = ({ files, paths, listings }: Seen): string => digestOfJson([files, paths, listings]);

/** Without the files of the graph's folder. */
const outside = (seen: Seen): Seen => ({
  ...seen,
  files: Object.fromEntries(Object.entries(seen.files).filter(([name]) => isAbsolute(name))),
});

const besides = (assumed: Seen, { files, paths, listings }: Seen): Seen =>
  Object.keys({ ...files, ...paths, ...listings }).length
    ? { ...assumed, files: { ...assumed.files, ...files }, paths, listings }
    : assumed;

/** A command may read where a link points, as well as what is there. */
const linkAt = (path: string): string => (linkStatsOf(path)?.isSymbolicLink() ? ` -> ${readlinkSync(path)}` : '');

function kindAt(path: string): string {
  const stats = statsOf(path);
  return (!stats ? ABSENT : stats.isDirectory() ? FOLDER : 'file') + linkAt(path);
}

export class SeenFiles {
  readonly writes: StepWrites;
  readonly survey: FolderSurvey;
  private readonly stored = new Map<string, Promise<Seen | undefined>>();
  private readonly home: string;

  constructor(
    private readonly host: PartHost,
    private readonly files: FileState,
  ) {
    this.writes = new StepWrites(host, files);
    this.survey = new FolderSurvey(host, files, this.writes);
    this.home = realPathOf(host.workspace.localFolder);
  }

  nothing(): Seen {
    return { folder: this.files.folder, files: {} };
  }

  async assumed(): Promise<Seen> {
    return { folder: this.files.folder, isAssumed: true, files: await this.survey.atStart() };
  }

  /** What the tracer lost sight of may have read anything beside the graph. */
  async withAssumed(reading: Reading, startedAt: number): Promise<Reading> {
    const seen = besides(await this.assumed(), outside(reading.seen));
    const isEdited = (name: string): boolean =>
      SCRIPT.test(name) && !reading.wrote.includes(name) && changedSince(this.files.pathOf(name), startedAt);
    return { ...reading, seen, changed: reading.changed ?? Object.keys(seen.files).find(isEdited) };
  }

  /** Undefined if it was lost. */
  load(seen: Build['seen']): Promise<Seen | undefined> {
    if (!isStored(seen)) return Promise.resolve(seen);
    if (!this.stored.has(seen.key))
      this.stored.set(
        seen.key,
        this.host.workspace.find<Seen>(seen).then((result) => result?.made),
      );
    return this.stored.get(seen.key)!;
  }

  async store(seen: Seen, guard: Guard): Promise<Build['seen']> {
    if (Object.keys({ ...seen.files, ...seen.paths, ...seen.listings }).length <= MOST_INLINE) return seen;
    const { workspace } = this.host;
    const ref = workspace.refFor('seen.files', 1, [seen.folder, Boolean(seen.isAssumed), digestOfSeen(seen)]);
    if (!(await this.load(ref))) await workspace.publish(ref, guard, () => Promise.resolve(seen));
    this.stored.set(ref.key, Promise.resolve(seen));
    return ref;
  }

  /** Looks at the same paths again. Undefined if the list was lost. */
  async check(recorded: Build['seen'], spec: StepSpec): Promise<Check | undefined> {
    const check = await this.compare(recorded);
    // What a part was really seen to read counts, whatever its step says.
    const isExcluded = check?.now.isAssumed && this.files.exclusionOf(spec, this.host.graph.params);
    return isExcluded ? { ...check, changed: check.changed.filter((name) => !isExcluded(name)) } : check;
  }

  private compare(recorded: Build['seen']): Promise<Check | undefined> {
    return this.files.once(isStored(recorded) ? recorded.key : JSON.stringify(recorded), async () => {
      const seen = await this.load(recorded);
      if (!seen) return undefined;
      const now = seen.isAssumed
        ? besides(await this.assumed(), await this.lookAgain(outside(seen)))
        : await this.lookAgain(seen);
      const listed = ({ listings = {} }: Seen): Facts =>
        Object.fromEntries(Object.entries(listings).map(([name, { digest }]) => [`${name}/`, digest]));
      const changed = [
        ...(seen.isAssumed ? await this.survey.changes(seen.files, now.files) : differences(seen.files, now.files)),
        ...differences(seen.paths ?? {}, now.paths ?? {}),
        ...differences(listed(seen), listed(now)),
      ];
      return { now, digest: digestOfSeen(changed.length ? now : seen), changed };
    });
  }

  /**
   * Turns what a command was seen to do into facts.
   * @param declared Files that its key has already, with what they held.
   * @param startedAt By the disk's clock.
   * @param earlier What they were before it started, where that is known.
   */
  async read(
    { reads, listings, writes, connections }: Observed,
    declared: readonly Facts[],
    startedAt: number,
    earlier?: Seen,
  ): Promise<Reading> {
    const written = new Set(writes.flatMap(({ path, how }) => (how === 'touched' ? [] : path)));
    // A script that the command makes runnable is still its input.
    const touched = new Set(writes.flatMap(({ path, how }) => (how === 'touched' ? realPathOf(path) : [])));
    const counts = (path: string): boolean =>
      !written.has(path) && !written.has(realPathOf(path)) && !this.isIgnored(path);
    const seen: Required<Omit<Seen, 'isAssumed'>> = { ...this.nothing(), paths: {}, listings: {} };
    let changed: string | undefined;
    await mapLimited(reads, Math.min(4, reads.length), async ({ path, kind, isGone }) => {
      if (!counts(path)) return;
      const name = this.nameOf(path);
      if (kind === 'existence' || statsOf(path)?.isDirectory()) {
        if (!isWithin(this.files.folder, path, '/')) seen.paths[name] = kindAt(path);
        return;
      }
      const fact = await this.files.factOf(path);
      const known = declared.find((facts) => Object.hasOwn(facts, this.files.nameOf(path)))?.[this.files.nameOf(path)];
      // A file's time shows even a change that was undone again. But the disk's clock may be another machine's, and ahead.
      const isNew =
        changedSince(path, startedAt) &&
        !(changedSince(path, Date.now() + 1) && (known ?? earlier?.files[name]) === fact);
      const isTouched = touched.size > 0 && touched.has(realPathOf(path));
      if (isTouched ? digestIn(known ?? fact) !== digestIn(fact) : isNew || (known ?? fact) !== fact || isGone)
        changed ??= name;
      if (known === undefined) seen.files[name] = fact + linkAt(path);
    });
    for (const { path, only } of listings.filter((each) => !this.isIgnored(each.path))) {
      const [name, isRemade] = [this.nameOf(path), written.has(path) || undefined];
      const names = (await this.namesIn(path, { only, isRemade })).filter(
        (child) => !(isRemade && written.has(join(path, child))),
      );
      seen.listings[name] = { digest: digestOfBytes(names.join('/')), only, isRemade };
      const isNew = (child: string): boolean =>
        !written.has(join(path, child)) &&
        (lstatSync(fsPath(join(path, child)), { throwIfNoEntry: false })?.birthtimeMs ?? 0) >= startedAt;
      if (
        changedSince(path, startedAt) &&
        earlier?.listings?.[name]?.digest !== seen.listings[name].digest &&
        names.some(isNew)
      )
        changed ??= `${name}/`;
    }
    // Git brings its own files up to date whenever anyone looks.
    const outside = writes.flatMap((write): Write | [] =>
      this.isIgnored(write.path) ? [] : write.path.includes('/.git/') ? { path: write.path, how: write.how } : write,
    );
    const isPlain = ({ how, isWhole, path }: Write): boolean =>
      Boolean(isWhole || how === 'removed' || how === 'touched' || statsOf(path)?.isDirectory());
    const namesOf = (test: (write: Write) => unknown): string[] =>
      outside.filter(test).map(({ path }) => this.nameOf(path));
    const removed = namesOf(({ how }) => how === 'removed');
    // Should another such file arrive, the part must deal with that too.
    for (const name of namesOf(({ how, wasRead }) => wasRead && how === 'removed')) seen.files[name] = ABSENT;
    return {
      seen,
      changed,
      removed,
      wrote: namesOf(() => true),
      filled: namesOf(({ how }) => how !== 'touched'),
      created: namesOf(({ how }) => how === 'created' || how === 'changed'),
      made: namesOf(({ isWhole, wasRead }) => isWhole && !wasRead),
      rewritten: namesOf(({ isWhole, wasRead }) => isWhole && wasRead),
      hasConsumed: outside.some(({ how, isWhole, wasRead }) => wasRead && (isWhole || how === 'removed')),
      onlyMakesFiles: !connections.length && outside.every(isPlain),
      inDoubt: namesOf(({ isInDoubt }) => isInDoubt).at(0),
    };
  }

  /** The paths that a command which failed had to do with. */
  touchedBy(observed: Observed | undefined): Failure['touched'] {
    const namesOf = (all: readonly { path: string }[]): string[] =>
      all.flatMap(({ path }) => (this.isIgnored(path) ? [] : this.nameOf(path))).slice(0, MOST_TOUCHED);
    return (
      observed && {
        read: namesOf(observed.reads),
        listed: namesOf(observed.listings.filter(({ only }) => !only)),
        wrote: namesOf(observed.writes),
      }
    );
  }

  /** Within the graph's folder it starts from there, and elsewhere from the root. */
  private nameOf(path: string): string {
    return isWithin(path, this.files.folder, '/') ? this.files.nameOf(path) : path;
  }

  private isIgnored(path: string): boolean {
    return (
      BY_PRODUCT.test(path) ||
      isDraft(path) ||
      (isWithin(path, this.home, '/') && ENGINE_FOLDERS.test(path.slice(this.home.length)))
    );
  }

  private async namesIn(path: string, { only, isRemade }: { only?: string[]; isRemade?: boolean }): Promise<string[]> {
    const known = isRemade && (await this.writes.known());
    const isSteps = (name: string): boolean => Boolean(known && (known.has(name) || this.writes.watched.has(name)));
    return ((await namesIn({ path, only }).catch(() => undefined)) ?? []).filter(
      (child) => !this.isIgnored(join(path, child)) && !isSteps(this.nameOf(join(path, child))),
    );
  }

  /**
   * Nobody can tell whether a command gave a path from the root or from its folder. So where the folder is another now,
   * both places count, if something is there.
   */
  private async lookAgain({ folder, files, paths = {}, listings = {} }: Seen): Promise<Seen> {
    const at = async (name: string, look: (path: string) => string | Promise<string>): Promise<string> => {
      const [there, here] = [
        resolve(folder, name),
        resolve(this.files.folder, isAbsolute(name) ? relative(folder, name) : name),
      ];
      const places = [...new Set([there, here])].filter((path) => there === here || statsOf(path));
      const found: string[] = [];
      for (const path of places.length ? places : [here]) found.push(await look(path));
      return [...new Set(found)].join(' or ');
    };
    const each = async <Value>(
      names: string[],
      look: (name: string) => Promise<Value>,
    ): Promise<Record<string, Value>> =>
      Object.fromEntries(
        await mapLimited(names, Math.min(4, names.length), async (name) => [name, await look(name)] as const),
      );
    return {
      folder: this.files.folder,
      files: await each(Object.keys(files), (name) =>
        at(name, (path) => this.files.once(path, async () => (await this.files.factOf(path)) + linkAt(path))),
      ),
      paths: await each(Object.keys(paths), (name) => at(name, kindAt)),
      listings: await each(Object.keys(listings), async (name) => {
        const { only, isRemade } = listings[name];
        const digestAt = (path: string): Promise<string> =>
          this.files.once(JSON.stringify([path, only, isRemade]), async () =>
            digestOfBytes((await this.namesIn(path, { only, isRemade })).join('/')),
          );
        return { digest: await at(name, digestAt), only, isRemade };
      }),
    };
  }
}

/** Whether it read a file of the graph's folder. */
export const readsTheProject = ({ files }: Seen): boolean =>
  Object.entries(files).some(([name, fact]) => fact !== ABSENT && !isAbsolute(name) && dirname(name) !== '..');
