// Sorts scored flights on disk, so that exact rank statistics fit in fixed memory however many flights there are.
import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';

/** A record is 16 bytes: the score as a float64, then two 32-bit tags that travel with it. */
export const RECORD_BYTES = 16;
const MOST_RUNS_AT_ONCE = 32;

export type Visit = (score: number, first: number, second: number) => void;

class Records {
  readonly scores: Float64Array;
  readonly words: Int32Array;
  readonly digits: Uint16Array;
  count = 0;

  constructor(readonly capacity: number) {
    this.scores = new Float64Array(2 * capacity);
    this.words = new Int32Array(this.scores.buffer);
    this.digits = new Uint16Array(this.scores.buffer);
  }

  /** Returns whether it is now full. */
  add(score: number, first: number, second: number): boolean {
    const at = this.count++;
    this.scores[2 * at] = score;
    this.words[4 * at + 2] = first;
    this.words[4 * at + 3] = second;
    return this.count === this.capacity;
  }

  drainTo(path: string): void {
    writeFileSync(path, this.scores.subarray(0, 2 * this.count), { flag: 'a' });
    this.count = 0;
  }
}

/** One pass of a radix sort. Scores are never negative, so their bits sort as they do. */
function distribute(from: Records, to: Records, count: number, digit: number): void {
  const { digits, words } = from;
  const target = to.words;
  const next = new Int32Array(65_537);
  for (let at = 0; at < count; at++) next[digits[8 * at + digit] + 1]++;
  for (let value = 1; value < next.length; value++) next[value] += next[value - 1];
  for (let at = 0; at < count; at++) {
    const place = 4 * next[digits[8 * at + digit]]++;
    target[place] = words[4 * at];
    target[place + 1] = words[4 * at + 1];
    target[place + 2] = words[4 * at + 2];
    target[place + 3] = words[4 * at + 3];
  }
}

/** Writes records as sorted files, called batches, of at most `capacity` each. It holds twice that many. */
export class BatchWriter {
  private readonly records: Records;
  private readonly spare: Records;
  private readonly batches: string[] = [];

  constructor(
    private readonly prefix: string,
    capacity: number,
  ) {
    this.records = new Records(capacity);
    this.spare = new Records(capacity);
  }

  add(score: number, first: number, second: number): void {
    if (this.records.add(score, first, second)) this.flush();
  }

  close(): string[] {
    if (this.records.count) this.flush();
    return this.batches;
  }

  private flush(): void {
    const { records, spare } = this;
    for (let digit = 0; digit < 4; digit += 2) {
      distribute(records, spare, records.count, digit);
      distribute(spare, records, records.count, digit + 1);
    }
    const path = `${this.prefix}-${this.batches.length}`;
    records.drainTo(path);
    this.batches.push(path);
  }
}

class BatchReader extends Records {
  at = -1;
  /** Infinity past the end. */
  score = 0;

  constructor(
    readonly file: number,
    capacity: number,
    private readonly check: () => void,
  ) {
    super(capacity);
  }

  advance(): void {
    if (++this.at >= this.count) {
      this.check();
      this.count = readSync(this.file, this.scores) / RECORD_BYTES;
      this.at = 0;
    }
    this.score = this.count ? this.scores[2 * this.at] : Infinity;
  }
}

function merge(batches: string[], capacity: number, visit: Visit, check: () => void): void {
  const heap: BatchReader[] = [];
  try {
    for (const batch of batches) heap.push(new BatchReader(openSync(batch, 'r'), capacity, check));
    for (const reader of heap) reader.advance();
    heap.sort((a, b) => a.score - b.score);
    while (heap.length && heap[0].score !== Infinity) {
      const lowest = heap[0];
      visit(lowest.score, lowest.words[4 * lowest.at + 2], lowest.words[4 * lowest.at + 3]);
      lowest.advance();
      let at = 0;
      for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
        if (child + 1 < heap.length && heap[child + 1].score < heap[child].score) child++;
        if (lowest.score <= heap[child].score) break;
        heap[at] = heap[child];
      }
      heap[at] = lowest;
    }
  } finally {
    for (const { file } of heap) closeSync(file);
  }
}

/**
 * Visits the batches' records from the lowest score up, ties in no set order. It may replace the batches' files.
 * @param check Called every few thousand records. It throws to stop the work.
 */
export function visitInOrder(batches: string[], memoryBytes: number, visit: Visit, check: () => void): void {
  const capacity = Math.min(16_384, Math.ceil(memoryBytes / RECORD_BYTES / (MOST_RUNS_AT_ONCE + 1)));
  const waiting = [...batches];
  while (waiting.length > MOST_RUNS_AT_ONCE) {
    const some = waiting.splice(0, MOST_RUNS_AT_ONCE);
    const path = `${some[0]}+`;
    const merged = new Records(capacity);
    merge(some, capacity, (score, first, second) => merged.add(score, first, second) && merged.drainTo(path), check);
    merged.drainTo(path);
    for (const batch of some) rmSync(batch);
    waiting.push(path);
  }
  merge(waiting, capacity, visit, check);
}
