import { InputError } from '../../../base/errors';
import type { Job } from '../../../engine/threads/job';
import type { Content } from '../bytes/content';
import { LIMITS } from '../bytes/limits';
import { fromTemporaryFile, withTemporaryFile } from '../bytes/on-disk';
import { Header } from './header';
import type { Block, Cells, Table } from './table';

export const SAMPLE_ROWS = 200;

/** Some rows of some columns, as text. */
export type Texts = Pick<Block, 'rows' | 'cells'>;

/** How to read a file of typed columns that lies on disk. */
export interface TypedFormat {
  name: string;
  columnNames(path: string): Promise<string[]>;
  /** A sample is the first `SAMPLE_ROWS`. */
  read(path: string, columns: readonly number[], sample: boolean): AsyncIterable<Texts>;
}

const textsAt = (cells: Cells[], row: number): string[] => cells.map(({ codes, texts }) => texts[codes[row]]);

/** Opens typed columns as a table of text, so that one set of rules reads every format. Its lines are its rows. */
export async function openTyped(content: Content, layers: string[], format: TypedFormat, job: Job): Promise<Table> {
  const look = async (path: string): Promise<Pick<Table, 'header' | 'sample'>> => {
    const names = await format.columnNames(path);
    if (names.length > LIMITS.columns) {
      const problem = `It has ${names.length} columns, and the limit is ${LIMITS.columns}.`;
      throw new InputError(problem, 'Save it with fewer.', { file: content.name });
    }
    const sample: string[][] = [];
    for await (const { rows, cells } of format.read(path, [...names.keys()], true)) {
      for (let row = 0; row < rows; row++) sample.push(textsAt(cells, row));
    }
    return { header: new Header(names), sample };
  };
  return {
    name: content.name,
    format: [...layers, format.name],
    ...(await (layers.length ? withTemporaryFile(content, look, job) : look(content.path))),
    notes: [],
    decimalComma: false,
    async *blocks(columns): AsyncGenerator<Block> {
      const read = (path: string): AsyncIterable<Texts> => format.read(path, columns, false);
      let line = 1;
      for await (const { rows, cells } of layers.length ? fromTemporaryFile(content, read, job) : read(content.path)) {
        const lines = new Int32Array(rows).map(() => line++);
        yield { rows, lines, cells, misfits: [], textOf: (row) => textsAt(cells, row).join() };
      }
    },
    isFiller: (text) => /^,*$/.test(text),
  };
}
