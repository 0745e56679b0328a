import type { Period } from '../../base/calendar';
import type { FileRef } from '../../engine/store/workspace';
import type { FitFacts } from '../scoring/model-file';

/** The output of `split`. Rows dated within `test` are for testing, and all others for training. */
export interface Split {
  test: Period;
  /** From the first training day to the last, which may lie beyond `test`. */
  train: Period;
  /** Positions in the binary table's files. One that straddles an end of `test` is in both lists. */
  trainFiles: number[];
  testFiles: number[];
}

/** flights = noOutcome + incomplete + train + test. */
export interface RowCounts {
  flights: number;
  noOutcome: number;
  incomplete: number;
  train: number;
  test: number;
}

/** The output of `fit`. */
export interface Fitted {
  /** A FittedModel, as JSON. */
  model: FileRef;
  rows: RowCounts;
  fit: FitFacts;
}
