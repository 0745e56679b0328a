// Passes know nothing of terms. They add up rows in slots, which are places in an array of sums: first those of each
// entry, then one for each number.
// links.ts says which slots make up each column of the design.
import type { Design, Product } from '../design/design';
import type { Clamp } from '../design/segments';
import type { Census } from '../prepare/census';
import { roundUp } from '../prepare/kernel';
import { blockOffsets, type Layout } from '../prepare/layout';

/** Gives each row one of its slots, by the row's cell in a lane. The row's value there is 1, or else a number. */
export interface Entry {
  lane: number;
  number?: number;
  first: number;
  slots: number;
}

export interface Shape {
  offsets: ReturnType<typeof blockOffsets>;
  /** One for each lane, in order, then the padding, and then one for each number that is multiplied by factors. */
  entries: Entry[];
  /** The kernel takes lanes in fours. An entry that pads them has one slot, which is part of no column. */
  padding: number;
  /** Of all entries. */
  slots: number;
  numbers: Clamp[][];
  /** The numbers, padded with zeros for the kernel. */
  width: number;
}

/** Where things lie in a pass's float64 totals. The deviance is first, and the gradient follows it. */
export interface Places {
  gradient: number;
  /** Where the totals end without a Hessian. A pass for moments has the numbers' squares here. */
  hessian: number;
  /** Each slot's line: its square, then its products with the slots of earlier entries. */
  lines: Int32Array;
  slotsByNumbers: number;
  numbersByNumbers: number;
  end: number;
}

export function placesOf({ entries, slots, width }: Shape): Places {
  const hessian = 1 + slots + width;
  const lines = new Int32Array(slots);
  let at = hessian;
  for (const { first, slots } of entries) {
    for (let slot = first; slot < first + slots; slot++, at += 1 + first) lines[slot] = at;
  }
  const numbersByNumbers = at + slots * width;
  return { gradient: 1, hessian, lines, slotsByNumbers: at, numbersByNumbers, end: numbersByNumbers + width * width };
}

export interface Slots {
  shape: Shape;
  /** For each entry, the slot of each of its lane's cells in the census. */
  slotOfCell: number[][];
  /** The entry of each product that has both factors and segments. Its slots are the product's cells. */
  entryOf: Map<Product, Entry>;
}

export function slotsOf(layout: Layout, census: Census, design: Design): Slots {
  const entries: Entry[] = [];
  const slotOfCell: number[][] = [];
  let first = 0;
  function add(lane: number, cellOf: number[], slots: number, number?: number): Entry {
    entries.push({ lane, number, first, slots });
    slotOfCell.push(cellOf.map((cell) => first + cell));
    first += slots;
    return entries[entries.length - 1];
  }
  census.lanes.forEach((cells, lane) => add(lane, [...cells.keys()], cells.length));
  const padding = -entries.length & 3;
  const oneSlot = census.lanes[0].map(() => 0);
  for (let added = 0; added < padding; added++) add(0, oneSlot, 1);
  const entryOf = new Map<Product, Entry>();
  for (const product of design.terms.flatMap(({ products }) => products)) {
    const { group, number } = product;
    if (group.factors.length && number !== undefined) {
      entryOf.set(product, add(group.lane, group.cellOf, group.cells.length, number));
    }
  }
  const { numbers } = design;
  const shape = {
    offsets: blockOffsets(layout),
    entries,
    padding,
    slots: first,
    numbers,
    width: roundUp(numbers.length, 4),
  };
  return { shape, slotOfCell, entryOf };
}
