// Two models on the same flights, each through its own table. It runs in a thread.
import type { Period } from '../../base/calendar';
import type { Job } from '../../engine/threads/job';
import { FrameReader } from '../../frames/file';
import { HOLDS, truthOf, type Condition } from '../formula/condition';
import { withAirportNames } from '../predictor/naming';
import { predictorOf } from '../predictor/predictor-of';
import { columnsOfSplit } from '../split/sides';
import type { Comparison, Performance } from './outputs';
import type { Scorer } from './passes';
import { BatchWriter } from './ranking';
import { overallOf } from './statistics';
import { testRowsOf } from './test-rows';

const BATCH_ROWS = 2 ** 17;

interface Side extends Scorer {
  /** Its table's files that have test rows, in order. */
  paths: string[];
  where?: Condition;
}

export interface PairTask {
  challenger: Side;
  champion: Side;
  test: Period;
  /** The start of the paths that the batches may take. */
  prefix: string;
}

/** Each flight of the period that has an outcome. Its score is NaN if the model has none for it, or `where` leaves it out. */
function* flightsOf(
  { model, airports = new Map(), paths, where }: Side,
  test: Period,
  job: Job,
): Generator<{ day: number; late: number; score: number }, undefined> {
  const predictor = predictorOf(model);
  const { outcome, inputs } = predictor;
  const columns = [...new Set([outcome.column, ...columnsOfSplit({ where }), ...inputs.map(({ name }) => name)])];
  for (const path of paths) {
    const reader = new FrameReader(path);
    try {
      for (let at = 0; at < reader.blocks; at++) {
        job.check();
        const { block, positions, days, late } = testRowsOf(reader.read(columns, at, at + 1), test, outcome);
        if (!positions.length) continue;
        const { scores } = predictor.predict(withAirportNames(block, airports));
        const truth = where && truthOf(where, block);
        for (const row of positions) {
          yield { day: days[row], late: late[row], score: truth && truth[row] !== HOLDS ? NaN : scores[row] };
        }
      }
    } finally {
      reader.close();
    }
  }
}

/**
 * The joins keep every flight and its order, so two tables pair up row by row.
 * @returns Undefined if they don't, as when a file changed between them, or if the rows in common are of one class.
 */
export function measurePair({ challenger, champion, test, prefix }: PairTask, job: Job): Comparison | undefined {
  const [ours, theirs] = [challenger, champion].map((side) => flightsOf(side, test, job));
  const writers = [0, 1].map((side) => new BatchWriter(`${prefix}-${side}`, BATCH_ROWS));
  let [rows, late] = [0, 0];
  try {
    for (const one of ours) {
      const other = theirs.next().value;
      if (other?.day !== one.day || other.late !== one.late) return undefined;
      if (Number.isNaN(one.score + other.score)) continue;
      writers[0].add(one.score, one.late, 0);
      writers[1].add(other.score, one.late, 0);
      rows++;
      late += one.late;
    }
    if (!theirs.next().done) return undefined;
  } finally {
    theirs.return(undefined);
  }
  if (late === 0 || late === rows) return undefined;
  const [first, second] = writers.map((writer): Performance => {
    const { metrics, curve } = overallOf({ batches: writer.close(), rows, late }, job);
    return { rows, late, metrics, curve };
  });
  return { challenger: first, champion: second };
}
