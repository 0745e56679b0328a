import { InputError } from '../../../base/errors';
import { MAX_COLUMNS } from '../../formula/terms';
import type { Level } from '../../scoring/effects';

/** A combination of levels, with its training rows. `latest` counts those on the days that choose the penalty. */
export interface Cell {
  levels: Level[];
  rows: number;
  late: number;
  latest: number;
}

export function tooManyColumns(cause: string): InputError {
  return new InputError(
    `The formula makes more than the limit of ${MAX_COLUMNS} columns: ${cause}.`,
    'Use fewer interactions, or a spline in place of a factor of a number.',
  );
}

/** Combinations of levels, numbered in order of appearance. */
export class Cells {
  readonly list: Cell[] = [];
  private readonly positions = new Map<Level, number>();

  /** @param factors Their labels name them, should they have too many cells. */
  constructor(private readonly factors: { label: string }[]) {}

  /** Adds to the counts of a cell, and gives its position. */
  add({ levels, rows, late, latest }: Cell): number {
    const key = levels.length === 1 ? levels[0] : JSON.stringify(levels);
    let position = this.positions.get(key);
    if (position === undefined) {
      this.checkRoom(this.list.length + 1);
      this.positions.set(key, (position = this.list.push({ levels, rows: 0, late: 0, latest: 0 }) - 1));
    }
    const cell = this.list[position];
    cell.rows += rows;
    cell.late += late;
    cell.latest += latest;
    return position;
  }

  checkRoom(cells: number): void {
    if (cells <= MAX_COLUMNS) return;
    throw tooManyColumns(`${this.factors.map(({ label }) => label).join(':')} alone has more levels than that`);
  }
}
