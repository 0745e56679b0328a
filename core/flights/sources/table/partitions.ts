// A partitioned folder keeps some columns only in its names, as in Year=2019/Month=7/part-0.parquet.
import { Header } from './header';
import { BLOCK_CAPACITY, type Recognisable, type Recogniser, type Table } from './table';

export type Partitions = [column: string, value: string][];

const unescaped = (text: string): string =>
  text.replace(/%([0-7][\da-f])/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));

/** Innermost first. */
export function partitionsOf(name: string): Partitions {
  const folders = name
    .split(/[/\\!]/)
    .slice(0, -1)
    .reverse();
  return folders.flatMap((folder): Partitions => {
    const [, column, value] = /^([^=]+)=(.*)$/.exec(folder) ?? [];
    return column ? [[unescaped(column), value === '__HIVE_DEFAULT_PARTITION__' ? '' : unescaped(value)]] : [];
  });
}

const widened = ({ names }: Header, partitions: Partitions): Header =>
  new Header([...names, ...partitions.map(([column]) => column)]);

/** Tells a header as if it had the folders' columns too. A title must not pass for one by those alone. */
export function seeingPartitions<Layout extends Recognisable>(
  recogniser: Recogniser<Layout>,
  partitions: Partitions,
): Recogniser<Layout> {
  const bare = recogniser.byHeader(widened(new Header([]), partitions));
  return {
    byHeader(header) {
      const layout = recogniser.byHeader(widened(header, partitions));
      return bare && header.names.length < 3 ? undefined : layout;
    },
    byShape: (rows) => recogniser.byShape(rows),
  };
}

/** The table with the folders' columns after its own, which count first. */
export function withPartitions(table: Table, partitions: Partitions): Table {
  const width = table.header.names.length;
  const constants = partitions.map(([, value]) => [value]);
  const zeros = new Int32Array(BLOCK_CAPACITY);
  return {
    ...table,
    header: widened(table.header, partitions),
    sample: table.sample.map((row) => [
      ...table.header.names.map((_, column) => row[column] ?? ''),
      ...constants.flat(),
    ]),
    async *blocks(columns, keep) {
      const own = columns.filter((column) => column < width);
      for await (const block of table.blocks(own.length ? own : [0], keep)) {
        const codes = zeros.subarray(0, block.rows);
        const cells = columns.map((column) =>
          column < width ? block.cells[own.indexOf(column)] : { codes, texts: constants[column - width] },
        );
        yield { ...block, cells };
      }
    },
  };
}
