import { join } from 'node:path';
import { jobHere } from '../../../core/engine/threads/job';
import { BLOCK_ROWS, writeFrame } from '../../../core/frames/file';
import { missingColumn } from '../../../core/frames/rows';
import { readMonth } from '../../../core/flights/tables/flights';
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
