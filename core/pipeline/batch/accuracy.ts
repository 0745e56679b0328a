import type { Period } from '../../base/calendar';
import type { Job } from '../../engine/threads/job';
import { BatchWriter } from '../../model/evaluation/ranking';
import { overallOf, predictedBy, type RankTask } from '../../model/evaluation/statistics';
import { isWithin } from '../../model/split/sides';

const LONGEST_BATCH = 2 ** 18;

/** How the scores did, on the scored flights whose outcome the files have, and the model didn't learn from. */
export interface Accuracy {
  rows: number;
  /** Null if all had one outcome. */
  auc: number | null;
  logLoss: number;
  brier: number;
  /** The share of the flights that had the outcome: by the scores, and really. */
  predicted: number;
  actual: number;
}

/** Keeps the scores of flights with an outcome, sorted on disk. */
export class AccuracyTally {
  /** The flights that were left out, as their own outcomes are in the model. */
  trainedOn = 0;
  private readonly counts = { rows: 0, late: 0 };
  private readonly writer: BatchWriter;

  constructor(
    prefix: string,
    flights: number,
    private readonly trainingDays: readonly Period[] = [],
  ) {
    this.writer = new BatchWriter(prefix, Math.min(LONGEST_BATCH, flights));
  }

  add(scores: Float64Array, outcomes: ArrayLike<number>, days: ArrayLike<number>): void {
    scores.forEach((score, row) => {
      if (Number.isNaN(score) || outcomes[row] < 0) return;
      if (this.trainingDays.some((period) => isWithin(days[row], period))) return void this.trainedOn++;
      this.writer.add(score, outcomes[row], 0);
      this.counts.rows++;
      this.counts.late += outcomes[row];
    });
  }

  close(): RankTask {
    return { ...this.counts, batches: this.writer.close() };
  }
}

/** Runs in a thread. There must be some rows. */
export function accuracyOf(judged: RankTask, job: Job): Accuracy {
  const overall = overallOf(judged, job);
  const { rows, late, metrics } = overall;
  const auc = late && late < rows ? metrics.auc : null;
  return { rows, ...metrics, auc, predicted: predictedBy(overall), actual: late / rows };
}
