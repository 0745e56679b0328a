import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { jobHere } from '../../../core/engine/threads/job';
import { withDatabase } from '../../../core/frames/database';
import { BLOCK_ROWS, writeFrame } from '../../../core/frames/file';
import { writeParquet } from '../../../core/frames/parquet/file';
import { frameOf, missingColumn } from '../../../core/frames/rows';
import { sqlText } from '../../../core/frames/sql';
import { storedTypes } from '../../../core/flights/tables/exchange';
import { readMonth } from '../../../core/flights/tables/flights';
import { importFile } from '../../../core/flights/tables/import';
import { scratch } from '../../support/folders';

test.each([
  [{ from: 0, to: 0 }, 1],
  [{ from: 1, to: 1 }, 2],
  [{ from: 4, to: 9 }, 1],
  [{ from: 7, to: 9 }, 0],
])('for the days %j, all their flights are read from %i of three blocks', async (wanted, blocks) => {
  const rows = 3 * BLOCK_ROWS;
  const days = Int32Array.from({ length: rows }, (_, row) => row / 40_000);
  const factors = ['Carrier', 'OriginId', 'OriginCode', 'DestId', 'DestCode'];
  const columns = {
    ...Object.fromEntries(factors.map((name) => [name, missingColumn('factor', rows)])),
    Day: { type: 'integer', values: days } as const,
    CRSDepTime: missingColumn('integer', rows),
  };
  const piece = { path: join(scratch(), 'piece.arrow'), days: { from: 0, to: 4 }, fields: [] };
  writeFrame(piece.path, { rows, columns });
  const { flights } = await readMonth({ airports: [], days: piece.days, pieces: [piece], wanted }, [], jobHere());
  const count = (values) => values.filter((day) => day >= wanted.from && day <= wanted.to).length;
  expect([flights.rows, count(flights.columns.Day.values)]).toEqual([blocks * BLOCK_ROWS, count(days)]);
});

test.each([0, 500])("DuckDB's Parquet of %i rows, as the release left it, imports as ours does", async (rows) => {
  const exchange = { format: 'parquet', recipe: 'classic', numberedAirports: true } as const;
  const types = storedTypes(exchange);
  const cellsOf = (row: number) =>
    Object.keys(types).map((name, at) => [name, at > 4 && row % at === 1 ? null : 1 + ((7 * row + at) % 12)]);
  const frame = frameOf(
    types,
    Array.from({ length: rows }, (_, row) => Object.fromEntries(cellsOf(row))),
  );
  const [ours, theirs] = [join(scratch(), 'ours.parquet'), join(scratch(), 'theirs.parquet')];
  writeParquet(ours, types, [frame]);
  await withDatabase(jobHere(), (database) =>
    database.run(`COPY (FROM ${database.feed(frame)}) TO ${sqlText(theirs)}`),
  );
  const imported = async (path: string) => ({
    ...(await importFile({ path, exchange, out: `${path}.arrow` }, jobHere())),
    bytes: readFileSync(`${path}.arrow`, 'base64'),
  });
  expect(await imported(ours)).toEqual({ ...(await imported(theirs)), rows });
});
