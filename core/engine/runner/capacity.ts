// Decides which parts a worker starts: those that fit, with a fair share for each run.

/** What a part needs, or a worker has. */
export interface Demand {
  cpus: number;
  memoryBytes: number;
}

interface Waiter extends Demand {
  /** The lowest goes first. */
  rank: number;
  start(release: () => void): void;
  fail(reason: unknown): void;
}

/** Sums of hundredths of a core are not exact. */
const ROUNDING = 1e-6;

/** One run's queue of parts. */
export class Lane {
  /** A binary heap by rank. */
  readonly waiting: Waiter[] = [];
  cpusInUse = 0;
  lastServed = 0;

  constructor(
    private readonly capacity: Capacity,
    private readonly signal: AbortSignal,
  ) {
    signal.addEventListener('abort', () => this.close(), { once: true });
  }

  /** Resolves, once there is room, to the function that gives it back. */
  acquire({ cpus, memoryBytes }: Demand, rank = 0): Promise<() => void> {
    return new Promise((start, fail) => {
      this.signal.throwIfAborted();
      const { waiting } = this;
      const waiter = { cpus: Math.min(cpus, this.capacity.total.cpus), memoryBytes, rank, start, fail };
      let at = waiting.length;
      for (let above = (at - 1) >> 1; at && waiting[above].rank > rank; above = (at - 1) >> 1) {
        waiting[at] = waiting[above];
        at = above;
      }
      waiting[at] = waiter;
      this.capacity.serve(this);
    });
  }

  takeFirst(): Waiter {
    const { waiting } = this;
    const [first, last] = [waiting[0], waiting.pop()!];
    let at = 0;
    for (let below = 1; below < waiting.length; below = 2 * at + 1) {
      if (waiting[below + 1]?.rank < waiting[below].rank) below++;
      if (waiting[below].rank >= last.rank) break;
      waiting[at] = waiting[below];
      at = below;
    }
    if (waiting.length) waiting[at] = last;
    return first;
  }

  private close(): void {
    for (const { fail } of this.waiting.splice(0)) fail(this.signal.reason);
    this.capacity.serve(this);
  }
}

/** A worker's cores and memory. */
export class Capacity {
  private readonly free: Demand;
  private readonly lanes = new Set<Lane>();
  /** The lane whose next part doesn't fit yet. Nothing overtakes it, or small parts would starve a large one. */
  private next?: Lane;
  private served = 0;

  constructor(readonly total: Demand) {
    this.free = { ...total };
  }

  /** When the signal fires, all that wait in the lane fail. */
  lane(signal: AbortSignal): Lane {
    return new Lane(this, signal);
  }

  get hasRoom(): boolean {
    return !this.lanes.size && this.free.cpus > ROUNDING;
  }

  /** Starts what fits, after a change in this lane. */
  serve(changed: Lane): void {
    if (changed.waiting.length) this.lanes.add(changed);
    else this.lanes.delete(changed);
    while (this.lanes.size) {
      const lane = this.next?.waiting.length ? this.next : this.neediest();
      const [{ cpus, memoryBytes }] = lane.waiting;
      const fits = cpus <= this.free.cpus + ROUNDING && memoryBytes <= this.free.memoryBytes;
      this.next = fits ? undefined : lane;
      if (!fits) return;
      const take = (sign: number): void => {
        lane.cpusInUse += sign * cpus;
        this.free.cpus -= sign * cpus;
        this.free.memoryBytes -= sign * memoryBytes;
      };
      take(1);
      lane.lastServed = ++this.served;
      lane.takeFirst().start(() => {
        take(-1);
        this.serve(lane);
      });
      if (!lane.waiting.length) this.lanes.delete(lane);
    }
  }

  private neediest(): Lane {
    const share = ({ cpusInUse }: Lane): number => Math.round(cpusInUse / ROUNDING);
    return [...this.lanes].sort((a, b) => share(a) - share(b) || a.lastServed - b.lastServed)[0];
  }
}
