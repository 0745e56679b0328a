import { execFileSync } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { JOINED_COLUMNS } from '../../../core/flights/features/columns';
import { simulate } from '../../../core/flights/simulation/simulate';
import type { Description } from '../../../core/flights/tables/outputs';
import { readFrame } from '../../../core/frames/file';
import { rowsOf } from '../../../core/frames/rows';
import { sqlText } from '../../../core/frames/sql';
import { ROOT, scratch } from '../../support/folders';
import { describeWith, pyarrowPython } from '../../support/outside';
import { flightsCsv, joinAll, joinFiles, optionsFor, query } from './support';

const EXCHANGES = ['parquet', 'csv'] as const;
const options = simulate(scratch(), { from: '2012-01', to: '2012-03', flights: 400 });
let plain: Awaited<ReturnType<typeof joinAll>>;

beforeAll(async () => {
  // DuckDB takes paths as globs, reads `a=b` as a column, and gets them within SQL.
  plain = await joinAll(options, await openWorkspace(join(scratch(), "o'hare [1]", 'Year=1')));
});

test('the joined folder has a data file for each month and nothing else', () => {
  expect(readdirSync(plain.joined)).toEqual(['2012-01.parquet', '2012-02.parquet', '2012-03.parquet']);
  expect(plain.summaries.exportPartitions).toMatchObject({
    files: { joined: plain.joined },
    rows: { flights: plain.rows().length },
  });
});

test('the description tells what the binary files hold', () => {
  const { description, folder } = plain.outputs.importBinary;
  expect(JSON.parse(readFileSync(plain.workspace.locate(folder, 'description.json'), 'utf8'))).toEqual(description);
  const rows = plain.rows();
  expect(description).toMatchObject({ format: 1, rows: rows.length, blocks: 3 });
  expect(description.files.map(({ days }) => days)).toEqual(
    plain.outputs.exportPartitions.months.map(({ days }) => days),
  );
  expect(description.columns).toEqual(
    Object.entries(JOINED_COLUMNS.classic).map(([name, type]) => {
      const values = rows.flatMap((row) => row[name] ?? []) as number[];
      const levels = [...new Set(values)].sort(name === 'Carrier' ? undefined : (a, b) => a - b);
      const facts = type === 'factor' ? { levels } : { low: Math.min(...values), high: Math.max(...values) };
      return { name, type, missing: rows.length - values.length, ...facts };
    }),
  );
});

test('a binary folder of format 1 still opens', () => {
  const folder = join(ROOT, 'test/fixtures/binary-1');
  const { format, files }: Description = JSON.parse(readFileSync(join(folder, 'description.json'), 'utf8'));
  expect([format, files]).toMatchObject([1, [{ name: '2013-01.arrow', rows: 3 }]]);
  expect(rowsOf(readFrame(join(folder, files[0].name)))).toMatchObject([
    { ArrDel15: 1, Year: '2013', Carrier: '9E', CRSArrTime: 701, DryBulbCelsiusOrigin: 4.5 },
    { ArrDel15: 0, Carrier: 'PA (1)' },
    { ArrDel15: null },
  ]);
});

describe.each(EXCHANGES)('as %s', (exchange) => {
  test.each([1, 7])('%i partitions hold the same rows in order, evenly cut', async (partitions) => {
    const run = await joinAll({ ...options, exchange, partitions }, plain.workspace);
    expect(readdirSync(run.joined)).toHaveLength(partitions);
    const sizes = run.outputs.importBinary.description.files.map(({ rows }) => rows);
    expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
    expect(run.rows()).toEqual(plain.rows());
    expect(run.outputs.importBinary.description.columns).toEqual(plain.outputs.importBinary.description.columns);
  });

  test('there may be more partitions than rows', async () => {
    const flights = flightsCsv({ at: '2013-01-15 0800', from: 'JFK', to: 'ORD' });
    const run = await joinFiles({ 'flights/a.csv': flights }, { exchange, partitions: 3 });
    expect(run.outputs.importBinary.description.files).toMatchObject([
      { rows: 1 },
      { rows: 0, days: null },
      { rows: 0, days: null },
    ]);
    expect(run.outputs.importBinary.description.columns[5]).toMatchObject({ name: 'Carrier', levels: ['AA'] });
    const empty = join(run.joined, `part-00003.${exchange}`);
    const columns = await query(`SELECT column_name FROM (DESCRIBE FROM ${sqlText(empty)})`);
    expect(columns.map((column) => column.column_name)).toEqual(Object.keys(JOINED_COLUMNS.classic));
  });

  test('text stays text', async () => {
    const carriers = [`O'Hare"; --`, '9E', '007', '1e3', 'a,b', '#1', 'NA', 'Ünïcødé and longer than twelve bytes'];
    const flights = carriers.map((carrier) => ({ at: '2013-01-15 0800', from: 'JFK', to: 'ORD', carrier }));
    const run = await joinFiles({ 'flights/a.csv': flightsCsv(...flights) }, { exchange });
    expect(run.rows().map((row) => row.Carrier)).toEqual(carriers);
  });
});

test('the binary files are the same whatever the exchange', async () => {
  const run = await joinAll({ ...options, exchange: 'csv' }, plain.workspace);
  expect(run.outputs.importBinary.digest).toBe(plain.outputs.importBinary.digest);
});

test('partitions may begin and end within a block', async () => {
  const large = simulate(scratch(), { from: '2012-01', flights: 140_000, airports: 40 });
  const whole = await joinAll(large);
  const cut = await joinAll({ ...large, partitions: 3 }, whole.workspace);
  const fingerprint = (folder: string) =>
    query(`SELECT md5(string_agg(row::VARCHAR)) FROM read_parquet(${sqlText(join(folder, '*'))}) AS row`);
  expect(whole.outputs.importBinary.description.blocks).toBe(3);
  expect(await fingerprint(cut.joined)).toEqual(await fingerprint(whole.joined));
});

test('Parquet has integers for dates and ids, and text for codes', async () => {
  const typesOf = async (from: string) => {
    const { joined } = await joinAll(
      optionsFor({ 'flights/a.csv': flightsCsv({ at: '2013-01-15 0800', from, to: from }) }),
    );
    const columns = await query(`SELECT column_type FROM (DESCRIBE FROM ${sqlText(join(joined, '*.parquet'))})`);
    return columns
      .slice(0, 11)
      .map((column) => String(column.column_type)[0])
      .join('');
  };
  expect([await typesOf('12478'), await typesOf('JFK')]).toEqual(['IIIIIVIIIIF', 'IIIIIVVVIIF']);
});

const python = pyarrowPython();
describeWith('pyarrow', python)('pyarrow', () => {
  const read = (table: string, paths: string[]) => {
    const script = `import json, sys, pyarrow.ipc as ipc, pyarrow.parquet as parquet
print(json.dumps([row for path in sys.argv[1:] for row in ${table}.to_pylist()]))`;
    return JSON.parse(execFileSync(python!, ['-c', script, ...paths], { encoding: 'utf8', maxBuffer: 2 ** 26 }));
  };

  test('finds the same values in the binary files', () => {
    expect(read('ipc.open_file(path).read_all()', plain.paths)).toEqual(plain.rows());
  });

  test('finds the same values in the Parquet files', () => {
    const asText = (rows: object[]) => rows.map((row) => Object.values(row).map(String));
    const paths = readdirSync(plain.joined).map((name) => join(plain.joined, name));
    expect(asText(read('parquet.ParquetFile(path).read()', paths))).toEqual(asText(plain.rows()));
  });
});
