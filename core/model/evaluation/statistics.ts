// Each class here takes flights from the lowest score up. The order within a tie changes no result, not even its rounding.
import type { CurvePoint, Evaluation, Performance } from './outputs';

const CURVE_POINTS = 200;
const THRESHOLD_STEP = 0.01;
/** Keeps the log loss of a sure and wrong score finite. */
const LEAST_PROBABILITY = 1e-15;
/** A calibration bin ends at this share of the flights or this range of scores, if it has enough flights. */
const BIN = { share: 0.1, width: 0.05, leastRows: 100 };
const Z_95 = 1.959963984540054;

/** The exact AUC of one group of flights. */
export class GroupAuc {
  late = 0;
  onTime = 0;
  /** Pairs in which the late flight has the higher score, with a tie as half. */
  private wins = 0;
  private score = -1;
  private tiedLate = 0;
  private tiedOnTime = 0;

  add(score: number, late: number): void {
    if (score !== this.score) {
      this.score = score;
      this.tiedLate = this.tiedOnTime = 0;
    }
    this.wins += late ? this.onTime - this.tiedOnTime / 2 : this.tiedLate / 2;
    this.late += late;
    this.tiedLate += late;
    this.onTime += 1 - late;
    this.tiedOnTime += 1 - late;
  }

  /** Null with one class. */
  get auc(): number | null {
    return this.late && this.onTime ? this.wins / (this.late * this.onTime) : null;
  }
}

export type Overall = Performance & Pick<Evaluation, 'aucInterval' | 'calibration'>;

/** Every figure of all the flights together. They must be of both classes. */
export class OverallStatistics {
  private score = -1;
  private tiedLate = 0;
  private tiedOnTime = 0;
  private lateBelow = 0;
  private onTimeBelow = 0;
  private wins = 0;
  /** Over each class, the squares of DeLong's placements: the share of the other class that a flight outranks. */
  private lateSquares = 0;
  private onTimeSquares = 0;
  private logLoss = 0;
  private brier = 0;
  private nextRank = 0;
  private nextThreshold = 0;
  private readonly curve: CurvePoint[] = [];
  private readonly bins: { rows: number; scores: number; late: number }[] = [];
  private binEnd = { rank: 0, score: 0 };
  private readonly onTime: number;

  constructor(
    private readonly rows: number,
    private readonly late: number,
  ) {
    this.onTime = rows - late;
  }

  add(score: number, late: number): void {
    if (score !== this.score) {
      this.closeTie();
      this.score = score;
    }
    this.tiedLate += late;
    this.tiedOnTime += 1 - late;
  }

  private closeTie(): void {
    const { score, tiedLate, tiedOnTime } = this;
    const tied = tiedLate + tiedOnTime;
    if (!tied) return;
    const below = this.lateBelow + this.onTimeBelow;
    // Even steps of rank suit the ROC curve, and even steps of score the plots by threshold.
    if (below + tied > this.nextRank || score >= this.nextThreshold || below + tied === this.rows) {
      const [truePositives, falsePositives] = [this.late - this.lateBelow, this.onTime - this.onTimeBelow];
      this.curve.push({ threshold: score, truePositives, falsePositives });
      this.nextRank = below + this.rows / CURVE_POINTS;
      this.nextThreshold = score + THRESHOLD_STEP;
    }
    // Late flights are few, so bins of equal count alone would lump all the high scores together.
    let bin = this.bins[this.bins.length - 1];
    const isFull = below >= this.binEnd.rank || score >= this.binEnd.score;
    if (!bin || (isFull && bin.rows >= BIN.leastRows && this.rows - below >= BIN.leastRows)) {
      this.bins.push((bin = { rows: 0, scores: 0, late: 0 }));
      this.binEnd = { rank: below + BIN.share * this.rows, score: score + BIN.width };
    }
    bin.rows += tied;
    bin.scores += tied * score;
    bin.late += tiedLate;

    const outranked = this.onTimeBelow + tiedOnTime / 2;
    const latePlacement = outranked / this.onTime;
    const onTimePlacement = 1 - (this.lateBelow + tiedLate / 2) / this.late;
    this.wins += tiedLate * outranked;
    this.lateSquares += tiedLate * latePlacement * latePlacement;
    this.onTimeSquares += tiedOnTime * onTimePlacement * onTimePlacement;
    if (tiedLate) this.logLoss -= tiedLate * Math.log(Math.max(score, LEAST_PROBABILITY));
    if (tiedOnTime) this.logLoss -= tiedOnTime * Math.log(Math.max(1 - score, LEAST_PROBABILITY));
    this.brier += tiedLate * (1 - score) * (1 - score) + tiedOnTime * score * score;
    this.lateBelow += tiedLate;
    this.onTimeBelow += tiedOnTime;
    this.tiedLate = this.tiedOnTime = 0;
  }

  finish(): Overall {
    this.closeTie();
    const { rows, late, onTime } = this;
    const auc = this.wins / (late * onTime);
    const varianceOfMean = (squares: number, count: number): number =>
      Math.max(0, squares / count - auc * auc) / (count - 1);
    const error = Math.sqrt(varianceOfMean(this.lateSquares, late) + varianceOfMean(this.onTimeSquares, onTime));
    // A class of one flight has no variance to estimate.
    const margin = Math.min(late, onTime) > 1 ? Z_95 * error : 1;
    return {
      rows,
      late,
      metrics: { auc, logLoss: this.logLoss / rows, brier: this.brier / rows },
      curve: this.curve.toReversed(),
      aucInterval: [Math.max(0, auc - margin), Math.min(1, auc + margin)],
      calibration: this.bins.map((bin) => ({
        rows: bin.rows,
        predicted: bin.scores / bin.rows,
        observed: bin.late / bin.rows,
      })),
    };
  }
}
