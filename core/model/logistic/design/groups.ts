import type { Level } from '../../scoring/effects';
import { numberIn } from '../../scoring/operations';
import { Cells, type Cell } from '../prepare/cells';
import type { Census } from '../prepare/census';
import { holdsAll, type Layout } from '../prepare/layout';

/** The combinations of some factors' levels that training saw. With no factors, there is one, of all rows. */
export interface Group {
  factors: number[];
  cells: Cell[];
  /** The lane that holds the factors, and the cell that each of that lane's cells falls in. */
  lane: number;
  cellOf: number[];
}

export function groupOf(factors: number[], layout: Layout, census: Census): Group {
  const lane = layout.lanes.findIndex((held) => holdsAll(held, factors));
  const places = factors.map((factor) => layout.lanes[lane].indexOf(factor));
  const cells = new Cells(factors.map((factor) => layout.factors[factor]));
  const cellOf = census.lanes[lane].map((cell) => cells.add({ ...cell, levels: places.map((at) => cell.levels[at]) }));
  return { factors, cells: cells.list, lane, cellOf };
}

/** A factor's levels in training as R orders them: by value if all are numbers, else by character. Missing is last. */
export function levelsOf(factor: number, layout: Layout, census: Census): Level[] {
  const seen = groupOf([factor], layout, census).cells.map(({ levels }) => levels[0]);
  const names = seen.filter((level) => level !== null).sort();
  if (!names.some((name) => Number.isNaN(numberIn(name)))) names.sort((a, b) => Number(a) - Number(b));
  return seen.includes(null) ? [...names, null] : names;
}
