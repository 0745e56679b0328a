// Where everything lies in the module's memory. Pages that a file never touches cost nothing.

export const INPUT_BYTES: i32 = 2 << 20;
/** The most rows of one `scan`. */
export const MAX_ROWS: i32 = 8192;
export const MAX_WANTED: i32 = 64;
/** Rows are split a few at a time, and then coded column by column while their text is still in the cache. */
export const BATCH_ROWS: i32 = 64;
/** Splitting may write the cuts of a whole 64 bytes past the last one that is wanted. */
export const SPARE_CUTS: i32 = 80;
const MAX_FIELDS: i32 = 2048;
/** Past this much distinct text, the dictionaries start again. */
export const TEXT_BYTES: i32 = 4 << 20;

export const INPUT: i32 = 1 << 16;
/** For each wanted column, its position in a row. */
export const WANTED: i32 = INPUT + INPUT_BYTES + 256;
export const DICTIONARIES: i32 = WANTED + MAX_WANTED * 4;
/** A byte for each number of up to five digits: whether lines that begin with it are kept. */
export const KEPT: i32 = DICTIONARIES + MAX_WANTED * 16;
/** For each row: its line, where its text starts and ends, and how many fields it has. */
export const LINES: i32 = KEPT + (1 << 17);
export const STARTS: i32 = LINES + MAX_ROWS * 4;
export const ENDS: i32 = STARTS + MAX_ROWS * 4;
export const WIDTHS: i32 = ENDS + MAX_ROWS * 4;
/** For each wanted column, a code for each row. */
export const CODES: i32 = WIDTHS + MAX_ROWS * 4;
/** For each row of a batch, the addresses of its delimiters. Field f lies between cuts f and f + 1. */
export const CUTS: i32 = CODES + MAX_WANTED * MAX_ROWS * 4;
/** Distinct texts in order of appearance: column, length, and bytes padded to a multiple of 8. All below 16 MiB. */
export const TEXTS: i32 = CUTS + BATCH_ROWS * (MAX_FIELDS + SPARE_CUTS) * 4;
/** Hash tables, from here to the end of memory. */
export const TABLES: i32 = TEXTS + TEXT_BYTES + INPUT_BYTES + BATCH_ROWS * MAX_WANTED * 16;

export function reach(address: i32): void {
  const lacking = (address >> 16) + 1 - memory.size();
  if (lacking > 0 && memory.grow(lacking) < 0) unreachable();
}
