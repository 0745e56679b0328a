import { z } from 'zod';
import { about, text } from './kinds';

const isList = (list: string): boolean => /^\s*\p{L}[^,\p{C}]*(,\s*\p{L}[^,\p{C}]*)*,?\s*$/u.test(list);

const names = z.preprocess(
  (value) => (Array.isArray(value) ? value.join(',') : value),
  text('names of columns with commas between them, each starting with a letter', isList),
) as z.ZodType<string, string>;

/** What the joined table carries over from the flights files. */
export const columnOptions = {
  columns: names
    .optional()
    .meta(about('names', 'more columns for the joined table, such as FlightDate,FlightNumber,TailNumber,ArrDelay')),
  known: names
    .optional()
    .meta(about('names', 'those of columns that are known in advance, which a formula or where may then use')),
};
