import { InputError } from '../../base/errors';
import type { Store } from '../../engine/store/store';
import { faultOf } from '../scoring/check';
import type { ModelFile } from '../scoring/model-file';
import { findDocument, parseDocument, parseModel } from './document';
import { versionFolder, versionKey } from './ledger';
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
    readFileOf(store, name, version, 'record', parseDocument<VersionRecord>),
    readModel(store, name, version),
  ]);
  return { record, model };
}

/** What is left of a version whose files somebody may have deleted or damaged. */
export async function findVersion(store: Store, name: string, version: number): Promise<Partial<Version>> {
  const [record, model] = await Promise.all(
    (['record', 'model'] as const).map(async (file) => {
      const key = versionKey(name, version, file);
      return findDocument((await store.read(key))?.bytes, store.locate(key));
    }),
  );
  return { record: record as VersionRecord | undefined, model: faultOf(model) ? undefined : (model as ModelFile) };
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
