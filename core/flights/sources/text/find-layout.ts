import { groupBy } from '../../../base/collections';
import { InputError } from '../../../base/errors';
import { LIMITS } from '../bytes/limits';
import { Header } from '../table/header';
import type { Recognisable, Recogniser } from '../table/table';
import { splitLine } from './fields';
import { isBlank, type Line } from './head';

export const DELIMITERS: Record<string, string> = {
  ',': 'commas',
  ';': 'semicolons',
  '\t': 'tabs',
  '|': 'pipes',
  ' ': 'spaces',
};

export interface Found<Layout> {
  /** None for a table whose columns we don't know. */
  layout?: Layout;
  delimiter: string;
  names: readonly string[];
  /** Among the lines: the header, if there is one, and the first that may be a row. */
  headerAt?: number;
  rowsAt: number;
}

/** The first line that holds too many numbers for a title. It counts as a row even if it is a broken one. */
function firstRow(lines: Line[], delimiter: string, width: number, otherwise: number): number {
  const numbers = ({ text }: Line): number => splitLine(text, delimiter).filter((cell) => /^[-+]?\d/.test(cell)).length;
  const first = lines.findIndex((line) => !isBlank(line.text) && numbers(line) >= Math.min(5, Math.max(2, width / 2)));
  return first < 0 ? otherwise : first;
}

function looksLikeHeader(text: string, delimiter: string, width: number): boolean {
  const cells = splitLine(text, delimiter);
  // R and pandas number the columns of a table that had no names.
  return cells.length === width && cells.every((cell) => /^[a-z]/i.test(cell) && !/^[VX]\d+$/.test(cell));
}

/** The header of Open-Meteo's small table of places, which stands above that of the reports. */
const isPreamble = ({ text }: Line): boolean => /utc.offset.seconds/i.test(text);

/** A title may name columns too. Then the real header, which is no shorter, comes between it and the first row. */
function isTitle(below: Line[], delimiter: string, width: number, recogniser: Recogniser<Recognisable>): boolean {
  const isHeader = (text: string, other: string): boolean => {
    const names = other === ' ' || !text.includes(other) ? [] : splitLine(text, other);
    return names.length >= width && recogniser.byHeader(new Header(names)) !== undefined;
  };
  for (const { text } of below) {
    if (Object.keys(DELIMITERS).some((other) => isHeader(text, other))) return true;
    if (!isBlank(text) && 2 * splitLine(text, delimiter).length > width) return false;
  }
  return false;
}

/** Looks for a layout's header under any title, with any delimiter; failing that, for rows of a known shape. */
export function findLayout<Layout extends Recognisable>(
  lines: Line[],
  recogniser: Recogniser<Layout>,
  file: string,
): Found<Layout> | undefined {
  for (const [position, { text, number }] of lines.slice(0, LIMITS.titleLines + 1).entries()) {
    const above = lines.slice(0, position);
    if (
      isPreamble(lines[position]) &&
      lines.slice(position + 1).some((line) => /^\W*(location_id\W+)?time\b/i.test(line.text))
    )
      continue;
    for (const delimiter of Object.keys(DELIMITERS).filter((one) => text.includes(one))) {
      const names = splitLine(text, delimiter);
      if (delimiter !== ' ' && names.length > LIMITS.columns) {
        const problem = `It has ${names.length} columns, and the limit is ${LIMITS.columns}.`;
        throw new InputError(problem, 'Check that this is a table with one record a line.', { file, line: number });
      }
      // A title is words with spaces between them too, so spaces never make a header.
      const named = delimiter === ' ' ? undefined : recogniser.byHeader(new Header(names));
      if (named) {
        if (isTitle(lines.slice(position + 1, LIMITS.titleLines + 1), delimiter, names.length, recogniser)) break;
        return {
          layout: named,
          delimiter,
          names,
          headerAt: position,
          rowsAt: above.some(isPreamble) ? position + 1 : firstRow(above, delimiter, names.length, position + 1),
        };
      }
      // Under a header that we don't know, the columns might be any.
      if (!recogniser.byShape([names]) || above.some((line) => looksLikeHeader(line.text, delimiter, names.length)))
        continue;
      const rowsAt = firstRow(above, delimiter, names.length, position);
      const rows = lines.slice(rowsAt).filter((line) => !isBlank(line.text));
      const layout = recogniser.byShape(rows.map((line) => splitLine(line.text, delimiter)));
      return layout?.headerless && { layout, delimiter, names: layout.headerless.columns, rowsAt };
    }
  }
  return undefined;
}

/** Finds a table of no known layout: the delimiter and width that most lines agree on, and a header of that width. */
export function findTable(lines: Line[]): Found<never> | undefined {
  const filled = lines.filter(({ text }) => !isBlank(text));
  const shapes = [',', ';', '\t', '|'].flatMap((delimiter) => {
    const byWidth = groupBy(filled, ({ text }) => splitLine(text, delimiter).length);
    return [...byWidth].flatMap(([width, members]) => (width > 1 ? { delimiter, width, members } : []));
  });
  const [shape] = shapes.sort((one, other) => other.members.length - one.members.length || other.width - one.width);
  if (!shape || 3 * shape.members.length < filled.length || /^\s*[<{[]|[^\P{Cc}\t]/u.test(filled[0].text))
    return undefined;
  const { delimiter, width, members } = shape;
  const header = filled.slice(0, LIMITS.titleLines + 1).find((line) => {
    const cells = splitLine(line.text, delimiter);
    const isData = cells.some((cell) => /^[-+]?\d[\d\s.,:/TZ+-]*$/.test(cell));
    return (
      !isData && !isPreamble(line) && Math.abs(cells.length - width) <= 1 && 2 * cells.filter(Boolean).length > width
    );
  });
  if (!header)
    return {
      delimiter,
      names: Array.from({ length: width }, (_, at) => `column${at + 1}`),
      rowsAt: lines.indexOf(members[0]),
    };
  const headerAt = lines.indexOf(header);
  return { delimiter, names: splitLine(header.text, delimiter), headerAt, rowsAt: headerAt + 1 };
}
