import type { Job } from '../../engine/threads/job';
import { BLOCK_ROWS, readBlocks } from '../../frames/file';
import type { Frame } from '../../frames/frame';
import { gather } from '../../frames/gather';
import { bitsOf, sliceRows } from '../../frames/rows';
import { TRAIN, columnsOfSplit, sidesOf, type Sides } from './sides';

export interface TrainingFiles {
  paths: string[];
  split: Sides;
  /** The column of the outcome. */
  outcome: string;
}

/**
 * The training rows that have an outcome, with it, the date and these columns. They come a block at a time, from the
 * last file back, and a block is valid until the next.
 */
export function* trainingBlocks(
  { paths, split, outcome }: TrainingFiles,
  columns: string[],
  job: Job,
): Generator<Frame> {
  const names = [...new Set([outcome, ...columnsOfSplit(split), ...columns])];
  const rooms = new Map(names.map((name) => [name, new Int32Array(BLOCK_ROWS)]));
  const positions = new Int32Array(BLOCK_ROWS);
  for (const path of paths.toReversed()) {
    for (const block of readBlocks(path, names, (name, rows) => rooms.get(name)!.subarray(0, rows))) {
      job.check();
      const [sides, outcomes] = [sidesOf(block, split), block.columns[outcome].values];
      let count = 0;
      for (let row = 0; row < block.rows; row++)
        if (sides[row] === TRAIN && outcomes[row] >= 0) positions[count++] = row;
      // No row moves up, so each column can take its own rows where it lies.
      for (const column of Object.values(block.columns)) {
        gather(bitsOf(column), positions.subarray(0, count), 0, bitsOf(column));
      }
      if (count) yield sliceRows(block, 0, count);
    }
  }
}
