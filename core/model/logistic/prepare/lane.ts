import { BLOCK_ROWS } from '../../../frames/file';
import type { Level } from '../../scoring/effects';
import type { Cells } from './cells';
import type { Kernel } from './kernel';
import { RARE, type Roles } from './roles';
import type { Coded } from './values';

/** Above this, the keys that occur are numbered afresh, so that tables with a place for each key stay small. */
const MAX_KEYS = 16_384;
/** With fewer rows in a full frame, a cell would have too few in a plain sample to show its weight. */
const RARE_ROWS = 24;
/** With fewer of one outcome, it might have none, and its estimate would run away. */
const RARE_OUTCOMES = 6;

/**
 * A lane is a few factors that share one column, which holds each row's cell: its combination of their levels.
 * This finds the cells of a frame's training rows. A row's key is its factors' codes, as the digits of one number.
 */
export class Lane {
  static readonly BYTES = 4 * BLOCK_ROWS + (16 + 4 + 2) * MAX_KEYS;
  private readonly counts: number;
  private readonly flags: number;
  private readonly cellOfKey: number;

  /** @param keys Where the lane's bytes start in the kernel's memory. */
  constructor(
    private readonly kernel: Kernel,
    private readonly keys: number,
    readonly cells: Cells,
  ) {
    this.counts = keys + 4 * BLOCK_ROWS;
    this.flags = this.counts + 16 * MAX_KEYS;
    this.cellOfKey = this.flags + 4 * MAX_KEYS;
  }

  /** Counts the listed rows into their cells, and flags those of rare ones. */
  count(factors: Coded[], roles: Roles, list: Int32Array): void {
    const { kernel } = this;
    const { buffer } = kernel.memory;
    const { range, levelsOf } = this.makeKeys(factors, roles.length, list);
    // Four for each key: on time and late, on the earlier days and then on the latest.
    const counts = new Int32Array(buffer, this.counts, 4 * range).fill(0);
    const flags = new Uint8Array(buffer, this.flags, 4 * range);
    const cellOfKey = new Uint16Array(buffer, this.cellOfKey, range);
    kernel.countKinds(this.counts, this.keys, roles.at, list.byteOffset, list.length);

    const share = list.length / BLOCK_ROWS;
    let anyRare = false;
    for (let key = 0, at = 0; key < range; key++, at += 4) {
      const late = counts[at + 1] + counts[at + 3];
      const rows = counts[at] + counts[at + 2] + late;
      if (!rows) continue;
      cellOfKey[key] = this.cells.add({ levels: levelsOf(key), rows, late, latest: counts[at + 2] + counts[at + 3] });
      for (let kind = 0; kind < 4; kind++) {
        const isRare = rows < RARE_ROWS * share || (kind & 1 ? late : rows - late) < Math.max(2, RARE_OUTCOMES * share);
        flags[at + kind] = isRare ? RARE : 0;
        anyRare ||= isRare;
      }
    }
    if (anyRare) kernel.flagKinds(this.flags, this.keys, roles.at, list.byteOffset, list.length);
  }

  /** Writes the cells of a block of listed rows. */
  gather(to: number, list: number): void {
    this.kernel.gatherCells(to, this.keys, list, this.cellOfKey);
  }

  private makeKeys(
    factors: Coded[],
    rows: number,
    list: Int32Array,
  ): { range: number; levelsOf(key: number): Level[] } {
    const keys = new Int32Array(this.kernel.memory.buffer, this.keys, rows).fill(0);
    let range = 1;
    let levelsOf: (key: number) => Level[] = () => [];
    for (const { codes, levels } of factors) {
      const [width, outer] = [levels.length + 1, levelsOf];
      this.kernel.appendDigit(this.keys, codes, rows, width);
      range *= width;
      levelsOf = (key) => outer(Math.floor(key / width)).concat(levels[(key % width) - 1] ?? null);
      if (range <= MAX_KEYS) continue;
      const [used, sparse] = [renumber(keys, list), levelsOf];
      this.cells.checkRoom(used.length);
      range = used.length;
      levelsOf = (key) => sparse(used[key]);
    }
    return { range, levelsOf };
  }
}

function renumber(keys: Int32Array, list: Int32Array): number[] {
  const numbers = new Map<number, number>();
  for (const row of list) {
    let number = numbers.get(keys[row]);
    if (number === undefined) numbers.set(keys[row], (number = numbers.size));
    keys[row] = number;
  }
  return [...numbers.keys()];
}
