import { execFileSync } from 'node:child_process';
import { rmSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { jobHere } from '../../core/engine/threads/job';
import { withDatabase } from '../../core/frames/database';
import { BLOCK_ROWS, FrameWriter, readBlocks, readFrame, writeFrame } from '../../core/frames/file';
import { concatFrames, frameOf, rowsOf, sliceRows, takeRows } from '../../core/frames/rows';
import { sqlPath, sqlText } from '../../core/frames/sql';
import { validityOf } from '../../core/frames/validity';
import { scratch } from '../support/folders';
import { describeWith, pyarrowPython } from '../support/outside';

const TYPES = { x: 'number', n: 'integer', f: 'factor' } as const;
const someRows = fc.array(
  fc.record({
    x: fc.option(fc.integer({ min: -999, max: 999 }).map((n) => n / 4)),
    n: fc.option(fc.integer({ min: -32768, max: 32767 })),
    f: fc.option(fc.constantFrom('9E', 'NA', `O'Hare"; --`, 'Zürich, a name that is too long to inline')),
  }),
);
const many = Array.from({ length: BLOCK_ROWS + 2500 }, (_, row) => ({
  x: row % 7 ? row / 2 : null,
  n: row % 5 ? (row % 3000) - 9 : null,
  f: row % 11 ? `level ${row % 300}` : null,
}));
const newPath = () => join(scratch(), 'frame.arrow');
const same = (rows: unknown) => JSON.stringify(rows);

test('a file gives back the frames that were appended, whatever their levels', () => {
  fc.assert(
    fc.property(fc.array(someRows, { maxLength: 3 }), fc.boolean(), fc.boolean(), (pieces, compress, narrow) => {
      const path = newPath();
      const writer = new FrameWriter(path, TYPES, { compress, narrow: narrow ? ['n', 'f'] : [] });
      for (const rows of pieces) writer.write(frameOf(TYPES, rows));
      writer.close();
      expect(rowsOf(readFrame(path))).toEqual(pieces.flat());
    }),
    { seed: 1, numRuns: 50 },
  );
});

test('a file is read by block and by column', () => {
  const path = newPath();
  writeFrame(path, frameOf(TYPES, many));
  const blocks = [...readBlocks(path, ['f'])];
  expect(blocks.map((block) => block.rows)).toEqual([BLOCK_ROWS, 2500]);
  expect(same(rowsOf(concatFrames(blocks)))).toBe(same(many.map(({ f }) => ({ f }))));
});

test('a value too wide for its column, and a cut-off file, are errors', () => {
  const path = newPath();
  expect(() => writeFrame(path, frameOf(TYPES, [{ n: 65536 }]), { narrow: ['n'] })).toThrow('n has 65536');
  writeFrame(path, frameOf(TYPES, many));
  truncateSync(path, 5000);
  expect(() => readFrame(path)).toThrow('not a whole Arrow file');
});

test.each([0, 1, 9, 8192, 20_003])('the missing values and the ends of %i rows are found', (count) => {
  const rows = many.slice(0, count).map((row) => ({ ...row, x: row.x && 100 - row.x }));
  const { columns } = frameOf(TYPES, rows);
  for (const name of ['x', 'n'] as const) {
    const present = rows.flatMap((row) => row[name] ?? []);
    const { bits, missing, low, high } = validityOf(columns[name]);
    expect(missing).toBe(count - present.length);
    expect(low <= high && [low, high]).toEqual(present.length > 0 && [Math.min(...present), Math.max(...present)]);
    expect(rows.every((row, at) => ((bits[at >> 3] >> (at & 7)) & 1) === Number(row[name] !== null))).toBe(true);
  }
});

test('a negative position takes a row of missing values', () => {
  const taken = takeRows(frameOf(TYPES, many), Int32Array.of(3, -1));
  expect(rowsOf(taken)).toEqual([many[3], { x: null, n: null, f: null }]);
});

test('DuckDB gives back what it was given, as ENUM or as text', () =>
  withDatabase(jobHere(), async (db) => {
    for (const rows of [many, [], ...fc.sample(someRows, { seed: 2, numRuns: 10 })]) {
      await db.load('t', frameOf(TYPES, rows));
      expect(same(rowsOf(await db.query('FROM t')))).toBe(same(rows));
      expect(same(rowsOf(await db.query('SELECT x::DOUBLE x, n::BIGINT n, f::VARCHAR f FROM t')))).toBe(same(rows));
    }
  }));

test('a query that fails after its first rows is an error, not a short result', () =>
  withDatabase(jobHere(), async (db) => {
    const sql = `SELECT CASE WHEN i < 3000000 THEN 1 ELSE error('late failure') END::INTEGER AS n FROM range(4000000) t(i)`;
    await expect(db.query(sql)).rejects.toMatchObject({ message: expect.stringContaining('late failure') });
  }));

test('a feed gives DuckDB its frames in order, and its own error back', async () => {
  const frame = frameOf(TYPES, many);
  const parts = [sliceRows(frame, 0, 3), sliceRows(frame, 3, 3), sliceRows(frame, 3)];
  const fed = await withDatabase(jobHere(), (db) => db.query(`FROM ${db.feed(frame, parts)}`));
  expect(same(rowsOf(fed))).toBe(same(many));

  const failure = new Error('no more frames');
  function* failing() {
    yield frame;
    throw failure;
  }
  await expect(withDatabase(jobHere(), (db) => db.query(`FROM ${db.feed(frame, failing())}`))).rejects.toBe(failure);
  await expect(withDatabase(jobHere(), (db) => db.run(`FROM ${db.feed(frame, failing())}`))).rejects.toBe(failure);
});

test("a job doesn't find the tables of the one before it", async () => {
  await withDatabase(jobHere(), (db) => db.run('CREATE TABLE left_behind (n INTEGER)'));
  const tables = await withDatabase(jobHere(), (db) => db.query('SELECT table_name FROM duckdb_tables()'));
  expect(tables.rows).toBe(0);
});

test('a path is not a glob', () =>
  withDatabase(jobHere(), async (db) => {
    const folder = scratch({ 'a1.csv': 'n\n1\n' });
    const path = join(folder, `a[1].csv`);
    await db.run(`COPY (SELECT 2 AS n) TO ${sqlText(path)}`);
    expect(rowsOf(await db.query(`FROM read_csv(${sqlPath(path)})`))).toEqual([{ n: 2 }]);
  }));

test('a path of any characters names its own file, and not one like it', () =>
  withDatabase(jobHere(), async (db) => {
    const pieces = [
      '\\',
      '[',
      ']',
      '*',
      '**',
      '?',
      '!',
      '^',
      '-',
      '{a,b}',
      "'",
      '"',
      '#',
      '%20',
      ' ',
      'é',
      'k=v',
      '.gz',
    ];
    const name = fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 5 }).map((it) => it.join(''));
    const readsItself = fc.asyncProperty(name, name, async (folder, file) => {
      const own = `${folder}/${file}.csv`;
      const others = ['x', '[', ']'].map((it) => own.replaceAll('\\', it));
      others.push(own.replace(/[*?]/g, 'x'));
      const path = join(scratch(Object.fromEntries([...others, own].map((it) => [it, 'n\n1\n']))), own);
      rmSync(path);
      await db.run(`COPY (SELECT 2 AS n) TO ${sqlText(path)} (FORMAT parquet)`);
      expect(rowsOf(await db.query(`FROM read_parquet(${sqlPath(path)}, hive_partitioning = false)`))).toEqual([
        { n: 2 },
      ]);
    });
    await fc.assert(readsItself, { seed: 1, numRuns: 100, examples: [['a\\b[1]', 'c']] });
  }));

