import type { Store } from '../../engine/store/store';
import { VERSION_FILES, type VersionFile } from './records';

export const MODELS = 'models';

export const ledgerKey = (name: string): string => `${MODELS}/${name}/registry.json`;
export const versionFolder = (name: string, version: number): string => `${MODELS}/${name}/v${version}`;
export const versionKey = (name: string, version: number, file: VersionFile): string =>
  `${versionFolder(name, version)}/${VERSION_FILES[file]}`;

/** The numbers of a name's version folders, listed in the ledger or not, in order. */
export async function versionFolders(store: Store, name: string): Promise<number[]> {
  const numbers = (await store.list(`${MODELS}/${name}/`)).map(({ key }) => /^v(\d+)$/.exec(key.split('/')[2])?.[1]);
  return [...new Set(numbers)]
    .filter(Boolean)
    .map(Number)
    .sort((a, b) => a - b);
}
