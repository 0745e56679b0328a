// Tells Python's search for imports from a script's own listing of a folder. importlib makes these calls:
//
//   stat FOLDER                      for each folder on sys.path in turn, and three times if it is new to the process
//   list FOLDER                      if it is new, or has changed
//   stat FOLDER/m.py, twice          in the folder that has the module
//   open FOLDER/__pycache__/m.*.pyc
//
// A listing is a search only if the calls before and after it fit. Any doubt makes it an ordinary listing.
import { dirname } from 'node:path';

export const ANY_MODULE = '*';

const STANDARD_LIBRARY = /\/lib(64)?\/python\d\.\d+t?$/;
const INSTALLED = /\/lib(64)?\/python[\d.]+t?(\/(lib-dynload|(site|dist)-packages))?$/;
const MODULE =
  /^(.*?)\/(?:([^/]+)\/__pycache__\/__init__\.[^/]+\.pyc|__pycache__\/([^/.]+)\.[^/]+\.pyc|(\w+)\.[^/]*so)$/;
const STATS_OF_NEW_FOLDER = 3;

interface Folder {
  /** How many searches went on from it to the standard library. */
  passes: number;
  gaveModule: boolean;
  sought: Set<string>;
}

/** What one program has shown of its search path. Its threads and forks share that. */
export class SearchPath {
  readonly folders = new Map<string, Folder>();
  /** The folders of scripts, and the working folder: those that Python itself puts first on sys.path. */
  readonly firsts: Set<string>;

  constructor(cwd: string) {
    this.firsts = new Set([cwd]);
  }

  /** Each folder, with the modules sought in it. Undefined if nothing has borne out that it was searched. */
  *listings(): Generator<[string, ReadonlySet<string> | undefined]> {
    for (const [path, { passes, gaveModule, sought }] of this.folders) {
      yield [
        path,
        this.firsts.has(path) ? sought : gaveModule || passes > 1 ? new Set([ANY_MODULE, ...sought]) : undefined,
      ];
    }
  }
}

/** Follows one thread's searches. */
export class ImportSearch {
  private readonly folders: SearchPath['folders'];
  private readonly firsts: SearchPath['firsts'];
  /** The folders that the search under way has been through, and whether it listed each. */
  private readonly visited = new Map<string, 'stat' | 'first listing' | 'later listing'>();
  private last = { path: '', stats: 0 };
  private opened?: string;

  /** @param onListing Hears of each listing that was no search. */
  constructor(
    { folders, firsts }: SearchPath,
    private readonly onListing: (folder: string) => void,
  ) {
    [this.folders, this.firsts] = [folders, firsts];
  }

  stat(path: string): void {
    // Python is about to make that folder.
    if (this.last.path === `${path}/__pycache__`) return this.other();
    this.last = { path, stats: this.last.path === path ? this.last.stats + 1 : 1 };
    this.opened = undefined;
    if (this.visited.has(path)) this.other(this.last);
    if (this.folders.has(path)) this.visited.set(path, 'stat');
    else if (STANDARD_LIBRARY.test(path)) this.pass();
  }

  openFolder(path: string): void {
    const stats = this.last.path === path ? this.last.stats : 0;
    this.last = { path: '', stats: 0 };
    const isKnown = this.folders.has(path);
    if (INSTALLED.test(path)) return;
    if (stats < (isKnown ? 1 : STATS_OF_NEW_FOLDER)) return this.other();
    if (!isKnown) this.folders.set(path, { passes: 0, gaveModule: false, sought: new Set() });
    this.visited.set(path, isKnown ? 'later listing' : 'first listing');
    this.opened = path;
  }

  list(path: string): void {
    if (path !== this.opened) this.onListing(path);
  }

  openFile(path: string): void {
    const [, source, ...names] = (this.visited.size && MODULE.exec(path)) || [];
    if (path.endsWith('.py') && !this.folders.size) this.firsts.add(dirname(path));
    if (source === undefined) return this.other();
    const isImport = this.last.stats === 2 || path.endsWith('.so');
    for (const [folder, how] of this.visited) {
      const facts = this.folders.get(folder)!;
      const isHere = folder === source && (isImport || how === 'first listing');
      facts.gaveModule ||= isHere;
      // If it came from elsewhere, this may be the next search, after one that failed.
      facts.sought.add(isHere || INSTALLED.test(source) ? names.find(Boolean)! : ANY_MODULE);
      if (isHere || how === 'first listing') this.visited.set(folder, 'stat');
    }
    this.leave();
  }

  /** Any other call ends the search under way. It found nothing, so what it sought is unknown. */
  other(last = { path: '', stats: 0 }): void {
    for (const folder of this.visited.keys()) this.folders.get(folder)!.sought.add(ANY_MODULE);
    this.leave();
    this.last = last;
  }

  /** The search has reached the standard library, so the folders on its way are on sys.path. */
  private pass(): void {
    for (const [path, how] of this.visited) {
      const folder = this.folders.get(path)!;
      // A package's folder is never on that way: the script listed it, and then began an import.
      if (how === 'later listing' && !folder.passes && !this.firsts.has(path)) continue;
      folder.passes++;
      this.visited.set(path, 'stat');
    }
  }

  private leave(): void {
    for (const [folder, how] of this.visited) if (how !== 'stat') this.onListing(folder);
    this.visited.clear();
    [this.last, this.opened] = [{ path: '', stats: 0 }, undefined];
  }
}
