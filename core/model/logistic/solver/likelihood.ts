import type { Links } from '../passes/links';
import type { Moments } from '../passes/moments';
import type { Passes, Rows } from '../passes/passes';
import type { Size } from '../prepare/kernel';
import { Cholesky } from './cholesky';

/** A column is collinear if earlier ones explain all but this share of it: float32 inputs can show no finer difference. */
const COLLINEAR = 1e-9;
/** What float64's rounding can leave in a pivot, as a share of the sums that made it. */
const ROUNDING = 1e-13;

/** The likelihood at some coefficients, which are those of the standardised columns. */
export interface Point {
  beta: Float64Array;
  deviance: number;
  /** Of the log-likelihood. */
  gradient: Float64Array;
  /** A pass's totals. They are `fresh` if they are of this point and these rows. */
  hessian: Float64Array;
  fresh: boolean;
}

/** The logistic likelihood of a design, and one factorised Hessian at a time. */
export class Likelihood {
  readonly cholesky: Cholesky;
  /** Columns that stay at 0. */
  readonly dropped = new Set<number>();
  /** Columns that stay at 0 since they would otherwise have a sign that they may not. */
  readonly pinned = new Set<number>();
  /** What each column's penalty is multiplied by. The intercept is free. */
  readonly penaltyFactors: Float64Array;
  /** The precision of the numbers' sums within a block. */
  size: Size = 8;
  private factorised?: { hessian: Float64Array; penalty: number };

  constructor(
    readonly columns: number,
    private readonly passes: Passes,
    private readonly links: Links,
    private readonly moments: Moments,
    signal: AbortSignal,
  ) {
    this.cholesky = new Cholesky(columns, signal);
    this.penaltyFactors = new Float64Array(columns).fill(1, 1);
  }

  pin(columns: readonly number[]): void {
    for (const column of columns) this.pinned.add(column);
    this.factorised = undefined;
  }

  private isFixed(column: number): boolean {
    return this.dropped.has(column) || this.pinned.has(column);
  }

  /** How many passes for a gradient take as long as one for a Hessian. */
  get hessianCost(): number {
    return this.passes.cost('hessian') / this.passes.cost('gradient');
  }

  /** One pass over the rows, which finds the Hessian unless it is given one to keep. */
  async at(beta: Float64Array, rows: Rows, kept?: Float64Array): Promise<Point> {
    const { centres, scales } = this.moments;
    const coefficients = this.links.spread(beta);
    const wants = kept ? 'gradient' : 'hessian';
    const totals = await this.passes.sum(rows, { wants, size: this.size, coefficients, centres, scales });
    return { beta, deviance: totals[0], gradient: this.links.gradient(totals), hessian: kept ?? totals, fresh: !kept };
  }

  /** The point at `beta` as the Hessian foretells it, which spares a pass. Undefined if its curvature adds more than `most` to the deviance. */
  near(from: Point, beta: Float64Array, most: number): Point | undefined {
    const { matrix, stride } = this.cholesky;
    this.links.hessian(from.hessian, matrix, stride);
    this.factorised = undefined;
    const move = beta.map((it, at) => it - from.beta[at]);
    const gradient = from.gradient.slice();
    let [slope, curvature] = [0, 0];
    for (let row = 0; row < move.length; row++) {
      for (let column = 0; column < row; column++) {
        gradient[row] -= matrix[row * stride + column] * move[column];
        gradient[column] -= matrix[row * stride + column] * move[row];
      }
      gradient[row] -= matrix[row * (stride + 1)] * move[row];
    }
    move.forEach((step, at) => {
      slope += step * from.gradient[at];
      curvature += step * (from.gradient[at] - gradient[at]);
    });
    const deviance = from.deviance - 2 * slope + curvature;
    return curvature > most ? undefined : { beta, gradient, deviance, hessian: from.hessian, fresh: false };
  }

  /** Makes `cholesky` that of the penalised Hessian. */
  async factorise(hessian: Float64Array, penalty: number): Promise<void> {
    if (this.factorised?.hessian === hessian && this.factorised.penalty === penalty) return;
    const { matrix, stride } = this.cholesky;
    this.links.hessian(hessian, matrix, stride);
    for (let column = 1; column < this.columns; column++)
      matrix[column * (stride + 1)] += penalty * this.penaltyFactors[column];
    await this.cholesky.factorise((column, diagonal) => (this.isFixed(column) ? Infinity : ROUNDING * diagonal));
    this.factorised = { hessian, penalty };
  }

  /** Drops each column that earlier ones explain, given a float64 Hessian in which all rows weigh the same. */
  async dropCollinear(hessian: Float64Array): Promise<void> {
    const { cholesky } = this;
    this.links.hessian(hessian, cholesky.matrix, cholesky.stride);
    await cholesky.factorise((_, diagonal) => COLLINEAR * diagonal + ROUNDING * cholesky.diagonal(0));
    this.dropped.clear();
    for (let column = 0; column < this.columns; column++) if (!cholesky.pivot(column)) this.dropped.add(column);
    this.factorised = { hessian, penalty: 0 };
  }

  /** Whether the factorised Hessian can move every column that isn't fixed. */
  isComplete(): boolean {
    for (let column = 0; column < this.columns; column++) {
      if (!this.cholesky.pivot(column) && !this.isFixed(column)) return false;
    }
    return true;
  }
}
