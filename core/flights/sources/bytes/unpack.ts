import { isAscii } from 'node:buffer';
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { pipeline, type Transform } from 'node:stream';
import { crc32, createGunzip, createInflateRaw } from 'node:zlib';
import { InputError } from '../../../base/errors';
import { encodingOf, toUtf8 } from '../../../base/text';
import { peek, type Chunks, type Content, type Member } from './content';
import { blameFile, checkUnpackedSize, damaged } from './damage';
import { SIGNATURE_BYTES, formatOf, type Format } from './signatures';

/** Small enough to stay in the processor's cache between being read and being split. */
const CHUNK_BYTES = 2 ** 19;
const [STORED, DEFLATED, BZIP2] = [0, 8, 12];
const MOST_LAYERS = 3;
const PACKINGS = ['gzip', 'bzip2', 'Zstandard'] as const;

async function* readRange(path: string, start: number, end: number): Chunks {
  const buffer = Buffer.allocUnsafeSlow(Math.min(CHUNK_BYTES, end - start));
  const descriptor = openSync(path, 'r');
  try {
    for (let at = start, length; at < end; at += length) {
      length = readSync(descriptor, buffer, 0, Math.min(buffer.length, end - at), at);
      if (!length) return;
      yield buffer.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}

async function* through(zlib: Transform, chunks: Chunks): Chunks {
  // zlib works on another thread, and may hold a chunk while the next is read.
  async function* copies(): Chunks {
    for await (const chunk of chunks) yield Buffer.from(chunk);
  }
  // A failure on either side destroys `zlib` with it, and so reaches whoever reads this.
  yield* pipeline(copies(), zlib, () => undefined);
}

async function* decode(
  format: 'zip' | (typeof PACKINGS)[number],
  chunks: Chunks,
  file: string,
  packed: number,
): Chunks {
  const options = { chunkSize: CHUNK_BYTES };
  const decoded =
    format === 'bzip2'
      ? (await import('./bzip2')).unbzip2(chunks)
      : format === 'Zstandard'
        ? (await import('./zstandard')).unzstd(chunks, file)
        : through(format === 'zip' ? createInflateRaw(options) : createGunzip(options), chunks);
  let size = 0;
  try {
    for await (const chunk of decoded) {
      checkUnpackedSize(file, packed, (size += chunk.length));
      yield chunk;
    }
  } catch (error) {
    throw blameFile(error, file, format);
  }
}

/** A member's bytes. A zip's fails at their end if they are not those that were packed. */
export async function* readMember({ path, name }: Content, member: Member): Chunks {
  const { start, packedSize, method } = member;
  if (method === undefined) return yield* readRange(path, start, start + packedSize);
  if (![STORED, DEFLATED, BZIP2].includes(method)) {
    const problem = `It is packed by zip method ${method}${method === 9 ? ' (Deflate64)' : ''}, which can't be read.`;
    throw new InputError(problem, 'Unpack the zip yourself.', { file: name });
  }
  const raw = readRange(path, start, start + packedSize);
  let [size, crc] = [0, 0];
  for await (const chunk of method === STORED
    ? raw
    : decode(method === BZIP2 ? 'bzip2' : 'zip', raw, name, packedSize)) {
    size += chunk.length;
    if (size > member.size) break;
    crc = crc32(chunk, crc);
    yield chunk;
  }
  if (size !== member.size || crc !== member.crc) throw damaged(name, 'zip', "its size or checksum doesn't match");
}

/** None for UTF-8 and Windows-1252: the scanner splits those as they are, and decodes only the cells that are read. */
function encodingToConvert(head: Buffer, named?: string): string | undefined {
  const found = encodingOf(named ? head : head.subarray(0, SIGNATURE_BYTES), named);
  // A beginning in ASCII says nothing against the named one.
  return found.startsWith('utf-16') ? found : found === named || isAscii(head) ? named : undefined;
}

function unreadable(format: Format, file: string): InputError {
  const remedies: Partial<Record<Format, string>> = {
    Excel: 'Save it as CSV.',
    PDF: 'Move it out of the way.',
    'Feather version 1': 'Save it again as version 2, or as Parquet.',
  };
  const inner = [...PACKINGS, 'zip', 'tar', 'Parquet', 'Feather'].includes(format) ? ' inside an archive' : '';
  const remedy = remedies[format] ?? 'Unpack it: files are read plain, or from gzip, bzip2, Zstandard, zip and tar.';
  return new InputError(`This is ${format} data${inner}, which can't be read.`, remedy, { file });
}

export interface Unpacked {
  chunks: Chunks;
  /** The first bytes. */
  head: Buffer;
  /** What was undone. */
  layers: string[];
  /** None for text. */
  format?: Format;
  /** For whoever leaves the chunks unread. */
  close(): Promise<unknown>;
}

/**
 * A file's or member's bytes as a stream, unpacked as its first bytes say, with other encodings made UTF-8. A damaged archive
 * fails by the time that the stream ends.
 * @param formats Those that it may hold, beside text.
 */
export async function unpack(content: Content, formats: readonly Format[] | 'any' = []): Promise<Unpacked> {
  const { path, name, member } = content;
  const packed = member?.packedSize ?? statSync(path).size;
  let chunks = member ? readMember(content, member) : readRange(path, 0, packed);
  const layers = member ? [member.method === undefined ? 'tar' : 'zip'] : [];
  for (;;) {
    const { head, all } = await peek(chunks, SIGNATURE_BYTES);
    const format = formatOf(head);
    const packing = PACKINGS.find((one) => one === format);
    if (packing && layers.push(packing) <= MOST_LAYERS) {
      chunks = decode(packing, all, name, packed);
      continue;
    }
    const source = chunks;
    const close = (): Promise<unknown> => source.return();
    const encoding = format ? undefined : encodingToConvert(head, content.encoding);
    if (encoding) return { chunks: toUtf8(all, encoding), head, layers: [...layers, encoding.toUpperCase()], close };
    if (!format || formats === 'any' || formats.includes(format)) return { chunks: all, head, layers, format, close };
    await close();
    throw unreadable(format, name);
  }
}

/** The format of what a file holds once it is unpacked. */
export async function innerFormat(content: Content): Promise<Format | undefined> {
  const { format, close } = await unpack(content, 'any');
  await close();
  return format;
}
