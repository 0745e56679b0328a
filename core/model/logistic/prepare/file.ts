// Runs in a thread: reads one binary file, once, and leaves its training rows as compact blocks.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import type { Day, Period } from '../../../base/calendar';
import type { Job } from '../../../engine/threads/job';
import { BLOCK_ROWS, readBlocks } from '../../../frames/file';
import type { Frame } from '../../../frames/frame';
import { columnsOfSplit } from '../../split/sides';
import { HeldOutRecords, type Era } from '../../track-records/held-out';
import type { Cell } from './cells';
import { Distributions, type Tally } from './distribution';
import { BLOCK, newKernel, reserve, threadKernel, type Kernel } from './kernel';
import { Lane } from './lane';
import { blockOffsets, cellsFor, columnsRead, type Layout } from './layout';
import {
  DRAWN,
  LATEST,
  RARE,
  Roles,
  noGaps,
  noRoles,
  straddles,
  type RoleRules,
  type Gaps,
  type RoleCounts,
} from './roles';
import { codedOf, floatsOf } from './values';

const WRITE_BLOCKS = 8;
/** A median that describes an input, or stands in for a missing one, needs no more than this share of a sample. */
const GLIMPSE = 1 / 16;
const COLUMN_BYTES = 4 * BLOCK_ROWS;

export interface FileTask {
  source: string;
  target: string;
  days: Period;
  layout: Layout;
  roleRules: RoleRules;
  /** The sample has one row in this many, and all the rows of rare cells. */
  stride: number;
  eras?: Era[];
}

/** Rows of one frame that passes take or leave together. Their blocks lie end to end, the last one padded. */
export interface Span {
  block: number;
  rows: number;
  /** How many rows each stands for in the sample. 0 if they are not in it. */
  weight: number;
  latest: boolean;
}

export interface PreparedFile {
  counts: RoleCounts;
  gaps: { factors: Gaps[]; numbers: Gaps[] };
  /** Of the complete training rows. The tally of a number that isn't ranked may be of only some. */
  numbers: { low: number; high: number; isEverMissing: boolean; tally: Tally }[];
  /** As the blocks number them. */
  lanes: Cell[][];
  spans: Span[];
}

let counter: Kernel | undefined;

class Preparer {
  private readonly kernel = threadKernel();
  private readonly at;
  private readonly offsets;
  private readonly lanes: Lane[];
  private readonly distributions: Distributions;
  private readonly ranges: Float32Array;
  private readonly found: Pick<PreparedFile, 'counts' | 'gaps' | 'spans'>;
  private readonly everMissing = new Set<number>();
  private blocks = 0;

  constructor(
    private readonly task: FileTask,
    private readonly names: string[],
    private readonly output: number,
  ) {
    const { factors, numbers, lanes } = task.layout;
    this.offsets = blockOffsets(task.layout);
    this.at = reserve(this.kernel, {
      staged: WRITE_BLOCKS * this.offsets.bytes,
      unstored: 4 * BLOCK,
      ranges: 32 * numbers.length,
      roles: BLOCK_ROWS,
      list: 4 * (BLOCK_ROWS + BLOCK),
      lanes: Lane.BYTES * lanes.length,
      columns: COLUMN_BYTES * names.length,
      codes: COLUMN_BYTES * factors.length,
      floats: COLUMN_BYTES * numbers.length,
    });
    this.lanes = cellsFor(task.layout).map(
      (cells, lane) => new Lane(this.kernel, this.at.lanes + Lane.BYTES * lane, cells),
    );
    this.distributions = new Distributions(numbers.length, (counter ??= newKernel()));
    this.ranges = new Float32Array(this.kernel.memory.buffer, this.at.ranges, 8 * numbers.length);
    this.ranges.set(this.ranges.map((_, at) => (at & 4 ? -Infinity : Infinity)));
    this.found = { counts: noRoles(), gaps: { factors: factors.map(noGaps), numbers: numbers.map(noGaps) }, spans: [] };
  }

  /** Where the reader is to put a column. */
  roomFor(name: string, rows: number): Int32Array {
    if (rows > BLOCK_ROWS) throw new Error(`${this.task.source} has a block of ${rows} rows.`);
    return new Int32Array(this.kernel.memory.buffer, this.at.columns + COLUMN_BYTES * this.names.indexOf(name), rows);
  }

