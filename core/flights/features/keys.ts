import { begun, changed, loop, type Room, type Written } from '../../base/loops';

/** A small whole number for each row, such as its airport. Negative where there is none. */
export interface Keys {
  of: Int32Array;
  count: number;
}

/** Up to this many possible pairs, each has a place of its own in a table. */
const FEW_PAIRS = 2 ** 20;

/** Numbers pairs of keys as they occur. A Map does the same in several times the time. */
class Pairs {
  count = 0;
  /** Each pair's key plus one, at the pair's own place or else in a hash table, where the pair follows it. */
  private readonly table: Int32Array;
  private readonly hashed: boolean;

  constructor(
    firsts: number,
    private readonly seconds: number,
    rows: number,
  ) {
    this.hashed = firsts * seconds > FEW_PAIRS;
    this.table = new Int32Array(this.hashed ? 3 * Math.ceil(1.3 * rows + 1) : firsts * seconds);
  }

  /** The place that has this pair, or the empty one that now does. */
  private placeOf(first: number, second: number): number {
    const { table } = this;
    const hash = Math.imul(Math.imul(first, 0x85ebca6b) + second, 0x9e3779b1) >>> 1;
    let place = 3 * Math.floor((hash / 2 ** 31) * (table.length / 3));
    while (table[place] && (table[place + 1] !== first || table[place + 2] !== second)) {
      place = place + 3 < table.length ? place + 3 : 0;
    }
    table[place + 1] = first;
    table[place + 2] = second;
    return place;
  }

  keysOf(firsts: Int32Array, seconds: Int32Array): Int32Array {
    const { table, hashed, seconds: width } = this;
    const of = new Int32Array(firsts.length);
    for (let row = 0; row < of.length; row++) {
      const first = firsts[row];
      const second = seconds[row];
      if (first < 0 || second < 0) {
        of[row] = -1;
        continue;
      }
      const place = hashed ? this.placeOf(first, second) : first * width + second;
      of[row] = (table[place] ||= ++this.count) - 1;
    }
    return of;
  }
}

/** A key for each pair of `first` with one of the others, which number their things alike. So then do the results. */
export function sharedPairsOf(first: Keys, ...others: Keys[]): Keys[] {
  const pairs = new Pairs(first.count, Math.max(...others.map(({ count }) => count)), first.of.length * others.length);
  return others.map((second) => pairs.keysOf(first.of, second.of)).map((of) => ({ of, count: pairs.count }));
}

/** A key for each pair that occurs. */
export const pairsOf = (first: Keys, second: Keys): Keys => sharedPairsOf(first, second)[0];

/** Rows by key: those of key `k` are `rows[starts[k]]` up to `rows[starts[k + 1]]`. */
export interface Groups {
  starts: Int32Array;
  rows: Int32Array;
}

type Sorted = [rows: Written, starts: Written, next: Room];
const sortByKey =
  loop<[...Sorted, order: Int32Array | undefined, rows: number, keys: Int32Array, low: number, count: number]>(
    'sortByKey',
  );

/**
 * The rows that have a key, grouped by it. Each group keeps the given order, or else that of the rows.
 * @param low The first key, if that is not 0.
 */
export function groupsOf(order: Int32Array | undefined, { of, count }: Keys, low = 0): Groups {
  const { length } = order ?? of;
  const [rows, starts] = [new Int32Array(length), new Int32Array(count + 1)];
  const size = sortByKey(begun(rows), changed(starts), { bytes: starts.byteLength }, order, length, of, low, count);
  return { starts, rows: rows.subarray(0, size) };
}
