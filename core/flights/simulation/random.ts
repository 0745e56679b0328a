/** A small seeded generator (SplitMix32), so that simulated files repeat exactly. */
export class Random {
  private state: number;

  constructor(...seeds: number[]) {
    this.state = seeds.reduce((state, seed) => Math.imul(state ^ seed, 0x01000193) + 0x7f4a7c15, 0x811c9dc5) | 0;
  }

  /** From 0 up to 1. */
  uniform(): number {
    let bits = (this.state = (this.state + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  }

  /** Bell-shaped, with mean 0 and variance 1. */
  normal(): number {
    return 2 * (this.uniform() + this.uniform() + this.uniform()) - 3;
  }

  below(limit: number): number {
    return Math.floor(limit * this.uniform());
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }
}
