// What counts, out of all that a command did to files.
import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { isWithin } from '../../store/input-roots';
import { toBytes, toText } from './byte-paths';
import type { FileAccesses } from './file-accesses';
import { isSince, statsOf, type Entry } from './file-tree';
import type { Listing, Observed, Read, Write } from './observed';
import { Places } from './places';
import { ANY_MODULE } from './python-imports';
import { Sources } from './sources';
import { settleDatabases } from './sqlite';

const ITEMS_PER_TURN = 2000;

async function each<Item>(items: Iterable<Item>, use: (item: Item) => void): Promise<void> {
  let count = 0;
  for (const item of items) {
    use(item);
    if (++count % ITEMS_PER_TURN === 0) await setImmediate();
  }
}

function* upFrom(path: string): Generator<string> {
  for (; path !== '/'; path = dirname(path)) yield path;
  yield '/';
}

function netChange(entry: Entry, startedAt: number): Write['how'] | undefined {
  const { how, existed, onlyOpened, path } = entry;
  if (entry.onlyAttributes) return 'touched';
  if (how === 'removed' && !existed) return undefined;
  const stats = onlyOpened ? statsOf(path) : undefined;
  if (!stats) return how;
  if (!isSince(stats.ctimeMs, startedAt)) return undefined;
  if (existed || stats.birthtimeMs <= startedAt) return how;
  entry.existed = false;
  return how === 'changed' ? 'created' : how;
}

export interface Setting {
  cwd: string;
  own: readonly string[];
  text: string;
  startedAt: number;
}

export class Summary {
  private readonly places: Places;
  private readonly realCwd: string;
  /** The folders that must be there for the command to start. */
  private readonly given: Set<string>;
  /** The links that lead to each folder. */
  private readonly links = new Map<string, string[]>();

  constructor(
    private readonly accesses: FileAccesses,
    private readonly setting: Setting,
  ) {
    const { tree } = accesses;
    const { cwd } = setting;
    const own = new Set(setting.own.flatMap((folder) => [folder, tree.resolve(folder).entry.path]));
    this.realCwd = tree.resolve(cwd).entry.path;
    this.given = new Set([cwd, this.realCwd, ...own].flatMap((folder) => [...upFrom(folder)]));
    const ownFolders = [...own];
    // What the part was given as a link is its own too.
    for (const [{ path, isOwn }, target] of tree.links) {
      const isGiven = !isOwn && ownFolders.some((folder) => isWithin(path, folder));
      if (isGiven && !this.given.has(target.path)) own.add(target.path);
    }
    const home = toBytes(resolve(homedir()));
    this.places = new Places([cwd, this.realCwd], [home, tree.resolve(home).entry.path], own);
    for (const [{ path }, target] of tree.links) {
      if (!target.hasNoContent || this.given.has(path) || this.places.of(path) !== 'user') continue;
      this.links.set(target.path, [...(this.links.get(target.path) ?? []), path]);
    }
  }

  async make(): Promise<Pick<Observed, 'reads' | 'listings' | 'writes'>> {
    const { tree } = this.accesses;
    const [reads, listings, writes] = [new Map<string, Read>(), new Map<string, Listing>(), new Map<string, Write>()];
    const sources = new Sources(this.setting.text, () => this.ownFiles());
    const [newFiles, inDoubt] = [new Set<Entry>(), settleDatabases(this.accesses, this.setting.startedAt)];
    await each(tree.root.all(), (entry) => {
      if (!entry.how) return;
      const wasUnknown = entry.existed === undefined;
      const how = netChange(entry, this.setting.startedAt);
      if ((wasUnknown && entry.existed === false) || (!how && entry.how === 'removed')) newFiles.add(entry);
      if (!how || this.places.of(entry.path) === 'ignored') return;
      this.put(writes, {
        path: entry.path,
        how,
        ...(entry.how === 'created' && !entry.isRandomAccess && statsOf(entry.path)?.isFile() && { isWhole: true }),
        ...(entry.wasRead && !entry.hasNoContent && { wasRead: true }),
        ...(inDoubt.includes(entry) && !sources.loadsInHaste() && { isInDoubt: true }),
      });
    });

    for (const link of tree.leftLinks) this.accesses.reads.set(link.path, tree.links.get(link)!);
    await each(this.accesses.reads, ([named, entry]) => {
      if (newFiles.has(entry) || (entry.isOwn && named !== entry.path && !this.counts(named))) return;
      const kind = entry.hasNoContent ? 'existence' : 'content';
      for (const path of this.spellings(this.counts(named) ? named : entry.path)) {
        if (this.given.has(path)) continue;
        if (this.places.of(path) === 'packages' && (entry.hasNoContent || !entry.existed)) continue;
        this.put(reads, {
          path,
          kind,
          ...(entry.existed && kind === 'content' && !statsOf(entry.path) && { isGone: true }),
        });
      }
    });

    let imported: string[] | undefined;
    await each(this.accesses.listings, ([folder, sought]) => {
      if (sought?.delete(ANY_MODULE)) for (const name of (imported ??= sources.imports())) sought.add(name);
      const only = sought && (sought.has(ANY_MODULE) ? [ANY_MODULE] : [...sought].map(toText).sort());
      for (const path of this.spellings(folder.path)) this.put(listings, { path, ...(only && { only }) });
    });
    const sorted = <Item>(items: Map<string, Item>): Item[] => [...items.keys()].sort().map((path) => items.get(path)!);
    return { reads: sorted(reads), listings: sorted(listings), writes: sorted(writes) };
  }

  /** What the command read of the user's files and of its own. */
  private ownFiles(): string[] {
    const isOwn = (path: string): boolean =>
      this.places.of(path) === 'user' || this.setting.own.some((folder) => isWithin(path, folder));
    return [...this.accesses.reads.values()].flatMap(({ path, existed }) => (existed && isOwn(path) ? path : []));
  }

  private counts(path: string): boolean {
    return ['user', 'packages'].includes(this.places.of(path));
  }

  /**
   * After `cd latest` or `realpath latest`, calls name only the link's target. The path through the link counts too,
   * since the link may come to point elsewhere.
   */
  private spellings(path: string): string[] {
    const paths = [path];
    for (const folder of this.links.size ? upFrom(path) : []) {
      for (const link of this.links.get(folder) ?? []) paths.push(link + path.slice(folder.length));
    }
    return paths.filter((it) => this.counts(it));
  }

  /** Under the command's folder, a path begins with that folder as it was given. */
  private put<Item extends { path: string }>(items: Map<string, Item>, item: Item): void {
    const { realCwd, setting } = this;
    const path = toText(isWithin(item.path, realCwd) ? setting.cwd + item.path.slice(realCwd.length) : item.path);
    items.set(path, { ...item, path });
  }
}
