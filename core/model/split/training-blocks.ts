import type { Job } from '../../engine/threads/job';
import { readBlocks } from '../../frames/file';
import type { Frame } from '../../frames/frame';
import { takeRows } from '../../frames/rows';
import { TRAIN, columnsOfSplit, sidesOf, type Sides } from './sides';

export interface TrainingFiles {
  paths: string[];
  split: Sides;
  /** The column of the outcome. */
  outcome: string;
}

/** The training rows that have an outcome, a block at a time, with it, the date and these columns. */
export function* trainingBlocks(
  { paths, split, outcome }: TrainingFiles,
  columns: string[],
  job: Job,
): Generator<Frame> {
  const names = [...new Set([outcome, ...columnsOfSplit(split), ...columns])];
  for (const path of paths) {
    for (const block of readBlocks(path, names)) {
      job.check();
      const [sides, outcomes] = [sidesOf(block, split), block.columns[outcome].values];
      const positions = new Int32Array(block.rows);
      let count = 0;
      for (let row = 0; row < block.rows; row++)
        if (sides[row] === TRAIN && outcomes[row] >= 0) positions[count++] = row;
      if (count) yield takeRows(block, positions.subarray(0, count));
    }
  }
}
