import { allocate, newKernel } from './kernel';

// As in kernels/solver/buckets.ts. Negative numbers have the upper half of the pages, and each half ends with NaN.
const PAGES = 2048;
const FINITE_PAGES = 1020;
const BUCKETS = 1024;

/** Distinct values in ascending order, and how many rows have each. */
export interface Tally {
  values: number[];
  counts: number[];
}

/** The shortest decimal that is the same float32, such as 29.92 for 29.920000076. */
export function shortest(value: number): number {
  for (let digits = 1; digits < 10; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === Math.fround(value)) return rounded;
  }
  return value;
}

/**
 * Counts the values of several numbers in bounded memory, with a result that no order or grouping of the rows can
 * change. Values within 1 part in 4,096 of each other may share a bucket, and then count as the one nearest to 0.
 */
export class Distributions {
  private readonly at;
  private words: Uint32Array;

  /** @param kernel Its memory grows as values come, so nothing else may use it meanwhile. */
  constructor(
    numbers: number,
    private readonly kernel = newKernel(),
  ) {
    this.at = allocate(kernel, {
      tables: 4 * PAGES * numbers,
      values: 4 * BUCKETS,
      counts: 4 * BUCKETS,
      top: 4,
      pages: 0,
    });
    this.words = new Uint32Array(kernel.memory.buffer);
    this.words[this.at.top / 4] = this.at.pages;
  }

  /** Takes float32 values by their bits, with one weight for all or one for each. */
  add(number: number, bits: Uint32Array, weights: number | number[]): void {
    const { kernel, at } = this;
    const alike = typeof weights === 'number';
    for (let from = 0; from < bits.length; from += BUCKETS) {
      const some = bits.length > BUCKETS ? bits.subarray(from, from + BUCKETS) : bits;
      this.words.set(some, at.values / 4);
      if (alike) this.words[at.counts / 4] = weights;
      else this.words.set(weights.slice(from, from + BUCKETS), at.counts / 4);
      kernel.countValues(at.tables + 4 * PAGES * number, at.top, at.values, some.length, at.counts, alike ? 0 : 4);
      if (!this.words.length) this.words = new Uint32Array(kernel.memory.buffer);
    }
  }

  merge(number: number, { values, counts }: Tally): void {
    this.add(number, new Uint32Array(new Float32Array(values).buffer), counts);
  }

  /** Of the finite values. */
  tally(number: number): Tally {
    const { kernel, at, words } = this;
    const floats = new Float32Array(words.buffer, at.values, BUCKETS);
    const table = at.tables + 4 * PAGES * number;
    const listFrom = (first: number): Tally => {
      const tally: Tally = { values: [], counts: [] };
      for (let page = first; page < first + FINITE_PAGES; page++) {
        const listed = words[table / 4 + page] && kernel.listBuckets(at.values, at.counts, table, page);
        for (let bucket = 0; bucket < listed; bucket++) {
          tally.values.push(floats[bucket]);
          tally.counts.push(words[at.counts / 4 + bucket]);
        }
      }
      return tally;
    };
    const [below, above] = [listFrom(PAGES / 2), listFrom(0)];
    return { values: below.values.reverse().concat(above.values), counts: below.counts.reverse().concat(above.counts) };
  }
}

const rowsIn = ({ counts }: Tally): number => counts.reduce((sum, count) => sum + count, 0);

/** As R's `quantile` gives it. NaN if there are no rows. */
export function quantile(tally: Tally, share: number): number {
  function ranked(rank: number): number {
    let seen = 0;
    return tally.values[tally.counts.findIndex((count) => (seen += count) > rank)];
  }
  const rank = (rowsIn(tally) - 1) * share;
  const [below, above] = [ranked(Math.floor(rank)), ranked(Math.ceil(rank))];
  return shortest(below + (rank % 1) * (above - below));
}
