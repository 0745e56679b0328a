import { stripVTControlCharacters } from 'node:util';
import { formatCount } from '../../core/base/wording';
import { printable } from './output';

export type Cell = string | number | null | undefined;

const NUMERIC = /^[<+-]?[\d,.]+(e[+-]?\d+)?\s?(%|s|[KMGT]?i?B)?$|^(NA|-)?$/;

function textOf(cell: Cell): string {
  if (typeof cell === 'number') return Number.isInteger(cell) ? formatCount(cell) : String(Number(cell.toPrecision(4)));
  return printable(stripVTControlCharacters(cell ?? '')).replace(/[\n\t]/g, ' ');
}

/** Aligned columns, with no final newline. A column of figures is set flush right. */
export function table(rows: Cell[][], header?: string[]): string {
  const body = rows.map((row) => row.map(textOf));
  const lines = header ? [header, ...body] : body;
  const columns = Array.from({ length: Math.max(0, ...lines.map((line) => line.length)) }, (_, column) => ({
    width: lines.reduce((widest, line) => Math.max(widest, line[column]?.length ?? 0), 0),
    numeric: body.every((line) => NUMERIC.test(line[column] ?? '')),
  }));
  const pad = (text: string, column: number): string =>
    columns[column].numeric ? text.padStart(columns[column].width) : text.padEnd(columns[column].width);
  return lines.map((line) => line.map(pad).join('  ').trimEnd()).join('\n');
}
