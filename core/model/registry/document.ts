import { InputError } from '../../base/errors';
import { parseJson } from '../../base/json';
import { newerFormat } from '../../engine/store/manifest';
import { faultOf } from '../scoring/check';
import type { ModelFile } from '../scoring/model-file';

const FORMAT = 1;

/** One of the registry's own files, or undefined if it is missing or damaged. One from a newer release is refused. */
export function findDocument(bytes: Uint8Array | undefined, file: string): object | undefined {
  const document = parseJson(bytes) as { format?: unknown } | undefined;
  const format = document?.format;
  if (typeof format === 'number' && format > FORMAT) throw newerFormat(file, format);
  return format === FORMAT ? document : undefined;
}

export function parseDocument<T extends { format: 1 }>(bytes: Uint8Array, file: string): T {
  const document = findDocument(bytes, file);
  if (document) return document as T;
  throw new InputError('This file is damaged.', 'Restore it from a copy.', { file });
}

export function parseModel(bytes: Uint8Array, file: string): ModelFile {
  const model = parseJson(bytes);
  const fault = faultOf(model);
  if (fault) throw new InputError(...fault, { file });
  return model as ModelFile;
}

export const documentText = (document: object): string => `${JSON.stringify(document, null, 2)}\n`;
