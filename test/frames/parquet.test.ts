import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { jobHere } from '../../core/engine/threads/job';
import { withDatabase } from '../../core/frames/database';
import { BLOCK_ROWS } from '../../core/frames/file';
import { lendParquetBlocks, writeParquet } from '../../core/frames/parquet/file';
import { frameOf, rowsOf } from '../../core/frames/rows';
import { sqlPath, sqlText } from '../../core/frames/sql';
import { scratch } from '../support/folders';
import { describeWith, pyarrowPython } from '../support/outside';

const TYPES = { x: 'number', n: 'integer', f: 'factor', none: 'number' } as const;
const many = Array.from({ length: BLOCK_ROWS + 2501 }, (_, row) => ({
  x: row / 2,
  n: row % 5 ? (row % 3000) - 9 : null,
  f: row % 11 ? `Zürich ${row % 300}` : null,
  none: null,
}));
const same = (rows: unknown) => JSON.stringify(rows);

function written(pieces) {
  const path = join(scratch(), 'table.parquet');
  writeParquet(
    path,
    TYPES,
    pieces.map((rows) => frameOf(TYPES, rows)),
  );
  return path;
}
const ownBlocks = (path: string) => Array.from(lendParquetBlocks(path, TYPES), rowsOf);

test('we and DuckDB both find the rows that were written', () =>
  withDatabase(jobHere(), (database) => {
    const row = fc.record({
      x: fc.option(fc.integer({ min: -999, max: 999 }).map((n) => n / 4)),
      n: fc.option(fc.integer({ min: 1 - 2 ** 31 })),
      f: fc.option(fc.constantFrom('', '9E', 'NA', `O'Hare"; --`, 'Zürich, a name that is too long to inline')),
      none: fc.constant(null),
    });
    const readsBack = fc.asyncProperty(
      fc.array(fc.array(row, { size: 'medium' }), { maxLength: 3 }),
      async (pieces) => {
        const path = written(pieces);
        expect(same(ownBlocks(path).flat())).toBe(same(pieces.flat()));
        expect(same(rowsOf(await database.query(`FROM read_parquet(${sqlPath(path)})`)))).toBe(same(pieces.flat()));
      },
    );
    return fc.assert(readsBack, { seed: 1, numRuns: 60, examples: [[[]]] });
  }));

test('frames of any size become whole blocks, in which every value may differ', () => {
  const blocks = ownBlocks(written([many.slice(0, 777), many.slice(777)]));
  expect(blocks.map(({ length }) => length)).toEqual([BLOCK_ROWS, 2501]);
  expect(same(blocks.flat())).toBe(same(many));
});

test.each([1, 2, 3, 100, 2 ** 13 + 1, 2 ** 14 + 1, 40_000])('%d values that come again keep their codes', (size) =>
  withDatabase(jobHere(), async (database) => {
    const values = Int32Array.from({ length: BLOCK_ROWS - 3 }, (_, row) => ((row * 7919) % size) * 1001 - 5);
    const path = join(scratch(), 'table.parquet');
    writeParquet(path, { n: 'integer' }, [{ rows: values.length, columns: { n: { type: 'integer', values } } }]);
    const [ours] = lendParquetBlocks(path, { n: 'integer' });
    const theirs = await database.query(`FROM read_parquet(${sqlPath(path)})`);
    for (const { columns } of [ours, theirs]) expect(columns.n.values.join()).toBe(values.join());
  }),
);

test('DuckDB skips no row group that it needs', () =>
  withDatabase(jobHere(), async (database) => {
    const [ours, theirs] = [written([many]), join(scratch(), 'theirs.parquet')];
    await database.run(`COPY (FROM read_parquet(${sqlPath(ours)}) WHERE n IN (-8, 2990)) TO ${sqlText(theirs)}`);
    const { rows } = await database.query(`FROM read_parquet(${sqlPath(theirs)})`);
    expect(rows).toBe(many.filter(({ n }) => n === -8 || n === 2990).length);
  }));

test('a file that has lost bytes is refused by name', () => {
  const path = written([many.slice(0, 999)]);
  writeFileSync(path, readFileSync(path).subarray(500));
  expect(() => ownBlocks(path)).toThrow(`${path} is damaged`);
});

describeWith('Python with pyarrow', pyarrowPython())('pyarrow', () => {
  test('finds the same values, and none in an empty file', () => {
    const script = `import sys, json, pyarrow.parquet as parquet
print(json.dumps([parquet.read_table(path).to_pylist() for path in sys.argv[1:]]))`;
    const printed = execFileSync(pyarrowPython()!, ['-c', script, written([many]), written([])], {
      maxBuffer: 2 ** 26,
    });
    expect(same(JSON.parse(String(printed)))).toBe(same([many, []]));
  });
});
