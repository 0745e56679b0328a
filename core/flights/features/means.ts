import type { Keys } from './keys';

/** A weighted mean of flights under each key. It starts from some ordinary flights, so that a quiet hour doesn't swing it. */
export class Means {
  readonly sums: Float64Array;
  readonly weights: Float64Array;

  constructor(
    private readonly keys: Keys,
    private readonly ordinary: { flights: number; delay: number },
  ) {
    this.sums = new Float64Array(keys.count);
    this.weights = new Float64Array(keys.count);
  }

  clear(): void {
    this.sums.fill(0);
    this.weights.fill(0);
  }

  add(row: number, value: number, weight: number): void {
    const key = this.keys.of[row];
    if (key < 0) return;
    this.sums[key] += weight * value;
    this.weights[key] += weight;
  }

  /** NaN for no key. */
  meanOf(key: number, prior = this.ordinary.delay): number {
    const { flights } = this.ordinary;
    return key < 0 ? NaN : (this.sums[key] + flights * prior) / (this.weights[key] + flights);
  }
}

/** Weights by age in minutes, up to `oldest`, that fall by a factor of e in `minutes`. */
export const fading = (minutes: number, oldest: number): Float64Array =>
  Float64Array.from({ length: oldest + 1 }, (_, age) => Math.exp(-age / minutes));
