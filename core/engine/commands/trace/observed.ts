// Paths are absolute, and each list is sorted and has no repeats. byte-paths.ts says how a name that is not UTF-8 is spelled.

/** A file that was read, run, stat-ed or looked for, even in vain, before the command had made it. It may lead through links. */
export interface Read {
  path: string;
  /** `existence` for a folder, a pipe or a socket. A file that is absent has `content`. */
  kind: 'content' | 'existence';
  /** It was there, and has been removed since. */
  isGone?: boolean;
}

/** A folder whose names were listed. `namesIn` gives those that count. */
export interface Listing {
  path: string;
  /** If Python only searched it for imports: the modules that it sought, such as `json`, or `*` if it can't be told. */
  only?: string[];
}

/** The net change to a file or folder. */
export interface Write {
  path: string;
  /** `created` if it is new or was replaced whole, `changed` if it was altered in place, and `touched` if only its mode, owner or times were. */
  how: 'created' | 'appended' | 'changed' | 'touched' | 'removed';
  /** It is a file that was written from start to end, unlike a database. */
  isWhole?: boolean;
  /** The command read it first, as `sed -i` and `gunzip` do. */
  wasRead?: boolean;
  /** It is a SQLite database that changed, but that the command may only have queried. */
  isInDoubt?: boolean;
}

export interface Observed {
  reads: Read[];
  listings: Listing[];
  writes: Write[];
  /** Such as `10.0.0.7:5432`, `[::1]:80`, a Unix socket's path, or `@name` for an abstract one. */
  connections: string[];
  /** Why the lists may be incomplete, as a clause such as `it used Docker`. */
  unseen?: string;
}

export interface TraceOptions {
  /** Where the command starts. All that is under it counts, wherever it lies. */
  cwd: string;
  /** The part's own folders, which are left out. */
  own: readonly string[];
  /** The one of them whose links will be followed. */
  out?: string;
  /** The command's own words, which may hold a script. */
  text?: string;
}
