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
  layout: Layout;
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

/** A title may name columns too. Then the real header, which is no shorter, comes between it and the first row. */
function isTitle(below: Line[], delimiter: string, width: number, recogniser: Recogniser<Recognisable>): boolean {
  const isHeader = (text: string, other: string): boolean => {
    const names = other === ' ' ? [] : splitLine(text, other);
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
          rowsAt: firstRow(above, delimiter, names.length, position + 1),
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
