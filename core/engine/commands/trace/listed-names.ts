import { readdir } from 'node:fs/promises';
import { codeOf } from '../../../base/errors';
import { onDisk, toBytes, toText } from './byte-paths';
import { statsOf } from './file-tree';
import type { Listing } from './observed';
import { CACHE } from './places';
import { ANY_MODULE } from './python-imports';

/** Whether Python would import this file or package for one of the modules. */
function isModule(folder: string, name: string, modules: readonly string[]): boolean {
  const [, module, ending] = /^([^.]+)(\.pyc?|(?:\.[^.]+)?\.so)?$/.exec(name) ?? [];
  if (!module || !(modules.includes(ANY_MODULE) || modules.includes(toText(module)))) return false;
  return ending !== undefined || statsOf(`${folder}/${name}/__init__.py`) !== undefined;
}

/** The names that a listed folder now has and that count, sorted. Undefined if there is no such folder. */
export async function namesIn({ path, only }: Listing): Promise<string[] | undefined> {
  const folder = toBytes(path);
  const names = await readdir(onDisk(folder), 'latin1').catch((error: unknown) => {
    if (codeOf(error) !== 'ENOENT' && codeOf(error) !== 'ENOTDIR') throw error;
  });
  if (!names) return undefined;
  return names
    .filter((name) => (only ? isModule(folder, name, only) : !CACHE.test(name)))
    .map(toText)
    .sort();
}
