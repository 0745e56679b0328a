import { changed, loop, type Written } from '../../base/loops';
import type { Job } from '../../engine/threads/job';
import type { Evaluation, Performance } from './outputs';
import { visitInOrder, type Visit } from './ranking';

const Z_95 = 1.959963984540054;
/** More than the kernel has fields, and than it can make points and bins. Each of those is three numbers. */
const [FIELDS, POINTS, BINS] = [32, 1024, 64];

type State = [fields: Written, curve: Written, bins: Written];
const addOverall = loop<[...State, records: Float64Array, rows: number]>('addOverall');
const closeTie = loop<State>('closeTie');

export type Overall = Performance & Pick<Evaluation, 'aucInterval' | 'calibration'>;

const threesOf = (numbers: Float64Array, count: number): Float64Array[] =>
  Array.from({ length: count }, (_, at) => numbers.subarray(3 * at));

/** Every figure of all the flights together. They must be of both classes. */
export class OverallStatistics {
  private readonly fields = new Float64Array(FIELDS);
  private readonly curve = new Float64Array(3 * POINTS);
  private readonly bins = new Float64Array(3 * BINS);
  private readonly state = [this.fields, this.curve, this.bins].map(changed) as State;

  constructor(rows: number, late: number) {
    this.fields.set([rows, late]);
  }

  /** Takes a batch's records from the lowest score up. The lowest bit of the first tag is the outcome. */
  add(records: Float64Array): void {
    addOverall(...this.state, records, records.length / 2);
  }

  finish(): Overall {
    closeTie(...this.state);
    const [rows, late, wins, lateSquares, onTimeSquares, logLoss, brier, points, bins] = this.fields;
    const onTime = rows - late;
    const auc = wins / (late * onTime);
    const varianceOfMean = (squares: number, count: number): number =>
      Math.max(0, squares / count - auc * auc) / (count - 1);
    const error = Math.sqrt(varianceOfMean(lateSquares, late) + varianceOfMean(onTimeSquares, onTime));
    // A class of one flight has no variance to estimate.
    const margin = Math.min(late, onTime) > 1 ? Z_95 * error : 1;
    return {
      rows,
      late,
      metrics: { auc, logLoss: logLoss / rows, brier: brier / rows },
      curve: threesOf(this.curve, points)
        .map(([threshold, truePositives, falsePositives]) => ({ threshold, truePositives, falsePositives }))
        .reverse(),
      aucInterval: [Math.max(0, auc - margin), Math.min(1, auc + margin)],
      calibration: threesOf(this.bins, bins).map(([count, scores, lateOnes]) => ({
        rows: count,
        predicted: scores / count,
        observed: lateOnes / count,
      })),
    };
  }
}

/** Sorted batches, with how many records they have and how many of those have the outcome. */
export interface RankTask {
  batches: string[];
  rows: number;
  late: number;
}

/** @param also Sees the records too. */
export function overallOf({ batches, rows, late }: RankTask, job: Job, also?: Visit): Overall {
  const statistics = new OverallStatistics(rows, late);
  visitInOrder(batches, job, (records) => {
    statistics.add(records);
    also?.(records);
  });
  return statistics.finish();
}

/** The mean score. */
export const predictedBy = ({ calibration, rows }: Overall): number =>
  calibration.reduce((sum, bin) => sum + bin.rows * bin.predicted, 0) / rows;
