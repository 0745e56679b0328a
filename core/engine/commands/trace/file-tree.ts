// The files that a command has named, and what it has done to each so far.
import { lstatSync, readlinkSync, type Stats } from 'node:fs';
import { onDisk } from './byte-paths';
import type { Write } from './observed';

const MOST_LINKS = 40;

export function statsOf(path: string): Stats | undefined {
  try {
    return lstatSync(onDisk(path), { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** A file's times may lag by a tick of the kernel's clock, or by two seconds where they are whole seconds. */
export const isSince = (ms: number, time: number, tickMs = 20): boolean => ms >= time - (ms % 1000 ? tickMs : 2000);

function linkAt(path: string): string | undefined {
  try {
    return readlinkSync(onDisk(path), 'latin1');
  } catch {
    return undefined;
  }
}

/** A place in the file system, with no link on the way to it. */
export class Entry {
  children?: Map<string, Entry>;
  /** What it points to, if it is a link. */
  link?: string;
  /** A folder, a pipe or the like. */
  hasNoContent = false;
  /** The command decided what is here, so reading it tells nothing of the world. */
  isOwn: boolean;
  /** Whether it was there before the command, if a call has shown that. */
  existed?: boolean;
  how?: Write['how'];
  /** It was only opened for writing, which may have made it, changed it or done neither. Its times will tell. */
  onlyOpened = false;
  /** Only its mode, owner or times were changed. */
  onlyAttributes = false;
  /** The command opened it for reading, or moved it away, before it had made it. */
  wasRead = false;
  /** The command made it to be read and written at any place, as a database is. */
  isRandomAccess = false;
  /** How often the command had it flushed to the disk. */
  syncs = 0;

  constructor(
    readonly path: string,
    readonly parent?: Entry,
  ) {
    this.isOwn = parent?.isOwn ?? false;
    if (this.isOwn) this.existed = false;
    // The links in these would be ours, not the command's.
    if (this.isOwn || /^\/(proc|dev(?!\/shm\b))\//.test(path)) return;
    const stats = statsOf(path);
    if (stats?.isSymbolicLink()) this.link = linkAt(path);
    else this.hasNoContent = stats?.isFile() === false;
  }

  child(name: string): Entry {
    let child = (this.children ??= new Map<string, Entry>()).get(name);
    if (!child) this.children.set(name, (child = new Entry(`${this.parent ? this.path : ''}/${name}`, this)));
    return child;
  }

  /** It was made, or replaced whole. */
  create(link?: string): void {
    Object.assign(this, { how: 'created', isOwn: true, onlyOpened: false, onlyAttributes: false, link });
  }

  /** It was made by a call that fails if something is there. */
  createNew(link?: string): void {
    this.existed ??= false;
    this.create(link);
  }

  alter(how: 'appended' | 'changed', isOfAttributes = false): void {
    this.onlyAttributes = isOfAttributes && (!this.how || this.onlyAttributes);
    if (this.how !== 'created' && this.how !== 'changed') this.how = how;
  }

  remove(): void {
    this.existed ??= !this.isOwn;
    Object.assign(this, { how: 'removed', isOwn: true, onlyOpened: false, onlyAttributes: false, link: undefined });
  }

  moveTo(to: Entry): void {
    if (to === this) return;
    this.wasRead ||= !this.isOwn;
    to.create(this.link);
    Object.assign(to, { isOwn: this.isOwn, hasNoContent: this.hasNoContent, isRandomAccess: false });
    for (const [name, child] of this.children ?? []) {
      if (child.how && child.how !== 'removed') child.moveTo(to.child(name));
    }
    this.remove();
  }

  *all(): Generator<Entry> {
    yield this;
    for (const child of this.children?.values() ?? []) yield* child.all();
  }
}

export interface Resolved {
  /** As the command named it, but with no `..`, and through no link of the command's own making. */
  named: string;
  entry: Entry;
}

export class FileTree {
  readonly root = new Entry('/');
  /** The links that were there before the command, and that it went through, each with where it led. */
  readonly links = new Map<Entry, Entry>();
  /** Those of them that a `..` came after, which no path then names. */
  readonly leftLinks = new Set<Entry>();

  /** Walks an absolute path as the kernel does. */
  resolve(path: string, followsLast = true, budget = { links: MOST_LINKS }): Resolved {
    const names = path.split('/');
    let entry = this.root;
    // Set once the path has gone through a link, and so differs from the entry's.
    let named: string | undefined;
    const crossed: Entry[] = [];
    for (let at = 0; at < names.length; at++) {
      const name = names[at];
      if (name === '' || name === '.') continue;
      if (name === '..') {
        for (const link of crossed) this.leftLinks.add(link);
        [entry, named] = [entry.parent ?? entry, undefined];
        continue;
      }
      const next = entry.child(name);
      if (named) named += `/${name}`;
      if (next.link === undefined || (at === names.length - 1 && !followsLast) || budget.links-- <= 0) {
        entry = next;
        continue;
      }
      const target = this.resolve(next.link.startsWith('/') ? next.link : `${entry.path}/${next.link}`, true, budget);
      entry = target.entry;
      if (next.isOwn) named = target.named;
      else {
        named ??= next.path;
        crossed.push(next);
        this.links.set(next, entry);
      }
    }
    return { named: named ?? entry.path, entry };
  }
}
