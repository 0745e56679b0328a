// When a part may start: once there is room for it, and never beside another build of itself.
import type { StepSpec } from '../graph-files/graph-file';
import type { Demand } from '../runner/capacity';
import type { PartRecords, Seen } from '../runs/part-records';
import { Lease } from '../store/lease';
import { decide, type Decision } from './decide';
import type { Job } from './part';
import type { PartRun } from './run';

type Ended = Exclude<Decision, { is: 'stale' }>;

export interface Turn {
  leases: Lease[];
  /** Gives the room back. */
  release(): void;
}

export class Turns {
  constructor(
    private readonly run: PartRun,
    private readonly spec: StepSpec,
    private readonly records: PartRecords,
    private readonly demand: Demand,
    private readonly watcher?: { queued(label: string, why: string): void },
  ) {}

  /** Room and leases, or what another worker has made of the part meanwhile. */
  async take(job: Job, isPure: boolean, mayOffer: boolean, lastRead?: Seen): Promise<Ended | Turn> {
    const { lane, worker, workspace, workflowId: run, starting: signal } = this.run;
    for (;;) {
      this.watcher?.queued(job.label, 'waiting for room');
      const room = lane!.acquire(this.demand, job.rank);
      const giveBack = (): void =>
        void room.then(
          (release) => release(),
          () => undefined,
        );
      const built =
        mayOffer &&
        worker!.offer &&
        (await this.offerUntil(room, job, lastRead).catch(
          (error: unknown) => (giveBack(), Promise.reject(error as Error)),
        ));
      if (built) return (giveBack(), built);
      const release = await room;
      const leases = await this.tryLeases(job, isPure).catch(
        (error: unknown) => (release(), Promise.reject(error as Error)),
      );
      if (Array.isArray(leases)) return { leases, release };
      release();
      const onWait = (other: string): void =>
        this.watcher?.queued(job.label, other === run ? 'waiting for another worker' : `waiting for ${other}`);
      await (await Lease.take(workspace.store, leases.busy, { run, signal, onWait })).release();
    }
  }

  /** Offers a part to other workers for as long as it waits for room here. */
  private async offerUntil(room: Promise<unknown>, job: Job, lastRead?: Seen): Promise<Ended | undefined> {
    job.lastRead = lastRead?.files;
    for (;;) {
      const offer = this.run.worker!.offer!(job);
      if (await Promise.race([room, offer.taken]).finally(offer.stop)) return undefined;
      const decision = await decide(this.run, this.spec, job, await this.records.read(job.label));
      if (decision.is !== 'stale') return decision;
    }
  }

  /** The part's own lease, and one of the step's if only so many may run at once. */
  async tryLeases(job: Job, isPure: boolean): Promise<Lease[] | { busy: string[] }> {
    const slots = Array.from({ length: this.spec.parallel ?? 0 }, (_, slot) =>
      this.records.leaseOf(String(slot), 'parallel'),
    );
    const held: Lease[] = [];
    let wanted: string[] | undefined;
    try {
      for (wanted of [[this.records.leaseOf(job.label, isPure ? job.digest : '')], slots].filter(
        ({ length }) => length,
      )) {
        const before = held.length;
        for (let at = 0; at < wanted.length && held.length === before; at++) {
          const lease = await Lease.try(this.run.workspace.store, wanted[at], this.run.workflowId);
          if (lease instanceof Lease) held.push(lease);
        }
        if (held.length === before) return { busy: wanted };
      }
      return held.splice(0);
    } finally {
      for (const lease of held) await lease.release();
    }
  }
}
