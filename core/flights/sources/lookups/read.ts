import { InputError } from '../../../base/errors';
import type { Table } from '../table/table';
import { noLookups, type LookupLayout, type Lookups } from './layouts/layout';
import { mergeLookups } from './merge';

/** A look-up table is held whole. The largest real one has 20,000 rows. */
const MOST_ROWS = 500_000;

export async function readLookup(table: Table, layout: LookupLayout): Promise<Lookups> {
  const file = table.name;
  const lookups = noLookups();
  const wanted = Object.entries(layout.columns).map(([name, spellings]) => ({
    name,
    at: table.header.find(spellings),
  }));
  const present = wanted.flatMap(({ at }) => at ?? []);
  let total = 0;
  for await (const { rows, lines, cells, misfits, textOf } of table.blocks(present)) {
    if ((total += rows) > MOST_ROWS) {
      throw new InputError(`This ${layout.name} has more than ${MOST_ROWS} rows, the limit.`, 'Shorten it.', { file });
    }
    const broken = new Map(misfits);
    for (let row = 0; row < rows; row++) {
      if (layout.strict && table.isFiller(textOf(row), lines[row])) continue;
      const values = wanted.map(({ name, at }) => {
        const column = at === undefined ? undefined : cells[present.indexOf(at)];
        return [name, column?.texts[column.codes[row]] ?? ''] as const;
      });
      const fault = broken.get(row) ?? layout.add(Object.fromEntries(values), lookups);
      if (!fault || !layout.strict) continue;
      const place = { file, line: lines[row] };
      throw new InputError(`This line of the ${layout.name} can't be read: ${fault}.`, 'Correct or remove it.', place);
    }
  }
  return mergeLookups([lookups]);
}
