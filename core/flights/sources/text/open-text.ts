import { InputError } from '../../../base/errors';
import type { Job } from '../../../engine/threads/job';
import type { Content } from '../bytes/content';
import { unpack, type Unpacked } from '../bytes/unpack';
import { Header, plainName } from '../table/header';
import type { Recognisable, Recogniser, Table } from '../table/table';
import { splitLine } from './fields';
import { DELIMITERS, findLayout, findTable } from './find-layout';
import { isBlank, readHead, unrecognised } from './head';
import { scan, type Dialect } from './scanner';

const count = <Item>(items: Item[], test: (item: Item) => boolean): number => items.filter(test).length;
const namesIn = (cells: readonly string[]): string => cells.map(plainName).filter(Boolean).join();

/** How many fields a row has. A comma at the end of the header, or of every row, adds none that matters. */
function widthsOf(names: readonly string[], rows: string[][]): Pick<Dialect, 'fewest' | 'width'> {
  const named = names.findLastIndex(Boolean) + 1;
  const votes = new Map([[names.length, 0.5]]);
  for (const row of rows) {
    if (row.length >= named && !row.slice(names.length).some(Boolean)) {
      votes.set(row.length, (votes.get(row.length) ?? 0) + 1);
    }
  }
  const [[width]] = [...votes].sort((one, other) => other[1] - one[1]);
  // Some tools leave out a row's last cells where they are empty. Otherwise a short row is a broken one.
  const short = count(rows, (row) => row.length < named);
  const trimmed = short >= Math.max(3, rows.length / 5) && rows.every((row) => row.at(-1));
  return { fewest: trimmed ? 2 : width, width };
}

function usesDecimalComma(rows: string[][], delimiter: string): boolean {
  const cells = rows.flatMap((row) => row.filter((cell) => cell.length > 2));
  // Three digits after the mark could be thousands, and so say nothing.
  const commas = count(cells, (cell) => /^-?\d+,(\d\d?|\d{4,})$/.test(cell));
  const points = count(cells, (cell) => /^-?\d+\.(\d\d?|\d{4,})$/.test(cell));
  return commas === points ? delimiter === ';' : commas > points;
}

/** Opens delimited text, plain or packed, as a table. */
export async function openText<Layout extends Recognisable>(
  content: Content,
  { chunks, layers }: Unpacked,
  recogniser: Recogniser<Layout>,
  job: Job,
): Promise<{ table: Table; layout?: Layout }> {
  const file = content.name;
  const lines = await readHead(chunks, file);
  const found = findLayout(lines, recogniser, file) ?? findTable(lines);
  if (!found) throw unrecognised(lines, file);
  const { layout, delimiter, headerAt, rowsAt } = found;
  const heading = namesIn(found.names);
  const isHeader = (cells: string[]): boolean => !/^\d/.test(cells[0]) && namesIn(cells) === heading;
  const body = lines.slice(rowsAt).filter(({ text }) => !isBlank(text));
  const sample = body.map(({ text }) => splitLine(text, delimiter)).filter((row) => !isHeader(row));
  // R's write.table gives its row names no heading.
  const rowNames = sample.length && sample.every((row) => row.length === found.names.length + 1 && row.at(-1));
  const names = rowNames && sample.every((row) => /^\d+$/.test(row[0])) ? ['', ...found.names] : found.names;
  // The rows begin at a line of their own, or else just after the header.
  const { start, number } = lines[rowsAt] ?? { start: lines[rowsAt - 1].next, number: lines[rowsAt - 1].number + 1 };
  const dialect: Dialect = {
    delimiter,
    ...widthsOf(names, sample),
    firstByte: start,
    firstLine: number,
  };
  const notes = lines.slice(0, rowsAt).map(({ text }) => text);
  const decimalComma = usesDecimalComma(sample.slice(0, 100), delimiter);
  const table: Table = {
    name: file,
    format: [
      ...layers,
      DELIMITERS[delimiter],
      ...(decimalComma ? ['decimal commas'] : []),
      ...(headerAt === undefined ? ['no header'] : []),
    ],
    header: new Header(names),
    notes,
    sample,
    decimalComma,
    async *blocks(columns, keep) {
      for await (const block of scan(file, (await unpack(content)).chunks, dialect, columns, keep)) {
        job.check();
        yield block;
      }
    },
    isFiller(text, line) {
      if (text.startsWith('#')) layout?.checkComment?.(text, table, line);
      if (isBlank(text) || notes.includes(text)) return true;
      const cells = splitLine(text, delimiter);
      if (isHeader(cells) || cells.every((cell) => /^:?-{3,}:?$|^$/.test(cell))) return true;
      if (count(cells, (cell) => /^[a-z]/i.test(cell)) <= cells.length / 2) return false;
      if (!recogniser.byHeader(new Header(cells))) return false;
      const remedy = 'Keep files with different columns apart, in place of joining them.';
      throw new InputError('A second header, with other columns, begins here.', remedy, { file, line });
    },
  };
  return { table, layout };
}