  add(frame: Frame, day?: Day): void {
    const { kernel, at, found } = this;
    const { layout, roleRules, stride } = this.task;
    const roles = new Roles(kernel, at.roles, frame, roleRules, day);
    const coded = layout.factors.map(({ of, required }, factor) => {
      const values = codedOf(of, frame, kernel, at.codes + COLUMN_BYTES * factor);
      roles.check('Codes', values.codes, required, found.gaps.factors[factor]);
      return values;
    });
    const floats = layout.numbers.map(({ of, required }, number) => {
      const values = floatsOf(of, frame, kernel, at.floats + COLUMN_BYTES * number);
      roles.check('Numbers', values, required, found.gaps.numbers[number]);
      return values;
    });
    roles.addTo(found.counts);

    const list = new Int32Array(kernel.memory.buffer, at.list, roles.listTraining(at.list));
    if (!list.length) return;
    layout.lanes.forEach((factors, lane) =>
      this.lanes[lane].count(
        factors.map((factor) => coded[factor]),
        roles,
        list,
      ),
    );
    floats.forEach((values, number) => layout.numbers[number].ranked && this.rank(number, values, list.length));
    if (stride > 1) kernel.flagSample(at.roles, roles.length, stride, DRAWN, this.blocks);
    const strata =
      stride > 1
        ? [
            [0, 0, DRAWN | RARE],
            [stride, DRAWN, RARE],
            [1, RARE, 0],
          ]
        : [[1, 0, 0]];
    for (const latest of [0, LATEST]) {
      for (const [weight, having, lacking] of strata) {
        const rows = roles.listTraining(at.list, having | latest, lacking | (LATEST ^ latest));
        if (rows) this.addSpan({ block: this.blocks, rows, weight, latest: latest > 0 }, floats);
      }
    }
  }

  finish(): PreparedFile {
    this.write(this.blocks % WRITE_BLOCKS);
    const numbers = this.task.layout.numbers.map((_, number) => ({
      low: Math.min(...this.ranges.subarray(8 * number, 8 * number + 4)),
      high: Math.max(...this.ranges.subarray(8 * number + 4, 8 * number + 8)),
      isEverMissing: this.everMissing.has(number),
      tally: this.distributions.tally(number),
    }));
    return { ...this.found, numbers, lanes: this.lanes.map(({ cells }) => cells.list) };
  }

  /** Counts all the listed rows. One number at a time keeps its buckets in the processor's cache. */
  private rank(number: number, values: number, rows: number): void {
    const { kernel, at } = this;
    for (let from = 0; from < rows; from += BLOCK) {
      kernel.gatherNumbers(at.unstored, values, at.list + 4 * from, at.ranges + 32 * number);
      this.count(number, at.unstored, Math.min(BLOCK, rows - from), 1);
    }
  }

  private count(number: number, values: number, rows: number, weight: number): void {
    this.distributions.add(number, new Uint32Array(this.kernel.memory.buffer, values, rows), weight);
  }

  private addSpan(span: Span, floats: number[]): void {
    const { kernel, at, offsets } = this;
    const { numbers, stored } = this.task.layout;
    this.found.spans.push(span);
    for (let from = 0; from < span.rows; from += BLOCK) {
      const block = at.staged + offsets.bytes * (this.blocks++ % WRITE_BLOCKS);
      const list = at.list + 4 * from;
      const rows = Math.min(BLOCK, span.rows - from);
      const glimpse = this.task.stride > 1 ? Math.ceil(rows * GLIMPSE) : rows;
      for (let number = 0; number < floats.length; number++) {
        const to = number < stored ? block + 4 * BLOCK * number : at.unstored;
        if (kernel.gatherNumbers(to, floats[number], list, at.ranges + 32 * number)) this.everMissing.add(number);
        if (span.weight && !numbers[number].ranked) this.count(number, to, glimpse, span.weight);
      }
      this.lanes.forEach((lane, position) => lane.gather(block + offsets.cells + 2 * BLOCK * position, list));
      kernel.gatherOutcomes(block + offsets.outcomes, at.roles, list, rows);
      if (this.blocks % WRITE_BLOCKS === 0) this.write(WRITE_BLOCKS);
    }
  }

  private write(blocks: number): void {
    writeFileSync(this.output, new Uint8Array(this.kernel.memory.buffer, this.at.staged, blocks * this.offsets.bytes));
  }
}

export function prepareFile(task: FileTask, job: Job): PreparedFile {
  const { roleRules } = task;
  const day = straddles(task.days, roleRules) ? undefined : task.days.from;
  const deciding = day === undefined || roleRules.where ? columnsOfSplit(roleRules) : [];
  const records = new HeldOutRecords(task.eras);
  const names = [
    ...new Set([roleRules.outcome, ...columnsRead(task.layout), ...deciding, ...records.keys, ...records.columns]),
  ];
  const stored = names.filter((name) => !records.columns.includes(name));
  const output = openSync(task.target, 'w');
  try {
    const preparer = new Preparer(task, names, output);
    for (const frame of readBlocks(task.source, stored, (name, rows) => preparer.roomFor(name, rows))) {
      job.check();
      const roomFor = (name: string): Float32Array => {
        const { buffer, byteOffset, length } = preparer.roomFor(name, frame.rows);
        return new Float32Array(buffer, byteOffset, length);
      };
      preparer.add(records.addTo(frame, roomFor), day);
    }
    return preparer.finish();
  } finally {
    closeSync(output);
  }
}
