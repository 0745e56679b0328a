import type { Header } from './header';

/** The most rows of a block. */
export const BLOCK_CAPACITY = 8192;

/** A column of a block: each row's position in `texts`. That array grows from block to block, or is replaced. */
export interface Cells {
  codes: Int32Array;
  texts: readonly string[];
}

/** Some rows of a table. It is valid only until the next is asked for. */
export interface Block {
  rows: number;
  lines: Int32Array;
  /** One for each column that was asked for. */
  cells: Cells[];
  /** Rows that could not be split into the table's columns, and why. Their cells are empty. */
  misfits: [row: number, reason: string][];
  /** A row as it stands in the file. */
  textOf(row: number): string;
}

/** Rows and named columns of text, whatever the file's format. */
export interface Table {
  /** For messages. */
  name: string;
  /** How the file was saved, such as `gzip` and `semicolons`. */
  format: string[];
  header: Header;
  /** The lines above the header. */
  notes: string[];
  /** The first rows. */
  sample: string[][];
  decimalComma: boolean;
  /**
   * Reads the rows from the start.
   * @param keep May leave out rows whose first column is a number of up to five digits, other than these.
   */
  blocks(columns: readonly number[], keep?: readonly number[]): AsyncIterable<Block>;
  /** Whether a row that can't be read is no data anyway: empty, a comment, or the header again. */
  isFiller(text: string, line: number): boolean;
}

/** What every layout has, whatever its files hold. */
export interface Recognisable {
  name: string;
  /** For a layout that is met without a header: its columns, and what a row looks like with its cells joined by `|`. */
  headerless?: { columns: readonly string[]; shape: RegExp };
  /** For a layout whose comments matter: sees each one among the rows, and may refuse the file. */
  checkComment?(comment: string, table: Table, line: number): void;
}

/** Finds the layout of a header, or of a file's first rows where they stand alone. */
export interface Recogniser<Layout extends Recognisable> {
  byHeader(header: Header): Layout | undefined;
  byShape(rows: string[][]): Layout | undefined;
}

/** The first rows' cells in one column. */
export const sampleOf = (table: Table, column: number): string[] => table.sample.map((row) => row[column] ?? '');
