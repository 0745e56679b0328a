import { InputError } from '../../base/errors';
import { parseJson } from '../../base/json';
import { newerFormat } from '../../engine/store/manifest';
import { MODEL_FORMAT, faultOf } from '../scoring/check';
import type { ModelFile } from '../scoring/model-file';
import type { Ledger, VersionEntry, VersionRecord } from './records';

const FORMAT = 1;

/** One of the registry's own files, or undefined if it is missing or damaged. One from a newer release is refused. */
export function findDocument(bytes: Uint8Array | undefined, file: string): object | undefined {
  const document = parseJson(bytes) as { format?: unknown } | undefined;
  const format = document?.format;
  if (typeof format === 'number' && format > FORMAT) throw newerFormat(file, format);
  return format === FORMAT ? document : undefined;
}

const isList = (value: unknown, accepts: (item: unknown) => boolean = Boolean): boolean =>
  Array.isArray(value) && value.every(accepts);

function isEntry(value: unknown): boolean {
  const { version, data, settings, metrics, verdict } = (value ?? {}) as Partial<VersionEntry>;
  return Number.isInteger(version) && typeof settings?.formula === 'string' && [data, metrics, verdict].every(Boolean);
}

/** A version.json, or undefined if it is missing or damaged. */
export function findRecord(bytes: Uint8Array | undefined, file: string): VersionRecord | undefined {
  const record = findDocument(bytes, file) as VersionRecord | undefined;
  if (!record || !isEntry(record)) return undefined;
  const { rows, fit, periods, months, changes, warnings, oddMonths } = record;
  const lists = [months, changes, warnings, oddMonths];
  return [rows, fit, periods].every(Boolean) && lists.every((list) => isList(list)) ? record : undefined;
}

function refuseDamaged(file: string, remedy = 'Restore it from a copy.'): never {
  throw new InputError('This file is damaged.', remedy, { file });
}

export const parseDocument = <T extends { format: 1 }>(bytes: Uint8Array, file: string): T =>
  (findDocument(bytes, file) as T | undefined) ?? refuseDamaged(file);

export const parseRecord = (bytes: Uint8Array, file: string): VersionRecord =>
  findRecord(bytes, file) ?? refuseDamaged(file);

export function parseLedger(bytes: Uint8Array, file: string): Ledger {
  const ledger = findDocument(bytes, file) as Ledger | undefined;
  const isWhole = ({ name, lastNumber, versions, champions, decisions }: Ledger): boolean =>
    typeof name === 'string' &&
    Number.isInteger(lastNumber) &&
    isList(versions, isEntry) &&
    isList(champions, (champion) => versions.some(({ version }) => version === champion)) &&
    isList(decisions);
  if (ledger && isWhole(ledger)) return ledger;
  return refuseDamaged(
    file,
    "Restore it from a copy, or delete it, and it will be rebuilt from the versions' folders.",
  );
}

export const isNewerModel = (model: unknown): boolean =>
  Number((model as ModelFile | undefined)?.format) > MODEL_FORMAT;

/** A model.json, or undefined if it is missing or damaged. One from a newer release is refused. */
export function findModel(bytes: Uint8Array | undefined, file: string): ModelFile | undefined {
  const model = parseJson(bytes) as ModelFile | undefined;
  if (model && isNewerModel(model)) throw newerFormat(file, model.format);
  return faultOf(model) ? undefined : model;
}

export function parseModel(bytes: Uint8Array, file: string): ModelFile {
  const model = parseJson(bytes);
  const fault = faultOf(model);
  if (fault) throw new InputError(...fault, { file });
  return model as ModelFile;
}

export const documentText = (document: object): string => `${JSON.stringify(document, null, 2)}\n`;
