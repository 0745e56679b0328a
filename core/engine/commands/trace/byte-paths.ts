// A file's name is any bytes. Inside this folder a path has one character for each byte. Outside it a path is text,
// in which a byte that is not UTF-8 is the lone surrogate U+DC00 plus that byte, as in Python (PEP 383).
import { isUtf8 } from 'node:buffer';

const ESCAPE = 0xdc00;
const NOT_ASCII = /[\x80-\uffff]/;
const SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

/** What `fs` takes for a path of bytes. */
export const onDisk = (bytes: string): string | Buffer =>
  NOT_ASCII.test(bytes) ? Buffer.from(bytes, 'latin1') : bytes;

export const toText = (bytes: string): string =>
  bytes.replace(SEQUENCE, (sequence) => {
    const buffer = Buffer.from(sequence, 'latin1');
    return isUtf8(buffer) ? String(buffer) : String.fromCharCode(...Array.from(buffer, (byte) => ESCAPE + byte));
  });

export const toBytes = (text: string): string =>
  text.replace(/[\x80-\u{10ffff}]/gu, (character) =>
    /[\udc80-\udcff]/u.test(character)
      ? String.fromCharCode(character.charCodeAt(0) - ESCAPE)
      : Buffer.from(character).toString('latin1'),
  );

/** What `fs` takes for an observed path. The text itself would miss a file whose name is not UTF-8. */
export const fsPath = (path: string): string | Buffer => onDisk(toBytes(path));
