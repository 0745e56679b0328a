import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { ZipFile } from 'yazl';

/** A file as a layout's publisher writes it. */
export interface Sheet {
  name?: string;
  header: string[];
  rows: string[][];
  /** Whether it may go without its header. */
  shaped?: boolean;
}

export function zipOf(
  members: Record<string, string | Uint8Array>,
  options: { zip64?: boolean; compress?: boolean } = {},
) {
  const { zip64: forceZip64Format = false, compress = true } = options;
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(members)) {
    zip.addBuffer(Buffer.from(content), name, { forceZip64Format, compress, mtime: new Date(2020, 0) });
  }
  zip.end({ forceZip64Format, comment: '' });
  return buffer(zip.outputStream);
}

/** The ways in which people save a table. */
export const fileFormats = fc.record({
  delimiter: fc.constantFrom(',', ';', '\t', '|'),
  decimalComma: fc.boolean(),
  quoteAll: fc.boolean(),
  padded: fc.boolean(),
  newline: fc.constantFrom('\n', '\r\n', '\r'),
  finalNewline: fc.boolean(),
  trailingDelimiter: fc.boolean(),
  letterCase: fc.constantFrom('as is', 'upper', 'lower'),
  above: fc.constantFrom('nothing', 'title', 'sep', 'no header'),
  filler: fc.boolean(),
  reversed: fc.boolean(),
  encoding: fc.constantFrom('utf8', 'bom', 'latin1', 'utf16le', 'utf16be'),
  packing: fc.constantFrom('none', 'gzip', 'zip', 'zip64'),
});
export type FileFormat = typeof fileFormats extends fc.Arbitrary<infer Value> ? Value : never;

export const PLAIN: FileFormat = {
  delimiter: ',',
  decimalComma: false,
  quoteAll: false,
  padded: false,
  newline: '\n',
  finalNewline: true,
  trailingDelimiter: false,
  letterCase: 'as is',
  above: 'nothing',
  filler: false,
  reversed: false,
  encoding: 'utf8',
  packing: 'none',
};

function textOf({ header, rows, shaped }: Sheet, format: FileFormat) {
  const { delimiter, newline } = format;
  const headless = !header.length || (shaped && format.above === 'no header');
  const line = (cells: string[]) => {
    const fields = (format.reversed && !headless ? cells.toReversed() : cells).map((cell) => {
      const text = format.decimalComma && !headless && /^-?\d+\.\d+$/.test(cell) ? cell.replace('.', ',') : cell;
      const quoted = format.quoteAll || text.includes(delimiter) || text.includes('"');
      return (format.padded ? ' ' : '') + (quoted ? `"${text.replaceAll('"', '""')}"` : text);
    });
    return fields.join(delimiter) + (format.trailingDelimiter ? delimiter : '');
  };
  const cased = {
    'as is': header,
    upper: header.map((name) => name.toUpperCase()),
    lower: header.map((name) => name.toLowerCase()),
  };
  const heading = headless ? [] : [line(cased[format.letterCase])];
  const above = { nothing: [], 'no header': [], title: ['Données, saved on Monday', ''], sep: [`sep=${delimiter}`] };
  const body = rows.map(line);
  if (format.filler) body.splice(1, 0, '', line(rows[0].map(() => '')), ...heading);
  return [...above[format.above], ...heading, ...body].join(newline) + (format.finalNewline ? newline : '');
}

export async function savedAs(sheet: Sheet, format: FileFormat = PLAIN) {
  const text = textOf(sheet, format);
  const bytes = {
    utf8: () => Buffer.from(text),
    bom: () => Buffer.from(`\uFEFF${text}`),
    latin1: () => Buffer.from(text, 'latin1'),
    utf16le: () => Buffer.from(`\uFEFF${text}`, 'utf16le'),
    utf16be: () => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  }[format.encoding]();
  if (format.packing === 'none') return bytes;
  if (format.packing === 'gzip') return gzipSync(bytes);
  return zipOf(
    { 'readme.html': '<html></html>', [sheet.name ?? 'data']: bytes },
    { zip64: format.packing === 'zip64' },
  );
}

/** A sheet from one object a row, whose keys are the header. */
export function sheetOf(records: Record<string, string | number>[], more: Partial<Sheet> = {}): Sheet {
  return { header: Object.keys(records[0]), rows: records.map((record) => Object.values(record).map(String)), ...more };
}

export const pad = (value: number, width = 2) => String(value).padStart(width, '0');
