import type { Column, Design, DesignTerm } from '../design/design';
import type { Moments } from './moments';
import type { Places, Shape, Slots } from './shape';

/** Where a column's number is centred: the term that makes up for that, by the same cells. */
export function marginOf({ product }: Column, { terms }: Design, everyLevel: boolean): DesignTerm | undefined {
  if (product.number === undefined) return undefined;
  if (!product.group.factors.length) return terms[0];
  // A reference level has no column that could.
  return everyLevel
    ? terms.find(({ group, products }) => group === product.group && !products[0].segments.length)
    : undefined;
}

/** The design's columns as weighted sums of slots, by which a pass's totals become a gradient and a Hessian. */
export class Links {
  /** A slot's links are from `starts[slot]` up to the next slot's. */
  private readonly starts: Int32Array;
  private readonly columns: Int32Array;
  private readonly weights: Float64Array;
  private readonly size: number;
  private readonly shape: Shape;

  constructor(
    design: Design,
    { shape, entryOf }: Slots,
    private readonly places: Places,
    moments: Moments,
    everyLevel: boolean,
  ) {
    const bySlot = Array.from({ length: shape.slots + shape.width }, (): { column: number; weight: number }[] => []);
    design.columns.forEach((it, column) => {
      const { number, group } = it.product;
      let weight = 1;
      if (number !== undefined) {
        const entry = entryOf.get(it.product);
        bySlot[entry ? entry.first + it.cell : shape.slots + number].push({ column, weight });
        if (marginOf(it, design, everyLevel)) return;
        // Slots hold centred numbers, so a column that must stay uncentred gets its centre back.
        weight = moments.centres[number] * moments.scales[number];
      }
      const { first } = shape.entries[group.lane];
      for (let at = group.cellOf.indexOf(it.cell); at >= 0; at = group.cellOf.indexOf(it.cell, at + 1)) {
        bySlot[first + at].push({ column, weight });
      }
    });
    let count = 0;
    this.starts = Int32Array.from([0, ...bySlot.map(({ length }) => (count += length))]);
    this.columns = Int32Array.from(bySlot.flat(), ({ column }) => column);
    this.weights = Float64Array.from(bySlot.flat(), ({ weight }) => weight);
    this.size = design.columns.length;
    this.shape = shape;
  }

  /** The coefficient of each slot, given those of the columns. */
  spread(beta: Float64Array): Float64Array {
    const bySlot = new Float64Array(this.starts.length - 1);
    this.each((slot, column, weight) => (bySlot[slot] += weight * beta[column]));
    return bySlot;
  }

  gradient(totals: Float64Array): Float64Array {
    const gradient = new Float64Array(this.size);
    this.each((slot, column, weight) => (gradient[column] += weight * totals[this.places.gradient + slot]));
    return gradient;
  }

  /** Writes the lower triangle of the Hessian. */
  hessian(totals: Float64Array, matrix: Float64Array, stride: number): void {
    const { slots, width, entries } = this.shape;
    const { lines, slotsByNumbers, numbersByNumbers } = this.places;
    const add = (slot: number, first: number, from: number, count: number, share = 1): void =>
      this.addLine(matrix, stride, slot, first, totals.subarray(from, from + count), share);
    matrix.fill(0);
    for (const entry of entries) {
      for (let slot = entry.first; slot < entry.first + entry.slots; slot++) {
        add(slot, slot, lines[slot], 1, 0.5);
        add(slot, 0, lines[slot] + 1, entry.first);
        add(slot, slots, slotsByNumbers + slot * width, width);
      }
    }
    for (let number = 0; number < width; number++) {
      add(slots + number, slots + number, numbersByNumbers + number * (width + 1), 1, 0.5);
      add(slots + number, slots, numbersByNumbers + number * width, number);
    }
    // Each pair of slots was met once, for an element and its mirror image, which on the diagonal are the same.
    for (let column = 0; column < this.size; column++) matrix[column * (stride + 1)] *= 2;
  }

  /** Adds the products of `slot` with the slots from `first` on. */
  private addLine(
    matrix: Float64Array,
    stride: number,
    slot: number,
    first: number,
    products: Float64Array,
    share: number,
  ): void {
    const { starts, columns, weights } = this;
    for (let own = starts[slot]; own < starts[slot + 1]; own++) {
      const row = columns[own];
      const weight = share * weights[own];
      for (let at = 0; at < products.length; at++) {
        const product = weight * products[at];
        if (product === 0) continue;
        for (let link = starts[first + at], end = starts[first + at + 1]; link < end; link++) {
          const column = columns[link];
          matrix[column < row ? row * stride + column : column * stride + row] += product * weights[link];
        }
      }
    }
  }

  private each(visit: (slot: number, column: number, weight: number) => void): void {
    for (let slot = 0; slot < this.starts.length - 1; slot++) {
      for (let link = this.starts[slot]; link < this.starts[slot + 1]; link++)
        visit(slot, this.columns[link], this.weights[link]);
    }
  }
}
