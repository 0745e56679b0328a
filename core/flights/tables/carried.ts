import { isoDate } from '../../base/calendar';
import { MISSING, type Column, type ColumnType, type FactorColumn, type Frame } from '../../frames/frame';
import { Levels, takeRows } from '../../frames/rows';
import { recordFieldOf } from '../sources/flights/spellings';
import { carriedAs } from './flights';
import { asFactor } from './joined';

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
/** Models read numbers as float32, in which larger whole numbers can't be told from their neighbours. */
const LARGEST_EXACT = 2 ** 24;

/** Text that a spreadsheet would run gets an apostrophe, in every format, so that a level has one spelling. */
function inert({ values, levels }: FactorColumn): FactorColumn {
  const safe = new Levels();
  const texts = levels.map((text) => (/^[=+\-@\t\r]/.test(text) && !NUMBER.test(text) ? `'${text}` : text));
  return { type: 'factor', values: safe.recode(values, texts), levels: safe.names };
}

/** The narrowest type that holds a column's texts. A long whole number is an id, whose digits a float would lose. */
function typeOfText({ values, levels }: FactorColumn): ColumnType {
  const used = new Uint8Array(levels.length);
  for (const code of values) if (code >= 0) used[code] = 1;
  const types = levels.map((text, code): ColumnType => {
    if (!used[code]) return 'integer';
    if (!NUMBER.test(text)) return 'factor';
    if (!Number.isInteger(Number(text))) return Number.isFinite(Number(text)) ? 'number' : 'factor';
    return Math.abs(Number(text)) <= LARGEST_EXACT ? 'integer' : 'factor';
  });
  return widest(types);
}

export const widest = (types: readonly ColumnType[]): ColumnType =>
  types.includes('factor') ? 'factor' : types.includes('number') ? 'number' : 'integer';

/**
 * A carried column of a month's flights, and the type that would hold it. One that is no field of a flight's record stays
 * text here, since only all months together tell whether it is a number.
 */
export function carry(name: string, flights: Frame): { column: Column; type: ColumnType } {
  const field = recordFieldOf(name);
  const column = flights.columns[field ?? carriedAs(name)];
  if (field === 'Day') {
    const days = asFactor(column);
    return { column: { ...days, levels: days.levels.map((day) => isoDate(Number(day))) }, type: 'factor' };
  }
  if (column.type !== 'factor') return { column, type: column.type };
  return { column: inert(column), type: field ? 'factor' : typeOfText(column) };
}

/** A column of `JoinedReader` as a type that the table or a model has for it. Text that is no number is then missing. */
export function asType(column: Column, type: ColumnType): Column {
  if (type === 'factor') return column.type === 'number' ? column : asFactor(column);
  if (column.type !== 'factor') return column;
  const read = column.levels.map((text) => (NUMBER.test(text) ? Number(text) : NaN));
  const numbers: Column =
    type === 'integer'
      ? { type, values: Int32Array.from(read, (number) => (Number.isNaN(number) ? MISSING : number)) }
      : { type, values: Float32Array.from(read) };
  return takeRows({ rows: read.length, columns: { numbers } }, column.values).columns.numbers;
}
