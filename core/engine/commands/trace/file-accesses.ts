// Applies a command's calls on files to a tree of them, and notes what it read and listed.
import { closeSync, openSync, readdirSync, readSync } from 'node:fs';
import { onDisk } from './byte-paths';
import type { FileCall } from './file-calls';
import { FileTree, statsOf, type Entry, type Resolved } from './file-tree';
import { ImportSearch, SearchPath } from './python-imports';
import { argumentsOf, pathOfDescriptor, stringIn, type Call } from './strace-log';
import type { Thread } from './threads';

const FOLLOWS_NO_LINK = ['make', 'remove', 'rename', 'link', 'symlink'];

/** The kernel opens a script's interpreter itself, so no call shows it. */
function interpreterOf(path: string): string | undefined {
  if (!statsOf(path)?.isFile()) return undefined;
  try {
    const [descriptor, head] = [openSync(onDisk(path), 'r'), Buffer.alloc(256)];
    const length = readSync(descriptor, head);
    closeSync(descriptor);
    return /^#![ \t]*([^ \t\n]+)/.exec(head.toString('latin1', 0, length))?.[1];
  } catch {
    return undefined;
  }
}

export const absolute = (path: string, from: string): string => (path.startsWith('/') ? path : `${from}/${path}`);

export class FileAccesses {
  readonly tree = new FileTree();
  /** By the path as it was named. */
  readonly reads = new Map<string, Entry>();
  /** Each with the modules sought in it, if it was only searched for imports. */
  readonly listings = new Map<Entry, Set<string> | undefined>();
  private readonly searches = new Map<Thread, ImportSearch>();
  private readonly searchPaths = new Set<SearchPath>();

  add(call: Call, { action, layout }: FileCall, thread: Thread): void {
    const given = argumentsOf(call, layout.length + 1);
    const [path, second] = this.pathsIn(given, layout, thread);
    // An empty path stands for a file that is already open.
    if (path === undefined || (action === 'stat' && given[layout.length - 1].length <= 2)) return;
    const flags = call.text.slice(call.text.lastIndexOf('"'));
    const changesLink = action === 'change' && (call.name.startsWith('l') || flags.includes('AT_SYMLINK_NOFOLLOW'));
    const file = this.tree.resolve(path, !changesLink && !FOLLOWS_NO_LINK.includes(action));
    const { entry } = file;
    if (action === 'sync') return void entry.syncs++;
    const search = this.searchOf(thread);
    if (action === 'stat') search.stat(entry.path);
    else if (action !== 'open' && action !== 'list') search.other();

    // A call whose thread was killed may have had its effect.
    const failed = call.error !== undefined;
    if (action === 'open')
      return this.open(file, call.name === 'creat' ? 'O_WRONLY|O_CREAT|O_TRUNC' : flags, call, search);
    if (action === 'list') return search.list(entry.path);
    const to = second === undefined ? undefined : this.tree.resolve(second, false);
    if (failed || ['stat', 'run', 'chdir', 'rename', 'link'].includes(action)) this.read(file, call);
    if (failed) return to && this.read(to);

    if (action === 'run') this.run(entry, thread);
    else if (action === 'chdir') thread.process.cwd = entry.path;
    else if (action === 'remove') entry.remove();
    else if (action === 'link') to?.entry.createNew();
    else if (action === 'rename' && to) this.rename(file, to, flags);
    else if (action === 'change') {
      entry.alter('changed', !call.name.startsWith('truncate'));
      entry.onlyOpened &&= entry.existed === undefined;
    } else if (action === 'make') entry.createNew();
    else if (action === 'symlink') entry.createNew(stringIn(given[0]));
  }

  /** The thread has ended, or has become another program. */
  end(thread: Thread): void {
    this.searches.get(thread)?.other();
    this.searches.delete(thread);
    const { searchPath } = thread.process;
    if (searchPath?.folders.size) this.searchPaths.add(searchPath);
  }

  /** The log has ended. */
  finish(): void {
    for (const thread of this.searches.keys()) this.end(thread);
    for (const searchPath of this.searchPaths) for (const listing of searchPath.listings()) this.list(...listing);
  }

  /** The links that the command left in a folder are about to become copies, so all that they lead to is read. */
  followLinksIn(folder: string): void {
    const visited = new Set<Entry>();
    const visit = (path: string): void => {
      const file = this.tree.resolve(path);
      this.read(file);
      if (visited.has(file.entry) || !statsOf(file.entry.path)?.isDirectory()) return;
      visited.add(file.entry);
      this.list(file.entry.path);
      for (const name of readdirSync(onDisk(file.entry.path), 'latin1')) visit(`${path}/${name}`);
    };
    for (const { path, link } of [...this.tree.resolve(folder).entry.all()]) if (link !== undefined) visit(path);
  }

