import type { Day, Period } from '../../../base/calendar';
import type { Frame } from '../../../frames/frame';
import { columnOf } from '../../predictor/columns';
import * as sides from '../../split/sides';
import { roundUp, type Kernel } from './kernel';

// The flags of a row's role. A row without an outcome neither trains nor tests. The kernel knows the first two.
const LATE = 1;
export const LATEST = 2;
const TRAIN = 4;
const TEST = 8;
const INCOMPLETE = 16;
/** Drawn for the sample, where it stands for others too. */
export const DRAWN = 32;
/** In the sample for itself alone. */
export const RARE = 64;
/** Lacks the value that was checked last. */
const LACKING = 128;

/** Which rows train and test, which training days choose the penalty, and which column is learnt. */
export interface RoleRules extends sides.Sides {
  latestFrom: Day;
  outcome: string;
}

/** Rows with an outcome that lack a value. */
export interface Gaps {
  train: number;
  test: number;
}

export interface RoleCounts {
  noOutcome: number;
  incomplete: Gaps;
  train: number;
  trainLate: number;
  test: number;
  testLate: number;
}

export const noGaps = (): Gaps => ({ train: 0, test: 0 });
export const noRoles = (): RoleCounts => ({
  noOutcome: 0,
  incomplete: noGaps(),
  train: 0,
  trainLate: 0,
  test: 0,
  testLate: 0,
});

function roleOf(day: Day, roleRules: RoleRules): number {
  const side = sides.sideOfDay(day, roleRules);
  if (side === sides.TRAIN) return day >= roleRules.latestFrom ? TRAIN | LATEST : TRAIN;
  return side === sides.TEST ? TEST : sides.LEFT_OUT;
}

/** Whether the days of a period differ in their role. */
export const straddles = (days: Period, roleRules: RoleRules): boolean =>
  sides.daysIn([days]).some((day) => roleOf(day, roleRules) !== roleOf(days.from, roleRules));

/** The roles of a frame's rows, which lie at `at` in the kernel's memory, as do the frame's columns. */
export class Roles {
  /** The frame's rows, padded for the kernel. */
  readonly length: number;
  /** The rows that `train-on` and `where` leave in. */
  private readonly included: number;

  /** @param day Stands for every row's, where they all have one role. */
  constructor(
    private readonly kernel: Kernel,
    readonly at: number,
    frame: Frame,
    roleRules: RoleRules,
    day?: Day,
  ) {
    this.length = roundUp(frame.rows, 16);
    const roles = new Uint8Array(kernel.memory.buffer, at, this.length);
    if (day === undefined) sides.fillByDay(roles, frame, (each) => roleOf(each, roleRules));
    else roles.fill(roleOf(day, roleRules));
    sides.leaveOut(roles, frame, roleRules);
    roles.fill(0, frame.rows);
    this.included = this.count(TRAIN) + this.count(TEST);
    kernel.addOutcomes(at, columnOf(frame, roleRules.outcome).values.byteOffset, this.length);
    roles.fill(0, frame.rows);
  }

  /** Counts the rows that lack a value, and leaves them out if it is required. */
  check(kind: 'Codes' | 'Numbers', values: number, required: boolean, gaps: Gaps): void {
    this.kernel[`flagMissing${kind}`](this.at, values, this.length, LACKING);
    if (!this.count(LACKING)) return;
    gaps.train += this.count(LACKING | TRAIN);
    gaps.test += this.count(LACKING | TEST);
    if (required) this.kernel.flagWhere(this.at, this.length, LACKING, INCOMPLETE);
  }

  addTo(counts: RoleCounts): void {
    counts.noOutcome += this.included - this.count(TRAIN) - this.count(TEST);
    for (const [side, flag] of [
      ['train', TRAIN],
      ['test', TEST],
    ] as const) {
      counts.incomplete[side] += this.count(flag | INCOMPLETE);
      counts[side] += this.count(flag, INCOMPLETE);
      counts[`${side}Late`] += this.count(flag | LATE, INCOMPLETE);
    }
  }

  /** Lists the complete training rows that have some flags and lack others, and gives their number. */
  listTraining(list: number, having = 0, lacking = 0): number {
    const wanted = TRAIN | having;
    if (!this.count(wanted, INCOMPLETE | lacking)) return 0;
    return this.kernel.listRows(list, this.at, this.length, wanted | INCOMPLETE | lacking, wanted);
  }

  private count(having: number, lacking = 0): number {
    return this.kernel.countRows(this.at, this.length, having | lacking, having);
  }
}