test('a sparing file keeps plain only the large buffers that shrink little, and gives all back', () => {
  const sizeOf = (rows: typeof many, compress: boolean | 'sparingly', narrow: string[] = []) => {
    const path = newPath();
    writeFrame(path, frameOf(TYPES, rows), { compress, narrow });
    expect(same(rowsOf(readFrame(path)))).toBe(same(rows));
    return statSync(path).size;
  };
  for (const narrow of [[], ['n', 'f']])
    expect(sizeOf(many, 'sparingly', narrow)).toBeGreaterThan(sizeOf(many, true, narrow));
  for (const rows of [many.slice(0, 9000), many.map(() => many[1])])
    expect(sizeOf(rows, 'sparingly')).toBe(sizeOf(rows, true));
});

describeWith('Python with pyarrow', pyarrowPython())('pyarrow', () => {
  const narrow = ['n', 'f'];
  test.each([{}, { narrow }, { narrow, compress: 'sparingly' } as const])(
    'finds the same values with %j',
    (options) => {
      const path = newPath();
      writeFrame(path, frameOf(TYPES, many), options);
      const script = `import sys, json, pyarrow.ipc as ipc
t = ipc.open_file(sys.argv[1]).read_all(); t.validate(full=True); print(json.dumps(t.to_pylist()))`;
      const printed = execFileSync(pyarrowPython()!, ['-c', script, path], { maxBuffer: 2 ** 26 });
      expect(same(JSON.parse(String(printed)))).toBe(same(many));
    },
  );
});
