import { setImmediate } from 'node:timers/promises';
import { allocate, newKernel, roundUp } from '../prepare/kernel';

/** The event loop turns this often, in milliseconds, so that heartbeats go out and a cancellation comes in. */
const TURN_MS = 30;

/** A symmetric matrix, factorised in place. Columns that are left out have 0 in every solution. */
export class Cholesky {
  /** Row by row, `stride` apart. Fill its lower triangle, then factorise. */
  readonly matrix: Float64Array;
  readonly stride: number;
  private readonly kernel = newKernel();
  private readonly padded: number;
  private readonly at: Record<'matrix' | 'inverses' | 'floors' | 'vector' | 'rows', number>;
  private readonly inverses: Float64Array;

  constructor(
    readonly size: number,
    private readonly signal: AbortSignal,
  ) {
    this.padded = roundUp(size, 4);
    // An odd number of cache lines, so that rows don't compete for the same sets.
    this.stride = roundUp(size, 16) + 8;
    const row = 8 * this.stride;
    this.at = allocate(this.kernel, {
      matrix: row * this.padded,
      inverses: row,
      floors: row,
      vector: row,
      rows: 4 * row,
    });
    this.matrix = this.view(this.at.matrix, this.stride * this.padded);
    this.inverses = this.view(this.at.inverses);
  }

  /** @param floorOf Given a column and its diagonal element, the pivot at or below which it is left out. */
  async factorise(floorOf: (column: number, diagonal: number) => number): Promise<void> {
    const { kernel, at, stride } = this;
    const floors = this.view(at.floors).fill(Infinity);
    for (let column = 0; column < this.size; column++) floors[column] = floorOf(column, this.diagonal(column));
    await this.inFours((first) => kernel.factoriseRows(at.matrix, 8 * stride, at.inverses, at.floors, first));
  }

  /** The matrix's own, which factorising leaves as it was. */
  diagonal(column: number): number {
    return this.matrix[column * (this.stride + 1)];
  }

  /** What is left of the diagonal once earlier columns have explained all they can. 0 if the column was left out. */
  pivot(column: number): number {
    return this.inverses[column] && this.inverses[column] ** -2;
  }

  solve(right: Float64Array): Float64Array {
    const vector = this.view(this.at.vector, this.size);
    vector.set(right);
    this.kernel.solve(this.at.vector, this.at.matrix, 8 * this.stride, this.at.inverses, this.size);
    return vector.slice();
  }

  async inverseDiagonal(): Promise<Float64Array> {
    const { kernel, at, stride, padded } = this;
    const diagonal = this.view(at.vector).fill(0);
    await this.inFours((first) =>
      kernel.invertRows(at.vector, at.rows, at.matrix, 8 * stride, at.inverses, padded, first),
    );
    return diagonal.slice(0, this.size);
  }

  private view(address: number, length = this.padded): Float64Array {
    return new Float64Array(this.kernel.memory.buffer, address, length);
  }

  private async inFours(work: (first: number) => void): Promise<void> {
    for (let first = 0, turned = performance.now(); first < this.padded; first += 4) {
      work(first);
      if (performance.now() - turned < TURN_MS) continue;
      await setImmediate();
      this.signal.throwIfAborted();
      turned = performance.now();
    }
  }
}
