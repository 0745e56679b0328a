import type { Likeness } from '../../flights/features/track-records';
import type { Frame } from '../../frames/frame';
import { placesOf } from '../predictor/record-columns';
import type { Level } from '../scoring/effects';
import { keyOf, widthOf } from '../scoring/records';

/** Sums over flights that are alike. It grows as it meets new levels. */
export class Tally {
  readonly entries = new Map<string, number>();
  readonly levels: Level[][] = [];
  /** `depth` sums for each place. */
  sums = new Float64Array(0);

  constructor(
    readonly likeness: Likeness,
    private readonly depth: number,
  ) {}

  /** Each row's place, after making room for it. */
  placesOf(frame: Frame): Int32Array {
    const places = placesOf(frame, this.likeness, (levels) => this.entryOf(levels));
    const needed = this.levels.length * widthOf(this.likeness) * this.depth;
    if (needed > this.sums.length) {
      const sums = new Float64Array(Math.ceil(1.2 * needed));
      sums.set(this.sums);
      this.sums = sums;
    }
    return places;
  }

  private entryOf(levels: Level[]): number {
    const key = keyOf(levels);
    let entry = this.entries.get(key);
    if (entry === undefined) this.entries.set(key, (entry = this.levels.push(levels) - 1));
    return entry;
  }
}
