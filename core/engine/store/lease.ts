import { setTimeout as sleep } from 'node:timers/promises';
import { parseJson } from '../../base/json';
import { jsonBytes } from './json';
import { ownedName, ownerIsDead } from './scratch';
import { RESULT_LOST_CODE } from './shelf';
import type { Store } from './store';

const RENEW_MS = 4000;
/** A holder on another machine that has renewed nothing for this long is dead or cut off. */
const EXPIRES_MS = 20_000;
/** A holder that could not renew stops before anyone takes its place. */
const GIVE_UP_MS = 15_000;
const LONGEST_POLL_MS = 500;

interface Holder {
  /** An `ownedName`. */
  owner: string;
  /** For whoever waits: the workflow id of its run. */
  run: string;
  beat: number;
}

/** When this process first saw each lease in its present state. Machines' clocks may differ, so a lease carries no time. */
const sightings = new Map<string, { tag: string; since: number }>();

/** An exclusive hold on a name, across all the processes and machines of a workspace. It dies with its process. */
export class Lease {
  private readonly lost = new AbortController();
  private readonly timer = setInterval(() => this.beat(), RENEW_MS).unref();
  private renewing?: Promise<void>;
  private renewedAt = performance.now();

  private constructor(
    private readonly store: Store,
    private readonly key: string,
    private readonly holder: Holder,
  ) {}

  /** Resolves to the lease, or to the run that holds it. */
  static async try(store: Store, name: string, run: string): Promise<Lease | { heldBy: string }> {
    const [key, holder] = [`leases/${name}`, { owner: ownedName(), run, beat: 0 }];
    for (let taken = await store.writeUnsynced(key, jsonBytes(holder), 'absent'); !taken;) {
      const object = await store.read(key);
      if (!object) return Lease.try(store, name, run);
      const other = parseJson(object.bytes) as Holder | undefined;
      const seen = sightings.get(key);
      if (seen?.tag !== object.tag) sightings.set(key, { tag: object.tag, since: performance.now() });
      const hasExpired = seen?.tag === object.tag && performance.now() - seen.since > EXPIRES_MS;
      if (other?.owner && !hasExpired && !ownerIsDead(other.owner)) return { heldBy: other.run };
      taken = await store.write(key, jsonBytes(holder), { tag: object.tag });
    }
    sightings.delete(key);
    return new Lease(store, key, holder);
  }

  /** Waits for any one of these names. */
  static async take(
    store: Store,
    names: readonly string[],
    { run, signal, onWait }: { run: string; signal: AbortSignal; onWait?(heldBy: string): void },
  ): Promise<Lease> {
    for (let pause = 10; ; pause = Math.min(2 * pause, LONGEST_POLL_MS)) {
      let heldBy = '';
      for (const name of names) {
        signal.throwIfAborted();
        const lease = await Lease.try(store, name, run);
        if (lease instanceof Lease) return lease;
        ({ heldBy } = lease);
      }
      onWait?.(heldBy);
      await sleep(pause, undefined, { signal });
    }
  }

  /** Fires if another may have taken it. */
  get signal(): AbortSignal {
    return this.lost.signal;
  }

  /** Never fails: a lease that is left behind expires. */
  async release(): Promise<void> {
    clearInterval(this.timer);
    await this.renewing;
    if (performance.now() - this.renewedAt > GIVE_UP_MS) await this.renew().catch(() => this.giveUp());
    if (!this.signal.aborted) await this.store.remove(this.key).catch(() => undefined);
  }

  private beat(): void {
    if (this.renewing && performance.now() - this.renewedAt > GIVE_UP_MS) this.giveUp();
    this.renewing ??= this.renew()
      .catch(() => (performance.now() - this.renewedAt > GIVE_UP_MS ? this.giveUp() : undefined))
      .finally(() => (this.renewing = undefined));
  }

  private async renew(): Promise<void> {
    const began = performance.now();
    const object = await this.store.read(this.key);
    const isOurs = object && (parseJson(object.bytes) as Holder | undefined)?.owner === this.holder.owner;
    this.holder.beat++;
    if (isOurs && (await this.store.write(this.key, jsonBytes(this.holder), { tag: object.tag })))
      this.renewedAt = began;
    else this.giveUp();
  }

  private giveUp(): void {
    this.lost.abort(Object.assign(new Error('The worker lost its hold on a part.'), { code: RESULT_LOST_CODE }));
  }
}
