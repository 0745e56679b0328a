/** A small whole number for each row, such as its airport. Negative where there is none. */
export interface Keys {
  of: Int32Array;
  count: number;
}

/** Numbers pairs of keys as they occur. A Map does the same in several times the time. */
class Pairs {
  count = 0;
  private slots = new Int32Array(1024).fill(-1);
  private pairs = new Int32Array(1024);

  /** The slot that has this pair, or the empty one where it belongs. */
  private slotOf(first: number, second: number): number {
    const { slots, pairs } = this;
    let slot = Math.imul(Math.imul(first, 0x85ebca6b) + second, 0x9e3779b1) >>> (Math.clz32(slots.length) + 1);
    while (slots[slot] >= 0 && (pairs[2 * slots[slot]] !== first || pairs[2 * slots[slot] + 1] !== second)) {
      slot = (slot + 1) & (slots.length - 1);
    }
    return slot;
  }

  private grow(): void {
    const old = this.pairs;
    [this.slots, this.pairs] = [new Int32Array(4 * old.length).fill(-1), new Int32Array(4 * old.length)];
    this.pairs.set(old);
    for (let key = 0; key < this.count; key++) this.slots[this.slotOf(old[2 * key], old[2 * key + 1])] = key;
  }

  keysOf(firsts: Int32Array, seconds: Int32Array): Int32Array {
    const of = new Int32Array(firsts.length).fill(-1);
    for (let row = 0; row < of.length; row++) {
      if (firsts[row] < 0 || seconds[row] < 0) continue;
      if (2 * this.count === this.pairs.length) this.grow();
      const slot = this.slotOf(firsts[row], seconds[row]);
      if (this.slots[slot] < 0) {
        this.pairs[2 * this.count] = firsts[row];
        this.pairs[2 * this.count + 1] = seconds[row];
        this.slots[slot] = this.count++;
      }
      of[row] = this.slots[slot];
    }
    return of;
  }
}

/** A key for each pair of `first` with one of the others, which number their things alike. So then do the results. */
export function sharedPairsOf(first: Keys, ...others: Keys[]): Keys[] {
  const pairs = new Pairs();
  return others.map((second) => pairs.keysOf(first.of, second.of)).map((of) => ({ of, count: pairs.count }));
}

/** A key for each pair that occurs. */
export const pairsOf = (first: Keys, second: Keys): Keys => sharedPairsOf(first, second)[0];

/** Rows by key: those of key `k` are `rows[starts[k]]` up to `rows[starts[k + 1]]`. */
export interface Groups {
  starts: Int32Array;
  rows: Int32Array;
}

/** The rows that have a key, grouped by it. Each group keeps the given order. */
export function groupsOf(order: Int32Array, { of, count }: Keys): Groups {
  const starts = new Int32Array(count + 1);
  for (let at = 0; at < order.length; at++) if (of[order[at]] >= 0) starts[of[order[at]] + 1]++;
  for (let key = 0; key < count; key++) starts[key + 1] += starts[key];
  const [next, rows] = [starts.slice(), new Int32Array(starts[count])];
  for (let at = 0; at < order.length; at++) if (of[order[at]] >= 0) rows[next[of[order[at]]]++] = order[at];
  return { starts, rows };
}
