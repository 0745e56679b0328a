// Sorts scored flights on disk, so that exact rank statistics fit in fixed memory however many flights there are.
import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { changed, loop, type Room, type Written } from '../../base/loops';
import type { Job } from '../../engine/threads/job';

/** A record is 16 bytes: the score as a float64, then two 32-bit tags that travel with it. */
export const RECORD_BYTES = 16;
const MOST_RUNS_AT_ONCE = 32;
/** In records. A few of these stay in the processor's cache. */
const LONGEST_READ = 8192;

/** Sees some records, which lie end to end and are valid until it returns. */
export type Visit = (records: Float64Array) => void;

const sortRecords = loop<[records: Written, spare: Room, rows: number]>('sortRecords');
const mergeRuns = loop<[records: Written, spare: Room, starts: Int32Array, runs: number]>('mergeRuns');

/** Writes records as sorted files, called batches, of at most `capacity` each. To sort, it holds three times that many. */
export class BatchWriter {
  private readonly records: Float64Array;
  private readonly words: Int32Array;
  private readonly batches: string[] = [];
  private count = 0;

  constructor(
    private readonly prefix: string,
    private readonly capacity: number,
  ) {
    this.records = new Float64Array(2 * capacity);
    this.words = new Int32Array(this.records.buffer);
  }

  add(score: number, first: number, second: number): void {
    this.records[2 * this.count] = score;
    this.words[4 * this.count + 2] = first;
    this.words[4 * this.count + 3] = second;
    if (++this.count === this.capacity) this.flush();
  }

  /** Adds records that lie end to end. */
  addAll(all: Float64Array): void {
    for (let from = 0; from < all.length;) {
      const some = all.subarray(from, from + 2 * (this.capacity - this.count));
      this.records.set(some, 2 * this.count);
      from += some.length;
      if ((this.count += some.length / 2) === this.capacity) this.flush();
    }
  }

  close(): string[] {
    if (this.count) this.flush();
    return this.batches;
  }

  private flush(): void {
    const records = this.records.subarray(0, 2 * this.count);
    sortRecords(changed(records), { bytes: records.byteLength + 8192 }, this.count);
    const path = `${this.prefix}-${this.batches.length}`;
    writeFileSync(path, records);
    this.batches.push(path);
    this.count = 0;
  }
}

class BatchReader {
  /** The records that are read and not yet taken. None only at the file's end. */
  held: Float64Array;
  private readonly room: Float64Array;

  constructor(
    readonly file: number,
    capacity: number,
  ) {
    this.room = new Float64Array(2 * capacity);
    this.held = this.room.subarray(0, 0);
  }

  refill(): void {
    const { room, held } = this;
    room.set(held);
    const read = readSync(this.file, room.subarray(held.length));
    this.held = room.subarray(0, held.length + read / room.BYTES_PER_ELEMENT);
  }

  /** Valid until the next refill. */
  takeUpTo(score: number): Float64Array {
    const { held } = this;
    let [low, high] = [0, held.length / 2];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (held[2 * middle] <= score) low = middle + 1;
      else high = middle;
    }
    this.held = held.subarray(2 * low);
    return held.subarray(0, 2 * low);
  }
}

function merge(batches: string[], capacity: number, job: Job, visit: Visit): void {
  const readers: BatchReader[] = [];
  const merged = new Float64Array(2 * capacity * batches.length);
  const starts = new Int32Array(batches.length + 1);
  try {
    for (const batch of batches) readers.push(new BatchReader(openSync(batch, 'r'), capacity));
    for (;;) {
      job.check();
      for (const reader of readers) reader.refill();
      // No record that is still on disk has a lower score than this.
      const bound = Math.min(...readers.map(({ held }) => held.at(-2) ?? Infinity));
      if (bound === Infinity) return;
      readers.forEach((reader, run) => {
        const taken = reader.takeUpTo(bound);
        merged.set(taken, 2 * starts[run]);
        starts[run + 1] = starts[run] + taken.length / 2;
      });
      const records = merged.subarray(0, 2 * starts[readers.length]);
      mergeRuns(changed(records), { bytes: records.byteLength }, starts, readers.length);
      visit(records);
    }
  } finally {
    for (const { file } of readers) closeSync(file);
  }
}

/** Visits the batches' records from the lowest score up, ties in no set order. It may write more files beside them. */
export function visitInOrder(batches: string[], job: Job, visit: Visit): void {
  // A record is held four times over, and they get half of the memory.
  const capacity = Math.min(LONGEST_READ, Math.ceil(job.memoryBytes / (8 * RECORD_BYTES * MOST_RUNS_AT_ONCE)));
  const waiting = [...batches];
  while (waiting.length > MOST_RUNS_AT_ONCE) {
    const some = waiting.splice(0, MOST_RUNS_AT_ONCE);
    // Others may be merging the same batches.
    const path = `${batches[0]}+${randomUUID()}`;
    merge(some, capacity, job, (records) => writeFileSync(path, records, { flag: 'a' }));
    for (const batch of some) if (!batches.includes(batch)) rmSync(batch);
    waiting.push(path);
  }
  merge(waiting, capacity, job, visit);
}
