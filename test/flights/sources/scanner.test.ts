import fc from 'fast-check';
import type { Chunks } from '../../../core/flights/sources/bytes/content';
import { cellOf, splitLine } from '../../../core/flights/sources/text/fields';
import { scan } from '../../../core/flights/sources/text/scanner';

const seeded = { seed: 2009, numRuns: 300 };

async function scanned(
  text: string,
  width: number,
  options: { columns?: number[]; chunk?: number; keep?: number[] } = {},
) {
  const { columns = [...Array(width).keys()], chunk = 2 ** 18, keep } = options;
  const bytes = Buffer.from(text);
  async function* chunks(): Chunks {
    for (let at = 0; at < bytes.length; at += chunk) yield bytes.subarray(at, at + chunk);
  }
  const rows: { line: number; cells: string[] | string }[] = [];
  const dictionaries = new Set<unknown>();
  for await (const block of scan(
    'a.csv',
    chunks(),
    { delimiter: ',', fewest: width, width, firstByte: 0, firstLine: 1 },
    columns,
    keep,
  )) {
    const misfits = new Map(block.misfits);
    dictionaries.add(block.cells[0].texts);
    for (let row = 0; row < block.rows; row++) {
      rows.push({
        line: block.lines[row],
        cells: misfits.get(row) ?? block.cells.map(({ codes, texts }) => texts[codes[row]]),
      });
    }
  }
  return Object.assign(rows, { dictionaries: dictionaries.size });
}

const textOf = (characters: string[], maxLength: number) =>
  fc.string({ unit: fc.constantFrom(...characters), maxLength, size: 'max' });

test('reads back any well-formed CSV, with its line numbers, however the bytes arrive', async () => {
  const cell = fc.oneof(textOf([...'ab'], 10), textOf([...'abcdefgé ,"'], 90), textOf([...'abc\n"'], 6));
  const table = fc.integer({ min: 2, max: 40 }).chain((width) =>
    fc.record({
      rows: fc.array(fc.array(cell, { minLength: width, maxLength: width }), { minLength: 1 }),
      columns: fc.shuffledSubarray([...Array(width).keys()], { minLength: 1 }),
    }),
  );
  const property = fc.asyncProperty(
    table,
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.integer({ min: 1, max: 400 }),
    async ({ rows, columns }, newline, chunk) => {
      const fields = rows.map((row) =>
        row.map((text) => (/[,"\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text)),
      );
      // A record that hides a row's worth of commas behind a line break is taken for a stray quote.
      fc.pre(rows.every((row) => !row.join('').includes('\n') || row.join('').split(',').length < row.length));
      let line = 1;
      const expected = fields.map((row) => {
        const record = { line, cells: columns.map((column) => cellOf(row[column])) };
        line += row.join().split('\n').length;
        return record;
      });
      const text = fields.map((row) => row.join().replaceAll('\n', newline)).join(newline);
      const got = await scanned(text, rows[0].length, { columns, chunk });
      const spaced = (all: typeof expected | typeof got) => JSON.stringify([...all]).replace(/ +/g, ' ');
      expect(spaced(got)).toBe(spaced(expected));
    },
  );
  await fc.assert(property, seeded);
});

test('splits any line, well formed or not, as the plain splitter does', async () => {
  const property = fc.asyncProperty(textOf([...'aaaab,,, "'], 200), async (rest) => {
    const line = `x${rest}`;
    const cells = splitLine(line, ',');
    const [row] = await scanned(`${line}\n`, cells.length, { columns: [...cells.keys()].slice(-60) });
    // Nothing more is split off after a quote that is still open.
    const unclosed = splitLine(`${line},`, ',').length === cells.length;
    expect(row.cells).toEqual(unclosed ? 'a quote opens and is not closed' : cells.slice(-60));
  });
  await fc.assert(property, { ...seeded, numRuns: 1000 });
});

test.each([
  ['is never closed', '1,"a,x\n2,b,y\n3,c,z\n', [1]],
  ['meets a later field that is quoted', '1,"a,x\n2,"b",y\n3,"c",z\n', [1]],
  ['meets another in the same column', '1,"a,x\n2,b,y\n3,c",z\n', [1]],
  ['is in the last column', '1,a,"x\n2,b,y"\n3,c,z\n', [1]],
  ['is in the middle of a field', '1,5" of snow,x\n2,b,y\n3,c,z\n', []],
])('a stray quote that %s costs no other line', async (_, text, broken) => {
  const rows = await scanned(text, 3, { chunk: 4 });
  expect(rows.map(({ line }) => line)).toEqual([1, 2, 3]);
  expect(rows.filter(({ cells }) => typeof cells === 'string').map(({ line }) => line)).toEqual(broken);
});

test('a stray quote is given up on long before the end of a large file', async () => {
  const rows = await scanned(`1,"a\n${`2,${'b'.repeat(1000)}\n`.repeat(3000)}`, 2);
  expect([rows.length, rows[0].cells, rows[3000].line]).toEqual([3001, 'a quote opens and is not closed', 3001]);
});

test('says how many fields a misfit has', async () => {
  expect((await scanned('a,b\n\na\na,b,c', 2)).map(({ line, cells }) => [line, cells])).toEqual([
    [1, ['a', 'b']],
    [3, 'it has 1 field, not 2'],
    [4, 'it has 3 fields, not 2'],
  ]);
});

test('starts its dictionaries again when they are full, and loses nothing', async () => {
  const values = Array.from({ length: 30_000 }, (_, row) => [String(row).padStart(200, 'x'), String(row % 7000)]);
  const rows = await scanned(values.join('\n'), 2);
  expect(rows.dictionaries).toBeGreaterThan(1);
  expect(rows.map(({ cells }) => cells).join('\n')).toBe(values.join('\n'));
});

test('skips the lines of unwanted numbers, but none that it has any doubt about', async () => {
  const text = '00007,a\n00008,b\r\n7,c\n"8",d\n123456,e\n8,"f\n7,g"\nx,h\n8,i';
  const rows = await scanned(text, 2, { keep: [7], chunk: 3 });
  expect(rows.map(({ line }) => line)).toEqual([1, 3, 4, 5, 6, 7, 8]);
});

test('refuses a line past the limit, ended or not', async () => {
  for (const end of ['', '\nc,d\n']) {
    await expect(scanned(`a,b\na,${'x'.repeat(2 ** 20 + 1)}${end}`, 2)).rejects.toThrow(
      'a.csv, line 2: The line is longer than the limit of 1.0 MiB.',
    );
  }
});