  private pathsIn(given: string[], layout: string, { process }: Thread): (string | undefined)[] {
    const paths = [];
    let from: string | undefined = process.cwd;
    for (let at = 0; at < layout.length; at++) {
      if (layout[at] === 'f') paths.push(pathOfDescriptor(given[at]));
      else if (layout[at] === 'd') {
        from = pathOfDescriptor(given[at]);
        // This also follows a working folder that has been renamed.
        if (given[at].startsWith('AT_FDCWD')) from = process.cwd = from ?? process.cwd;
      } else if (layout[at] === 'p') {
        const path = stringIn(given[at]) ?? '';
        const isFromNothing = !path.startsWith('/') && (from === undefined || (!path && layout[at - 1] !== 'd'));
        paths.push(isFromNothing ? undefined : path ? absolute(path, from!) : from);
      }
    }
    return paths;
  }

  private searchOf(thread: Thread): ImportSearch {
    let search = this.searches.get(thread);
    if (!search) {
      const searchPath = (thread.process.searchPath ??= new SearchPath(thread.process.cwd));
      search = new ImportSearch(searchPath, (folder) => this.list(folder));
      this.searches.set(thread, search);
    }
    return search;
  }

  private list(path: string, only?: ReadonlySet<string>): void {
    const folder = this.tree.resolve(path).entry;
    if (folder.isOwn) return;
    const earlier = this.listings.has(folder) ? this.listings.get(folder) : [];
    this.listings.set(folder, earlier && only && new Set([...earlier, ...only]));
  }

  /** @param call Given if it shows whether the file is there. */
  private read({ named, entry }: Resolved, call?: Call): void {
    // A link that was there before still decides which file that is.
    if (!entry.isOwn || named !== entry.path) this.reads.set(named, entry);
    if (entry.isOwn || entry.how || !call) return;
    if (!call.error || call.error === 'EEXIST') entry.existed = true;
    // Links are read a moment after the call, so one may have been made since.
    else if (call.error === 'ENOENT' && named === entry.path) entry.existed ??= false;
  }

  private open(named: Resolved, flags: string, call: Call, search: ImportSearch): void {
    const has = (flag: string): boolean => flags.includes(`O_${flag}`);
    // The descriptor tells where links led at that very moment, those in /proc and /dev too.
    const real = pathOfDescriptor(call.result) ?? named.entry.path;
    const entry = real === named.entry.path ? named.entry : this.tree.resolve(real, false).entry;
    const file = { named: named.named, entry };
    if (has('DIRECTORY') && !call.error) search.openFolder(entry.path);
    else search.openFile(entry.path);

    entry.wasRead ||= !call.error && !entry.isOwn && !has('WRONLY') && !has('CREAT') && !has('TRUNC') && !has('PATH');
    if (!call.error && has('RDWR')) entry.isRandomAccess = !has('TRUNC');
    if (has('TMPFILE')) return (entry.createNew(), entry.remove());
    if (call.error || has('PATH') || !(has('WRONLY') || has('RDWR') || has('CREAT'))) return this.read(file, call);
    const isNew = has('EXCL') || entry.how === 'removed' || (!entry.how && entry.existed === false);
    if (has('CREAT') && isNew) entry.existed ??= false;
    else if (!has('CREAT') && !entry.how) entry.existed ??= true;
    if (has('TRUNC') || (has('CREAT') && isNew)) {
      entry.create();
      if (has('APPEND') && !has('TRUNC')) entry.how = 'appended';
      return;
    }
    if (!has('WRONLY')) this.read(file);
    entry.onlyOpened ||= !entry.how;
    entry.alter(has('APPEND') ? 'appended' : 'changed');
  }

  private run(program: Entry, thread: Thread): void {
    this.end(thread);
    thread.process.searchPath = undefined;
    const interpreter = interpreterOf(program.path);
    if (interpreter) this.read(this.tree.resolve(absolute(interpreter, thread.process.cwd)));
  }

  private rename(from: Resolved, to: Resolved, flags: string): void {
    if (!flags.includes('RENAME_EXCHANGE')) return from.entry.moveTo(to.entry);
    for (const file of [from, to]) {
      this.read(file);
      Object.assign(file.entry, {
        how: 'changed',
        isOwn: false,
        onlyOpened: false,
        onlyAttributes: false,
        existed: true,
      });
    }
  }
}
