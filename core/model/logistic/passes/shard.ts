// Runs in a thread: streams some of the prepared blocks through the kernel.
import { closeSync, openSync, readSync } from 'node:fs';
import type { Job } from '../../../engine/threads/job';
import { MAX_COLUMNS } from '../../formula/terms';
import { BLOCK, allocate, columnBytes, threadKernel, type Kernel, type Size } from '../prepare/kernel';
import { placesOf, type Entry, type Places, type Shape } from './shape';

/** A read this small is still in the processor's cache when its blocks are used. */
const READ_BYTES = 2 ** 18;
/** As `expand` in kernels/solver/numbers.ts lays a rule out. */
const RULE_BYTES = 32;
/** A four of lanes has so many bytes for each row, and for each cell. */
const FOUR_BYTES = 16;
/** Float32 sums by slot run for this many blocks. */
const DRAIN_BLOCKS = 32;

export interface Pass {
  /** `moments` gives the sums of the slots' values and of the numbers' squares, each a quarter of its size. */
  wants: 'moments' | 'gradient' | 'hessian';
  size: Size;
  /** By slot. */
  coefficients: Float64Array;
  /** By number. */
  centres: Float64Array;
  scales: Float64Array;
}

export interface Stretch {
  path: string;
  /** For each entry, the slot of each cell as the file numbers them. */
  slotOfCell: Int32Array[];
  spans: { block: number; blocks: number; multiplier: number }[];
}

export interface Shard extends Pass {
  shape: Shape;
  stretches: Stretch[];
}

class Summer {
  readonly totals: Float64Array;
  private readonly places: Places;
  private readonly at;
  private readonly stride: number;
  private readonly readBlocks: number;
  /** The further factors of numbers that are products, in order. */
  private readonly factors: { column: number; rule: number; centre: number; scale: number }[] = [];
  /** For each four of lanes: the addresses of its slots and of its table, and where its cells lie in a block. */
  private readonly fours: { slots: number; table: number; cells: number[] }[];
  /** The entries of numbers. */
  private readonly entries: Entry[];
  private undrained = 0;

  constructor(
    private readonly kernel: Kernel,
    private readonly shard: Shard,
  ) {
    const { shape, size, wants, coefficients } = shard;
    const { slots, width } = shape;
    const entries = (this.entries = shape.entries.filter(({ number }) => number !== undefined));
    const fours = (shape.entries.length - entries.length) / 4;
    const places = (this.places = placesOf(shape));
    const length = { moments: places.hessian + width, gradient: places.hessian, hessian: places.end }[wants];
    const stride = (this.stride = columnBytes(size));
    const forHessian = Number(wants === 'hessian');
    this.readBlocks = Math.max(1, Math.floor(READ_BYTES / shape.offsets.bytes));
    const at = (this.at = allocate(kernel, {
      blocks: this.readBlocks * shape.offsets.bytes,
      rules: RULE_BYTES * shape.numbers.flat().length,
      tables: FOUR_BYTES * MAX_COLUMNS * fours,
      fours: FOUR_BYTES * BLOCK * fours,
      slotOfCell: 4 * MAX_COLUMNS * entries.length,
      entries: 16 * BLOCK * entries.length,
      effects: 8 * slots,
      slopes: size * width,
      columns: stride * width,
      spare: stride,
      logOdds: 8 * BLOCK,
      residuals: 8 * BLOCK,
      weights: 8 * BLOCK,
      weighted: forHessian * stride * width,
      rows: forHessian * BLOCK * size * width,
      sums: forHessian * size * slots * width,
      lines: 4 * slots,
      totals: 8 * length,
    }));
    const { buffer } = kernel.memory;
    this.totals = new Float64Array(buffer, at.totals, length);
    this.fours = Array.from({ length: fours }, (_, four) => ({
      slots: at.fours + FOUR_BYTES * BLOCK * four,
      table: at.tables + FOUR_BYTES * MAX_COLUMNS * four,
      cells: shape.entries.slice(4 * four, 4 * four + 4).map(({ lane }) => shape.offsets.cells + 2 * BLOCK * lane),
    }));
    new Float64Array(buffer, at.effects).set(coefficients.subarray(0, slots));
    new (size === 4 ? Float32Array : Float64Array)(buffer, at.slopes).set(coefficients.subarray(slots));
    new Int32Array(buffer, at.lines).set(places.lines.map((line) => this.total(line)));
    this.writeRules();
  }

  /** A rule for each number's first clamp, then one for each further clamp. The last of a number's standardises it. */
  private writeRules(): void {
    const { at, factors } = this;
    const { shape, centres, scales } = this.shard;
    const { buffer } = this.kernel.memory;
    shape.numbers.forEach((clamps, number) =>
      clamps.forEach(({ source, fill, low, high, offset }, step) => {
        const [centre, scale] = step === clamps.length - 1 ? [centres[number], scales[number]] : [0, 1];
        const rule = at.rules + RULE_BYTES * (step ? shape.numbers.length + factors.length : number);
        new Int32Array(buffer, rule, 1).set([4 * BLOCK * source]);
        new Float32Array(buffer, rule + 4, 3).set([fill, low, high]);
        new Float64Array(buffer, rule + 16, 2).set(step ? [offset, 1] : [offset + centre, scale]);
        if (step) factors.push({ column: at.columns + number * this.stride, rule, centre, scale });
      }),
    );
  }

