import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { dayOf, monthOf } from '../../../core/base/calendar';
import { PieceWriter } from '../../../core/flights/sources/records/piece-writer';
import { readFrame } from '../../../core/frames/file';
import type { Frame } from '../../../core/frames/frame';
import { sliceRows, takeRows } from '../../../core/frames/rows';
import { scratch } from '../../support/folders';

// Three months in no order, each of more than a block.
const ROWS = 220_000;
const days = new Int32Array(ROWS).map((_, row) => dayOf(2013, 1, 1 + ((row * 7919) % 90)));
const all: Frame = {
  rows: ROWS,
  columns: {
    Day: { type: 'integer', values: days },
    Value: { type: 'number', values: Float32Array.from(days, (_, row) => row / 4) },
    Name: {
      type: 'factor',
      values: days.map((day, row) => (row % 11 ? day - days[0] : -1)),
      levels: Array.from({ length: 90 }, (_, level) => `day ${level}`),
    },
  },
};
const february = takeRows(
  all,
  days.map((_, row) => row).filter((row) => days[row] >= dayOf(2013, 2, 1) && days[row] < dayOf(2013, 3, 1)),
);

function write(frame: Frame, step: number, heldBytes?: number) {
  const folder = scratch();
  const writer = new PieceWriter(folder, {}, () => undefined, heldBytes);
  for (let from = 0; from < frame.rows; from += step) {
    const slice = sliceRows(frame, from, from + step);
    writer.add(slice, slice.columns.Day.values as Int32Array);
  }
  return { folder, pieces: writer.close(), path: join(folder, '2013-02.arrow') };
}

test('a month keeps its rows in order, with its own levels only', () => {
  const { pieces, path } = write(all, 5000);
  expect(pieces.map(({ month, days }) => [month, monthOf(days.from), days.to - days.from + 1])).toEqual([
    ['2013-01', '2013-01', 31],
    ['2013-02', '2013-02', 28],
    ['2013-03', '2013-03', 31],
  ]);
  const [got, wanted] = [readFrame(path), february].map(({ columns: { Value, Name } }) => ({
    values: Value.values.join(),
    names: Array.from(Name.values, (code) => Name.type === 'factor' && Name.levels[code]).join(),
  }));
  expect(got).toEqual(wanted);
  expect(readFrame(path).columns.Name).toHaveProperty('levels.length', 28);
});

test("a month's bytes depend neither on other months, nor on how the rows came, nor on memory", () => {
  const [alone, mixed, spilled] = [write(february, 8192), write(all, 5000), write(all, 3001, 100_000)];
  expect([mixed, spilled].map(({ path }) => readFileSync(path).equals(readFileSync(alone.path)))).toEqual([true, true]);
  expect(readdirSync(spilled.folder)).toEqual(['2013-01.arrow', '2013-02.arrow', '2013-03.arrow']);
});
