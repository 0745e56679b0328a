import type { WorkContext } from '../../../engine/steps/step';
import { digestOfBytes } from '../../../engine/store/digest';
import { threaded } from '../../../engine/threads/pool';
import type { Census } from '../prepare/census';
import type { Span } from '../prepare/file';
import { inOrder } from '../prepare/in-order';
import { BLOCK } from '../prepare/kernel';
import type { Journal } from './journal';
import { placesOf, type Places, type Shape, type Slots } from './shape';
import type { Pass, Stretch } from './shard';

const call = threaded<typeof import('./shard')>('core/model/logistic/passes/shard');

/** A shard should take at least this long, in nanoseconds, to be worth its own totals. */
const SHARD_COST = 2e7;
const MAX_SHARDS = 64;

/** The training rows that a pass takes. */
export interface Rows {
  days: 'all' | 'earlier' | 'latest';
  sample?: boolean;
}

/** Sums over the prepared rows. The shards depend on the data alone, and are added in order: so do the totals. */
export class Passes {
  readonly shape: Shape;
  readonly places: Places;
  private readonly files: (Omit<Stretch, 'spans'> & { spans: Span[] })[];

  constructor(
    private readonly context: WorkContext,
    census: Census,
    { shape, slotOfCell }: Slots,
    private readonly journal: Pick<Journal, 'recall'>,
  ) {
    this.shape = shape;
    this.places = placesOf(shape);
    this.files = census.files.map(({ path, spans, cells }) => ({
      path,
      spans,
      slotOfCell: shape.entries.map(({ lane }, entry) =>
        Int32Array.from(cells[lane], (cell) => slotOfCell[entry][cell]),
      ),
    }));
  }

  /** Roughly the nanoseconds that a row takes. */
  cost(wants: Pass['wants']): number {
    const { width, padding } = this.shape;
    const entries = this.shape.entries.length - padding;
    const gradient = 5 + 2 * entries + width / 2;
    return wants === 'hessian' ? gradient + entries ** 2 / 2 + (entries * width) / 6 + width ** 2 / 50 : gradient;
  }

  sum(rows: Rows, pass: Pass): Promise<Float64Array> {
    const vectors = [pass.coefficients, pass.centres, pass.scales].map(({ buffer }) => new Uint8Array(buffer));
    const settings = Buffer.from([rows.days, Boolean(rows.sample), pass.wants, pass.size].join());
    return this.journal.recall(digestOfBytes(Buffer.concat([settings, ...vectors])), async () => {
      const { threads, memoryBytes } = this.context.resources;
      // A shard's totals are held in the kernel, in a message and here. Together they get half of the memory.
      const room = Math.floor(memoryBytes / 2 / (3 * 8 * this.places.end));
      let totals: Float64Array | undefined;
      await inOrder(
        this.shards(rows, this.cost(pass.wants)),
        Math.max(1, Math.min(threads + 1, room)),
        (stretches) => call('sumShard', { ...pass, shape: this.shape, stretches }, this.context),
        (more) => (totals = totals ? addTo(totals, more) : more),
      );
      return totals ?? new Float64Array(this.places.end);
    });
  }

  private shards({ days, sample }: Rows, cost: number): Stretch[][] {
    const takes = ({ weight, latest }: Span): boolean =>
      (!sample || weight > 0) && (days === 'all' || latest === (days === 'latest'));
    const blocksOf = ({ rows }: Span): number => Math.ceil(rows / BLOCK);
    const all = this.files.flatMap(({ spans }) => spans.filter(takes)).reduce((sum, span) => sum + blocksOf(span), 0);
    // A power of two divides evenly among the usual numbers of threads.
    const count = 2 ** Math.floor(Math.log2(Math.max(2, Math.min(MAX_SHARDS, (all * BLOCK * cost) / SHARD_COST))));
    const size = Math.ceil(all / count);

    const shards: Stretch[][] = [];
    let placed = 0;
    for (const { path, slotOfCell, spans } of this.files) {
      for (const span of spans.filter(takes)) {
        for (let block = span.block, end = block + blocksOf(span); block < end;) {
          const shard = (shards[Math.floor(placed / size)] ??= []);
          if (shard.at(-1)?.path !== path) shard.push({ path, slotOfCell, spans: [] });
          const blocks = Math.min(end - block, size - (placed % size));
          shard[shard.length - 1].spans.push({ block, blocks, multiplier: sample ? span.weight : 1 });
          block += blocks;
          placed += blocks;
        }
      }
    }
    return shards;
  }
}

function addTo(totals: Float64Array, more: Float64Array): Float64Array {
  for (let at = 0; at < totals.length; at++) totals[at] += more[at];
  return totals;
}
