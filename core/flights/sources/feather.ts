import { open, stat } from 'node:fs/promises';
import { CompressionType, DataType, RecordBatchReader, compressionRegistry, util, type Vector } from 'apache-arrow';
import { decompressFrameSync } from 'lz4-napi';
import type { Job } from '../../engine/threads/job';
import { Levels } from '../../frames/rows';
import type { Content } from './bytes/content';
import { blameFile, checkUnpackedSize, damaged } from './bytes/damage';
import { ZstandardDecoder } from './bytes/zstandard';
import { BLOCK_CAPACITY, type Cells, type Table } from './table/table';
import { SAMPLE_ROWS, openTyped, type TypedFormat } from './table/typed-table';

const MAGIC = 'ARROW1';
/** In a second, by Arrow's number for a unit of time. */
const TICKS = [1, 1e3, 1e6, 1e9];

function isoOf(milliseconds: unknown): string {
  const date = new Date(Number(milliseconds));
  return Number.isNaN(date.getTime()) ? String(milliseconds) : date.toISOString();
}

/** Writes a column's values as Parquet's come to us. */
function writerOf(type: DataType): (value: unknown) => string {
  if (DataType.isDictionary(type)) return writerOf(type.dictionary);
  if (DataType.isDate(type)) return (value) => isoOf(value).slice(0, 10);
  if (DataType.isTimestamp(type)) return (value) => isoOf(value).replace(/(\.000)?Z$/, type.timezone ? 'Z' : '');
  if (DataType.isTime(type)) return (value) => isoOf((1000 * Number(value)) / TICKS[type.unit]).slice(11, 19);
  // R and pandas hold a time of day or a delay so. Written as a time, it can't be taken for minutes.
  if (DataType.isDuration(type))
    return (value) =>
      `0 days ${isoOf((1000 * Number(value)) / TICKS[type.unit])
        .replace('1970-01-01T', '')
        .slice(0, -5)}`;
  if (DataType.isDecimal(type)) return (value) => String(util.bigNumToNumber(value as never, type.scale));
  return (value) => String(value).trim();
}

function cellsOf(vector: Vector, from: number, rows: number): Cells {
  const [levels, known, write] = [new Levels(), new Map<unknown, number>(), writerOf(vector.type)];
  const codes = new Int32Array(rows);
  for (let row = 0; row < rows; row++) {
    const value: unknown = vector.get(from + row);
    if (!known.has(value)) known.set(value, levels.codeOf(value === null ? '' : write(value)));
    codes[row] = known.get(value)!;
  }
  return { codes, texts: levels.names };
}

/** Has apache-arrow unpack this file's buffers, within the limit on their size. Its codecs are the thread's, not a reader's. */
function codecsFor(file: string, packed: number): { use(): void; count(bytes: number): void } {
  let unpacked = 0;
  const count = (bytes: number): void => checkUnpackedSize(file, packed, (unpacked += bytes));
  const joined = (parts: Iterable<Uint8Array>): Uint8Array => {
    // A copy, since typed columns must begin at a multiple of their width.
    return new Uint8Array(Buffer.concat(Array.from(parts, (part) => (count(part.length), part))));
  };
  const use = (): void => {
    compressionRegistry.set(CompressionType.LZ4_FRAME, {
      decode: (bytes) => joined([decompressFrameSync(Buffer.from(bytes))]),
    });
    compressionRegistry.set(CompressionType.ZSTD, {
      decode: (bytes) => joined(new ZstandardDecoder(file).push(bytes, true)),
    });
  };
  return { use, count };
}

/** The header's names, and then each batch's columns. */
async function* partsOf(path: string, { name: file, ...content }: Content): AsyncGenerator<string[] | Vector[]> {
  const handle = await open(path);
  try {
    const { size } = await handle.stat();
    const { buffer: end } = await handle.read(Buffer.alloc(MAGIC.length), 0, MAGIC.length, size - MAGIC.length);
    if (size < 24 || end.toString() !== MAGIC) throw damaged(file, 'Feather', 'it has no end mark');
    const codecs = codecsFor(file, content.member?.packedSize ?? (await stat(content.path)).size);
    codecs.use();
    const reader = await (await RecordBatchReader.from(handle)).open({ autoDestroy: false });
    yield reader.schema.fields.map(({ name }) => name.trim());
    for await (const batch of reader) {
      // A column of nulls takes no room, however long it is.
      codecs.count(batch.numRows);
      yield reader.schema.fields.map((_, column) => batch.getChildAt(column)!);
      codecs.use();
    }
  } catch (error) {
    throw blameFile(error, file, 'Feather');
  } finally {
    await handle.close();
  }
}

export function openFeather(content: Content, layers: string[], job: Job): Promise<Table> {
  const format: TypedFormat = {
    name: 'Feather',
    async columnNames(path) {
      for await (const names of partsOf(path, content)) return names as string[];
      return [];
    },
    async *read(path, columns, sample) {
      let left = sample ? SAMPLE_ROWS : Infinity;
      for await (const part of partsOf(path, content)) {
        if (typeof part[0] !== 'object') continue;
        const vectors = part as Vector[];
        for (
          let from = 0, rows;
          (rows = Math.min(BLOCK_CAPACITY, vectors[0].length - from, left));
          from += rows, left -= rows
        ) {
          job.check();
          yield { rows, cells: columns.map((column) => cellsOf(vectors[column], from, rows)) };
        }
        if (!left) return;
      }
    },
  };
  return openTyped(content, layers, format, job);
}
