import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { BLOCK_ROWS, readFrame, writeFrame } from '../../core/frames/file';
import { writeParquet } from '../../core/frames/parquet/file';
import { frameOf, rowsOf } from '../../core/frames/rows';
import { scratch } from '../support/folders';
import { describeWith, pythonWith } from '../support/outside';

const TYPES = { x: 'number', n: 'integer', f: 'factor' } as const;
const table = (rows: number, isNull: (row: number) => boolean) =>
  Array.from({ length: rows }, (_, row) =>
    isNull(row) ? { x: null, n: null, f: null } : { x: row + 0.5, n: row % 3000, f: `Zürich ${row % 300}` },
  );
const TABLES = [
  table(0, () => false),
  table(99, () => true),
  table(999, (row) => row % 7 === 0),
  table(BLOCK_ROWS + 9, (row) => row < BLOCK_ROWS),
];

function written() {
  const folder = scratch();
  return TABLES.map((rows, at) => {
    const path = join(folder, String(at));
    writeFrame(`${path}.arrow`, frameOf(TYPES, rows), { narrow: ['n'], compress: 'sparingly', portable: true });
    writeParquet(`${path}.parquet`, TYPES, [frameOf(TYPES, rows)]);
    return path;
  });
}

test('a portable file gives its nulls back to us', () => {
  expect(JSON.stringify(written().map((path) => rowsOf(readFrame(`${path}.arrow`))))).toBe(JSON.stringify(TABLES));
});

const python = pythonWith('fastparquet, polars');
describeWith('Python with Polars and fastparquet', python)('tables with some, and only, nulls', () => {
  test.each([
    "polars.read_ipc(path + '.arrow').to_dicts()",
    "polars.read_parquet(path + '.parquet').to_dicts()",
    "json.loads(fastparquet.ParquetFile(path + '.parquet').to_pandas().to_json(orient='records'))",
  ])('open in %s', (read) => {
    const script = `import fastparquet, json, polars, sys\nprint(json.dumps([${read} for path in sys.argv[1:]]))`;
    const printed = execFileSync(python!, ['-c', script, ...written()], { maxBuffer: 2 ** 26 });
    expect(JSON.stringify(JSON.parse(String(printed)))).toBe(JSON.stringify(TABLES));
  });
});
