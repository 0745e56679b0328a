import type { Cells, Table } from './table';

export type Respell = (text: string) => string;

/** The table with some columns' texts rewritten, each distinct one once. */
export function respelled(table: Table, changes: ReadonlyMap<number, Respell>): Table {
  return {
    ...table,
    sample: table.sample.map((row) => row.map((text, column) => changes.get(column)?.(text) ?? text)),
    async *blocks(columns, keep) {
      const made = new WeakMap<Cells['texts'], string[]>();
      for await (const block of table.blocks(columns, keep)) {
        const cells = block.cells.map(({ codes, texts }, place): Cells => {
          const change = changes.get(columns[place]);
          if (!change) return { codes, texts };
          const own = made.get(texts) ?? made.set(texts, []).get(texts)!;
          while (own.length < texts.length) own.push(change(texts[own.length]));
          return { codes, texts: own };
        });
        yield { ...block, cells };
      }
    },
  };
}
