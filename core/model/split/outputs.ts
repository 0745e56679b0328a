import type { Period } from '../../base/calendar';
import type { FileRef } from '../../engine/store/workspace';
import type { Condition } from '../formula/condition';
import type { FitFacts } from '../scoring/model-file';

/** The output of `split`. Rows dated within `test` are for testing, and the others within `train` for training. */
export interface Split {
  test: Period;
  /** From the first training day to the last, which may lie beyond `test`. */
  train: Period;
  /** Positions in the binary table's files. One that straddles an end of `test` is in both lists. */
  trainFiles: number[];
  testFiles: number[];
  /** Only the rows for which it holds train and test. */
  where?: Condition;
  /** The test days train too, so no row tests. */
  refit?: true;
}

/** flights = noOutcome + incomplete + train + test + excluded. */
export interface RowCounts {
  flights: number;
  noOutcome: number;
  incomplete: number;
  train: number;
  test: number;
  /** Left out by `train-on` or `where`. Absent if none was. */
  excluded?: number;
}

/** The output of `fit`. */
export interface Fitted {
  /** A FittedModel, as JSON. */
  model: FileRef;
  rows: RowCounts;
  fit: FitFacts;
}
