import { mkdir, readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { diskCodeOf } from '../../base/disk-errors';
import { InputError } from '../../base/errors';
import type { Cloud } from '../bucket/cloud';
import { FolderShelf } from '../store/folder-shelf';
import { FolderStore } from '../store/folder-store';
import { createIdentity, readIdentity } from '../store/identity';
import { InputRoots } from '../store/input-roots';
import { LocalInputs } from '../store/local-inputs';
import { isUrl, resolvePattern } from '../store/pattern';
import { Scratch } from '../store/scratch';
import { type Backing, ShelvedWorkspace } from '../store/shelved-workspace';
import type { Inputs, InputSource, StorageOptions, Unconfined, Workspace } from '../store/workspace';
import { assertWritable } from './state';

/** Opens the workspace in a folder or a bucket for writing, creating it if need be. */
export async function openWorkspace(location: string, options: StorageOptions = {}): Promise<Workspace> {
  const storage = new Storage(options);
  const backing = await storage.backing(location);
  await backing.scratch.sweep();
  const workspace = storage.workspace((await readIdentity(backing.store)) ?? (await create(backing)), backing);
  await mkdir(workspace.localFolder, { recursive: true }).catch(unwritable(workspace.localFolder, '--cache-dir'));
  await assertWritable(workspace);
  return workspace;
}

/** For commands that only read: creates no workspace, and is undefined where there is none. */
export async function findWorkspace(location: string, options: StorageOptions = {}): Promise<Workspace | undefined> {
  const storage = new Storage(options);
  const backing = await storage.backing(location);
  const id = await readIdentity(backing.store);
  return id === undefined ? undefined : storage.workspace(id, backing);
}

/** The user's files, with no workspace. */
export function openInputs(options: StorageOptions = {}): Inputs {
  return new Storage(options).inputs();
}

/** Sends paths to the disk and URLs to the cloud, whose code is loaded only for the first URL. */
class Storage {
  private connected?: Promise<Cloud>;

  constructor(private readonly options: StorageOptions) {}

  async backing(location: string): Promise<Backing> {
    if (isUrl(location)) return (await this.cloud()).backing(location);
    const folder = resolvePattern('.', location);
    const scratch = new Scratch(folder);
    const store = new FolderStore(folder, scratch);
    return { location: folder, localFolder: () => folder, scratch, store, shelf: new FolderShelf(scratch.home) };
  }

  workspace(id: string, backing: Backing): Workspace {
    // A bucket's scratch is in a cache, which may be deleted at any time.
    if (!isUrl(backing.location)) backing.scratch.home.holds(id);
    const home = backing.localFolder(id);
    const unconfined: Unconfined = {
      inputs: this.inputs(home, new InputRoots()),
      prefix: async (url) => (await this.cloud()).prefix(url),
    };
    const roots = new InputRoots(this.options.inputRoots);
    return new ShelvedWorkspace(id, backing, roots, this.inputs(home, roots), unconfined);
  }

  inputs(home?: string, roots = new InputRoots(this.options.inputRoots)): Inputs {
    const local = new LocalInputs(roots, home);
    const inputsFor = async (path: string): Promise<InputSource> =>
      isUrl(path) ? (await this.cloud()).inputs(roots) : local;
    return {
      list: async (pattern, ...rest) => (await inputsFor(pattern)).list(pattern, ...rest),
      withFile: async (file, use, signal) => (await inputsFor(file.path)).withFile(file, use, signal),
      withStart: async (file, use, signal) => (await inputsFor(file.path)).withStart(file, use, signal),
      checkSite: (url) => roots.checkSite(url),
    };
  }

  private cloud(): Promise<Cloud> {
    return (this.connected ??= import('../bucket/cloud').then(({ Cloud }) => new Cloud(this.options)));
  }
}

async function create({ store, location }: Backing): Promise<string> {
  const isNewFolder = !isUrl(location) && !(await readdir(location).catch(() => [])).length;
  const id = await createIdentity(store).catch(unwritable(location, '--workspace'));
  // Never in a folder that has the user's own files.
  if (isNewFolder) await writeFile(join(location, '.gitignore'), '*\n').catch(() => {});
  return id;
}

function unwritable(folder: string, flag: string): (error: unknown) => never {
  return (error) => {
    const code = diskCodeOf(error);
    if (!['EACCES', 'EPERM', 'EROFS', 'ENOTDIR', 'EEXIST', 'ENOENT'].includes(code)) throw error;
    throw new InputError(
      `No folder can be made here (${code === 'EROFS' ? 'the disk is read-only' : code}).`,
      `Give ${flag} a folder that you can write to.`,
      {
        file: folder,
      },
    );
  };
}
