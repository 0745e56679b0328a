// Which files count.
import { dirname } from 'node:path';
import { kept } from '../../../base/kept';
import { isWithin } from '../../store/input-roots';
import { statsOf } from './file-tree';

/**
 * - `ignored`: the part's own folders, caches, devices and the home folder's hidden files.
 * - `system`: the system's or an interpreter's own folders. Reading there doesn't count, but writing does.
 * - `packages`: a conda or Python environment under the command's folder. The files that were found there count,
 *   and its listings show a new package, so the thousands of searches in vain are left out.
 * - `user`: all else, `node_modules` included.
 */
export type Place = 'ignored' | 'system' | 'packages' | 'user';

export const CACHE = /(^|\/)(__pycache__|\.(pytest|mypy|ruff)_cache|node_modules\/\.cache)(\/|$)/;
/** /dev/shm is a temporary folder like any other, but for the semaphores and shared memory that libraries keep there. */
const VOLATILE =
  /^\/(proc|sys|dev(?!\/shm\/(?!sem\.|psm_|pym-|__KMP|torch_|nccl-|\.))|var\/(cache|run|lock)|run(?!\/media\/))(\/|$)/;
const SYSTEM = new RegExp(
  `^/(${[
    '(usr/(local/)?)?(s?bin|lib(32|64|x32|exec)?|share|include|etc|games|pyvenv\\.cfg)',
    'usr/local/go|var/lib/(dpkg|apt|rpm|sss)|nix/store|snap|home/linuxbrew',
  ].join('|')})(/|$)`,
);
/** A folder with one of these is where conda, Python, Node or R is installed. */
const MARKERS = ['conda-meta', 'pyvenv.cfg', 'bin/pydoc3', 'include/node/node.h', 'lib/R/etc/Renviron'];
const INSTALLED =
  /\/(s?bin|condabin|lib(64|exec)?|include|share|etc|ssl|var|fonts|conda-meta|pyvenv\.cfg|\w+-conda-[\w-]+)(?=\/|$)/g;
const LIBRARY = /\/(lib(64)?\/python[\d.]+\/site-packages|R\/[\w-]+-library)(\/|$)/;

export class Places {
  private readonly prefixes = new Map<string, { isPrefix: boolean }>();

  /** The command's folder and the home folder each come as they were named and as they really are. */
  constructor(
    private readonly cwds: readonly string[],
    private readonly homes: readonly string[],
    private readonly own: ReadonlySet<string>,
  ) {}

  of(path: string): Place {
    for (let above = path; above !== '/'; above = dirname(above)) if (this.own.has(above)) return 'ignored';
    const cwd = this.cwds.find((folder) => folder !== '/' && isWithin(path, folder));
    if (CACHE.test(path.slice(cwd?.length))) return 'ignored';
    if (cwd) {
      if (this.homes.includes(cwd) && isWithin(path, `${cwd}/.cache`)) return 'ignored';
      return this.isInstalled(path) ? 'packages' : 'user';
    }
    if (VOLATILE.test(path) && !this.isBesideProject(path, VOLATILE.exec(path)![0])) return 'ignored';
    const home = this.homes.find((folder) => path.startsWith(`${folder}/.`));
    if (home && !this.isBesideProject(path, `${home}/`)) return 'ignored';
    if (SYSTEM.test(path) && !this.isBesideProject(path, SYSTEM.exec(path)![0])) return 'system';
    if (!this.isInstalled(path)) return 'user';
    return path.includes('/var/cache/') ? 'ignored' : 'system';
  }

  /** A project in ~/.jobs/sales/graph or /usr/share/sales/graph may have its files anywhere in .jobs or sales. */
  private isBesideProject(path: string, root: string): boolean {
    const top = root + path.slice(root.length).split('/', 1)[0];
    return this.cwds.some((cwd) => isWithin(cwd, top));
  }

  private isInstalled(path: string): boolean {
    for (const { index } of path.matchAll(INSTALLED)) {
      const prefix = path.slice(0, index);
      // After `python -m venv .`, bin/ and lib/ may hold the user's own scripts.
      if (this.cwds.some((cwd) => isWithin(cwd, prefix))) continue;
      const look = (): { isPrefix: boolean } => ({ isPrefix: MARKERS.some((name) => statsOf(`${prefix}/${name}`)) });
      if (kept(this.prefixes, prefix, look).isPrefix) return true;
    }
    return LIBRARY.test(path);
  }
}
