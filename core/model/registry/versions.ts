import { InputError } from '../../base/errors';
import { parseJson } from '../../base/json';
import type { Store } from '../../engine/store/store';
import { faultOf } from '../scoring/check';
import type { ModelFile } from '../scoring/model-file';
import { findModel, findRecord, isNewerModel, parseModel, parseRecord } from './document';
import { versionFolder, versionKey } from './layout';
import { VERSION_FILES, type VersionFile, type VersionRecord } from './records';

export interface Version {
  record: VersionRecord;
  model: ModelFile;
}

async function readFileOf<T>(
  store: Store,
  name: string,
  version: number,
  kind: VersionFile,
  parse: (bytes: Uint8Array, file: string) => T,
): Promise<T> {
  const key = versionKey(name, version, kind);
  const [found, file] = [await store.read(key), store.locate(key)];
  if (found) return parse(found.bytes, file);
  throw new InputError(`This file of ${name}@${version} is missing.`, 'Restore it, or use another version.', { file });
}

export const readModel = (store: Store, name: string, version: number): Promise<ModelFile> =>
  readFileOf(store, name, version, 'model', parseModel);

export async function readVersion(store: Store, name: string, version: number): Promise<Version> {
  const [record, model] = await Promise.all([
    readFileOf(store, name, version, 'record', parseRecord),
    readModel(store, name, version),
  ]);
  return { record, model };
}

/** What is left of a version whose files somebody may have deleted or damaged. */
export async function findVersion(store: Store, name: string, version: number): Promise<Partial<Version>> {
  const find = async <T>(kind: VersionFile, parse: (bytes: Uint8Array | undefined, file: string) => T): Promise<T> => {
    const key = versionKey(name, version, kind);
    return parse((await store.read(key))?.bytes, store.locate(key));
  };
  const [record, model] = await Promise.all([find('record', findRecord), find('model', findModel)]);
  return { record, model };
}

/** The last of the versions whose model file is neither missing nor damaged. A newer release's counts as sound. */
export async function lastSound(store: Store, name: string, versions: readonly number[]): Promise<number | undefined> {
  for (const version of versions.toReversed()) {
    const model = parseJson((await store.read(versionKey(name, version, 'model')))?.bytes);
    if (isNewerModel(model) || !faultOf(model)) return version;
  }
  return undefined;
}

export async function hasEveryFile(store: Store, name: string, version: number): Promise<boolean> {
  const present = new Set((await store.list(`${versionFolder(name, version)}/`)).map(({ key }) => key.split('/')[3]));
  return Object.values(VERSION_FILES).every((file) => present.has(file));
}

export function locateFiles(
  store: Store,
  name: string,
  version: number,
): Record<Exclude<VersionFile, 'record'>, string> {
  const locate = (file: VersionFile): string => store.locate(versionKey(name, version, file));
  return { model: locate('model'), sample: locate('sample'), report: locate('report') };
}
