// The option `columns`: more of a flights file's columns, which go into its pieces as the text that they are.
import type { Column } from '../../../frames/frame';
import { missingColumn } from '../../../frames/rows';
import { LIMITS } from '../bytes/limits';
import { isFormula } from '../cells/formulas';
import { isMissing, parseNumber } from '../cells/numbers';
import type { Columns } from '../table/columns';
import { BLOCK_CAPACITY } from '../table/table';
import { recordFieldOf } from './spellings';

/** The option's names that are no field of a flight record, each once. */
export function carriedNames(option = ''): string[] {
  const names = new Set(option.split(',').map((name) => name.trim()));
  return [...names].filter((name) => name && !recordFieldOf(name));
}

/** A factor for each name, missing throughout if the file lacks it. */
export function carriedColumns(columns: Columns, names: readonly string[]): Record<string, Column> {
  const { header, decimalComma } = columns.table;
  const parse = (text: string): string | null | undefined => {
    if (isMissing(text)) return null;
    // Later steps don't know how this file writes its numbers.
    const number = decimalComma && /^[+-]?[\d.]*,\d+$/.test(text) ? parseNumber(text, true) : undefined;
    if (number !== undefined) return String(number);
    return text.length > LIMITS.levelLength || isFormula(text) ? undefined : text;
  };
  const columnOf = (position: number | undefined): Column =>
    position === undefined
      ? missingColumn('factor', BLOCK_CAPACITY)
      : { type: 'factor', ...columns.factor(position, parse, LIMITS.carriedValues) };
  return Object.fromEntries(names.map((name) => [name, columnOf(header.named(name))]));
}
