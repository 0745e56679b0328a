import { MachineError } from '../../core/base/errors';

/** The lock is held for moments, so whoever keeps it this long is frozen, as by Ctrl-Z or a debugger. */
export const FROZEN_MS = 1500;
/** A longer gap between two tries means that this process was itself held up. */
const LONGEST_GAP_MS = 200;

export interface Waiter {
  /** How long one process may keep the lock. */
  patienceMs: number;
  /** Ends the wait for a frozen process. A lock that is merely busy is still waited for, so that cleaning up works. */
  signal?: AbortSignal;
  note?(text: string): void;
}

/** One wait for the server's lock. It can't be taken from a live holder, which may wake and go on. */
export class LockWait {
  private heldMs = new Map<number, number>();
  private lastTry = performance.now();
  private hasTold = false;

  constructor(private readonly waiter: Waiter) {}

  /** Takes the processes that kept the last try from the lock, and throws if there is no point in another. */
  after(holders: number[]): void {
    const gap = Math.min(performance.now() - this.lastTry, LONGEST_GAP_MS);
    this.lastTry = performance.now();
    this.heldMs = new Map(holders.map((pid) => [pid, (this.heldMs.get(pid) ?? 0) + gap]));
    const [[pid, heldMs]] = [...this.heldMs].sort(([, a], [, b]) => b - a);
    if (heldMs < FROZEN_MS) return;
    const { patienceMs, signal, note } = this.waiter;
    signal?.throwIfAborted();
    if (heldMs >= patienceMs) {
      throw new MachineError(
        `Process ${pid}, another Crosswind command, holds the lock on this workspace's server and seems frozen.`,
        `Resume it with \`kill -CONT ${pid}\` or end it with \`kill -KILL ${pid}\`, then run the command again.`,
      );
    }
    if (!this.hasTold) note?.(`Waiting for process ${pid}, which holds the lock on this workspace's server.`);
    this.hasTold = true;
  }
}
