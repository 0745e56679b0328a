/* eslint-disable @typescript-eslint/no-require-imports -- Loaded late: they cost 60 ms, and most files need neither. */
import { isUtf8 } from 'node:buffer';

const iconv = (): typeof import('iconv-lite') => require('iconv-lite');
const jschardet = (): typeof import('jschardet') => require('jschardet');

/** Those that the bytes alone tell apart. Among the others, a few names in a table are too little to go by. */
const DETECTED = ['utf-8', 'utf-16', 'utf-16-le', 'utf-16-be', 'windows-1252'];

/**
 * The encoding of a text, or of its beginning.
 * @param legacy What it is if it isn't Unicode.
 */
export function encodingOf(bytes: Uint8Array, legacy = 'windows-1252'): string {
  if (isUtf8(bytes) && !bytes.includes(0)) return 'utf-8';
  const found = jschardet().detect(bytes, { detectEncodings: DETECTED }).encoding?.toLowerCase();
  if (found?.startsWith('utf')) return found;
  return isUtf8(bytes) ? 'utf-8' : legacy;
}

export const isEncoding = (name: string): boolean => iconv().encodingExists(name);

/** The text of a file that a person saved, without its byte-order mark. */
export function decodeText(bytes: Uint8Array, legacy?: string): string {
  const encoding = encodingOf(bytes, legacy);
  return encoding === 'utf-8' ? new TextDecoder().decode(bytes) : iconv().decode(bytes, encoding);
}

/** A stream of text in another encoding, as UTF-8. */
export async function* toUtf8(chunks: AsyncIterable<Uint8Array>, encoding: string): AsyncGenerator<Buffer, void> {
  const decoder = iconv().getDecoder(encoding);
  for await (const chunk of chunks) yield Buffer.from(decoder.write(Buffer.from(chunk)));
  yield Buffer.from(decoder.end() ?? '');
}
