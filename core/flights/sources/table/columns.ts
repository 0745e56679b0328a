import { InputError } from '../../../base/errors';
import { MISSING } from '../../../frames/frame';
import { gather, gatherDoubles } from '../../../frames/gather';
import { Levels } from '../../../frames/rows';
import { parseClockOfDay } from '../cells/clock';
import { parseNumber, type Parse } from '../cells/numbers';
import { NAME_THEM, columnsFound, type Spellings } from './header';
import { respelled, type Respell } from './respelled';
import { BLOCK_CAPACITY, type Block, type Cells, type Table } from './table';

/** A column of text as codes, -1 where missing. Codes keep their meaning throughout a file. */
export interface Factor {
  values: Int32Array;
  levels: string[];
}

/** What is done with a cell that makes no sense. Its value is missing in any case. */
export type OnNonsense = (row: number, reason: string) => void;

const quoted = (text: string): string => JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);

/**
 * The columns that a reader wants of a table. Each method returns an array that is filled anew for every block, in the
 * order of asking. A cell's parser runs once for each distinct text, and rows are then only looked up.
 */
export class Columns {
  /** Rows of the block that are left out: with the reason, or with null if they are simply no records. */
  readonly dropped = new Map<number, string | null>();
  /** The reasons for leaving a row out that are no fault of the file's. */
  readonly excused = new Set<string>();
  /** The positions of the columns that were asked for. */
  readonly wanted: number[] = [];
  private readonly fills: ((block: Block) => void)[] = [];

  constructor(public table: Table) {}

  /** Rewrites some columns' texts for every parser, and in the table's sample. */
  respell(changes: ReadonlyMap<number, Respell>): void {
    this.table = respelled(this.table, changes);
  }

  /** Reads a number as this file writes them. */
  readonly number: Parse = (text) => parseNumber(text, this.table.decimalComma);

  /** Reads hhmm, up to 2400, as minutes into the day. */
  readonly clock: Parse = (text) => parseClockOfDay(text, this.table.decimalComma);

  readonly reject: OnNonsense = (row, reason) => {
    if (!this.dropped.has(row)) this.dropped.set(row, reason);
  };

  skip(row: number): void {
    this.dropped.set(row, null);
  }

  /** The position of a column that the file must have. */
  need(spellings: Spellings, what: string): number {
    const column = this.table.header.find(spellings);
    if (column !== undefined) return column;
    const problem = `It has no column for ${what} (${[spellings].flat()[0]}).`;
    const remedy = `${columnsFound(this.table.header)} Download it again with that column, or ${NAME_THEM}`;
    throw new InputError(problem, remedy, { file: this.table.name });
  }

  /** NaN where missing. */
  numbers(column: number, parse: Parse, onNonsense = this.reject): Float64Array {
    const values = new Float64Array(BLOCK_CAPACITY);
    this.fill(column, parse, onNonsense, NaN, (size) => new Float64Array(size), gatherDoubles, values);
    return values;
  }

  integers(column: number, parse: Parse, onNonsense = this.reject, missing = MISSING): Int32Array {
    const values = new Int32Array(BLOCK_CAPACITY);
    this.fill(column, parse, onNonsense, missing, (size) => new Int32Array(size), gather, values);
    return values;
  }

  /** `parse` gives a level, null for none, or undefined for nonsense. More than `limit` levels refuse the file. */
  factor(column: number, parse: (text: string) => string | null | undefined, limit: number): Factor {
    const levels = new Levels();
    const codeOf: Parse = (text) => {
      const level = parse(text);
      if (typeof level !== 'string') return level === null ? NaN : undefined;
      const code = levels.codeOf(level);
      if (code < limit) return code;
      const problem = `${this.table.header.names[column]} has more than ${limit} different values, which is the limit.`;
      throw new InputError(problem, 'Check that the column holds what its name says.', { file: this.table.name });
    };
    return { values: this.integers(column, codeOf, this.reject, -1), levels: levels.names };
  }

  /** A column made of those asked for before. */
  derive(valueAt: (row: number) => number): Float64Array {
    const values = new Float64Array(BLOCK_CAPACITY);
    this.each((rows) => {
      for (let row = 0; row < rows; row++) values[row] = valueAt(row);
    });
    return values;
  }

  /** Runs for every block, once the columns asked for before are filled. */
  each(work: (rows: number) => void): void {
    this.fills.push((block) => work(block.rows));
  }

  /** Reads the table from its start. `keep` is as for `Table.blocks`. */
  async *blocks(keep?: readonly number[]): AsyncGenerator<Block> {
    for await (const block of this.table.blocks(this.wanted, keep)) {
      this.dropped.clear();
      for (const fill of this.fills) fill(block);
      for (const [row, reason] of block.misfits) this.dropped.set(row, reason);
      yield block;
    }
  }

  private fill<Values extends Int32Array | Float64Array>(
    column: number,
    parse: Parse,
    onNonsense: OnNonsense,
    missing: number,
    make: (size: number) => Values,
    lookUp: (table: Values, codes: Int32Array, blank: number, values: Values) => void,
    values: Values,
  ): void {
    if (!this.wanted.includes(column)) this.wanted.push(column);
    const [place, name] = [this.wanted.indexOf(column), this.table.header.names[column]];
    let [known, parsed, table]: [Cells['texts'], number, Values] = [[], 0, make(256)];
    let nonsense = new Set<number>();
    this.fills.push(({ cells }) => {
      const { codes, texts } = cells[place];
      if (texts !== known) [known, parsed, nonsense] = [texts, 0, new Set()];
      if (texts.length > table.length) {
        const before = table;
        (table = make(2 * texts.length)).set(before);
      }
      for (; parsed < texts.length; parsed++) {
        const value = parse(texts[parsed]);
        if (value === undefined) nonsense.add(parsed);
        table[parsed] = value === undefined || Number.isNaN(value) ? missing : value;
      }
      lookUp(table.subarray(0, parsed) as Values, codes, missing, values);
      for (let row = 0; nonsense.size && row < codes.length; row++) {
        const lacking = values[row] === missing || Number.isNaN(values[row]);
        if (!lacking || !nonsense.has(codes[row])) continue;
        const text = texts[codes[row]];
        onNonsense(row, text ? `${name} can't be ${quoted(text)}` : `${name} is empty`);
      }
    });
  }
}