  addStretch({ path, slotOfCell, spans }: Stretch, job: Job): void {
    const { buffer } = this.kernel.memory;
    const { bytes } = this.shard.shape.offsets;
    const lanes = 4 * this.fours.length;
    slotOfCell.forEach((slots, entry) => {
      if (entry >= lanes)
        return new Int32Array(buffer, this.at.slotOfCell + 4 * MAX_COLUMNS * (entry - lanes)).set(slots);
      const table = new Int32Array(buffer, this.fours[entry >> 2].table);
      slots.forEach((slot, cell) => (table[4 * cell + (entry & 3)] = 8 * slot));
    });
    const room = new Uint8Array(buffer, this.at.blocks, this.readBlocks * bytes);
    const file = openSync(path, 'r');
    try {
      for (const { block, blocks, multiplier } of spans) {
        for (let done = 0; done < blocks; done += this.readBlocks) {
          job.check();
          const length = Math.min(this.readBlocks, blocks - done) * bytes;
          if (readSync(file, room, 0, length, (block + done) * bytes) < length) throw new Error(`${path} is cut off.`);
          for (let from = 0; from < length; from += bytes) this.addBlock(this.at.blocks + from, multiplier);
        }
      }
    } finally {
      closeSync(file);
    }
  }

  drain(): void {
    const { size, shape } = this.shard;
    if (this.undrained)
      this.kernel.drain(size, this.total(this.places.slotsByNumbers), this.at.sums, shape.slots * shape.width);
    this.undrained = 0;
  }

  private total(place: number): number {
    return this.at.totals + 8 * place;
  }

  private addBlock(block: number, multiplier: number): void {
    const { kernel, at, places, fours, entries } = this;
    const { shape, size, wants } = this.shard;
    const { width } = shape;
    this.expand(block);
    kernel.combine(size, at.logOdds, at.columns, shape.numbers.length, at.slopes);
    for (const { slots, table, cells } of fours) {
      kernel.addLaneEffects(
        slots,
        at.logOdds,
        at.effects,
        table,
        block + cells[0],
        block + cells[1],
        block + cells[2],
        block + cells[3],
      );
    }
    if (entries.length) kernel.addEffects(at.logOdds, at.entries, entries.length, at.effects);
    this.totals[0] += kernel.logistic(at.residuals, at.weights, at.logOdds, block + shape.offsets.outcomes, multiplier);

    // With no coefficients, every row's weight is a quarter, and padding's is 0.
    const amounts = wants === 'moments' ? at.weights : at.residuals;
    for (const { slots } of fours) kernel.addByLane(this.total(places.gradient), slots, amounts);
    if (entries.length) kernel.addBySlot(this.total(places.gradient), at.entries, entries.length, amounts);
    kernel.narrow(size, at.spare, amounts);
    kernel.addProjections(size, this.total(places.gradient + shape.slots), at.columns, width, at.spare);
    if (wants === 'hessian') this.addHessian();
    if (wants !== 'moments') return;
    for (let column = at.columns; column < at.columns + width * this.stride; column += this.stride) {
      kernel.multiply(size, column, column, column, 0, 1);
    }
    kernel.addProjections(size, this.total(places.hessian), at.columns, width, at.spare);
  }

  /** Makes the block's standardised numbers, and each row's entries. */
  private expand(block: number): void {
    const { kernel, at, stride } = this;
    const { shape, size } = this.shard;
    kernel.expand(size, at.columns, block, at.rules, shape.numbers.length);
    for (const { column, rule, centre, scale } of this.factors) {
      kernel.expand(size, at.spare, block, rule, 1);
      kernel.multiply(size, column, column, at.spare, centre, scale);
    }
    this.entries.forEach(({ lane, number = 0 }, entry, { length }) => {
      const cells = block + shape.offsets.cells + 2 * BLOCK * lane;
      kernel.setSlots(at.entries + 16 * entry, length, cells, at.slotOfCell + 4 * MAX_COLUMNS * entry);
      kernel.setValues(size, at.entries + 16 * entry, length, at.columns + number * stride);
    });
  }

  private addHessian(): void {
    const { kernel, at, fours, entries } = this;
    const { size, shape } = this.shard;
    const { width } = shape;
    kernel.narrow(size, at.spare, at.weights);
    kernel.weigh(size, at.weighted, at.columns, shape.numbers.length, at.spare);
    kernel.addCrossProducts(size, this.total(this.places.numbersByNumbers), at.weighted, at.columns, width);
    kernel.transpose(size, at.rows, at.weighted, width);
    for (let four = 0; four < fours.length; four++) {
      kernel.addLanePairs(at.lines, at.fours, four, at.weights);
      kernel.addRowsByLane(size, at.sums, fours[four].slots, at.rows, width);
    }
    if (entries.length) {
      kernel.addSlotPairs(at.lines, at.entries, entries.length, at.weights, at.fours, fours.length);
      kernel.addRowsBySlot(size, at.sums, at.entries, entries.length, at.rows, width);
    }
    if (++this.undrained === DRAIN_BLOCKS) this.drain();
  }
}

export function sumShard(shard: Shard, job: Job): Float64Array {
  const summer = new Summer(threadKernel(), shard);
  for (const stretch of shard.stretches) summer.addStretch(stretch, job);
  summer.drain();
  return summer.totals.slice();
}
