// What each system call does to the files that it names.

export type Action =
  'open' | 'stat' | 'run' | 'chdir' | 'list' | 'change' | 'make' | 'remove' | 'rename' | 'link' | 'symlink' | 'sync';

export interface FileCall {
  action: Action;
  /**
   * A letter for each of its first arguments: `p` for a path, `d` for the folder that the next path starts from,
   * `f` for an open file, and `-` for any other.
   */
  layout: string;
}

/** Those that end in 32 or 64 are of 32-bit programs. */
const LAYOUTS: Record<Action, Record<string, string>> = {
  open: { 'open creat': 'p', 'openat openat2': 'dp' },
  stat: {
    'stat lstat stat64 lstat64 access readlink': 'p',
    'newfstatat fstatat64 statx faccessat faccessat2 readlinkat': 'dp',
  },
  run: { execve: 'p', execveat: 'dp' },
  chdir: { chdir: 'p', fchdir: 'f' },
  list: { 'getdents getdents64': 'f' },
  change: {
    'chmod chown lchown chown32 lchown32 truncate truncate64 utime utimes setxattr lsetxattr removexattr': 'p',
    'fchmodat fchmodat2 fchownat utimensat futimesat': 'dp',
    'fchmod fchown fchown32 fsetxattr fremovexattr': 'f',
  },
  make: { 'mkdir mknod': 'p', 'mkdirat mknodat': 'dp' },
  remove: { 'unlink rmdir': 'p', unlinkat: 'dp' },
  rename: { rename: 'pp', 'renameat renameat2': 'dpdp' },
  link: { link: 'pp', linkat: 'dpdp' },
  symlink: { symlink: '-p', symlinkat: '-dp' },
  sync: { 'fsync fdatasync': 'f' },
};

export const FILE_CALLS = new Map<string, FileCall>(
  Object.entries(LAYOUTS).flatMap(([action, layouts]) =>
    Object.entries(layouts).flatMap(([names, layout]) =>
      names.split(' ').map((name) => [name, { action: action as Action, layout }] as const),
    ),
  ),
);
