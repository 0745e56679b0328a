import { setMaxListeners } from 'node:events';
import type { Guard, Workspace } from '../core/engine/store/workspace';
import { releaseThreads } from '../core/engine/threads/pool';
import { assertEpoch, readFence, SessionLost } from './fence';
import { WorkLock } from './work-lock';

const TICK_MS = 1000;
/** Counted in ticks and not by the clock, so that a busy process isn't mistaken for one that is cut off. */
const MOST_BLIND_TICKS = 10;
/** In a smaller process the threads hold little that the next session won't reuse, and starting them again takes time. */
const WORTH_RELEASING_BYTES = 600 * 2 ** 20;

export interface Attempt {
  epoch?: number;
  /** Letters and digits, the same for all attempts of one activity. */
  activity: string;
  signal: AbortSignal;
  progress(text: string): void;
  /** For an activity that builds several parts: the one that it is at. Each has its own count of failures. */
  turnTo(label: string): void;
}

type Working = Attempt & { stop: AbortController; lock: WorkLock };

/** Keeps a worker's attempts from working beside another session, or beside their own retries. */
export class SessionGuard {
  private readonly working = new Set<Working>();
  private lastEpoch?: number;
  private ticker?: NodeJS.Timeout;
  private blindTicks = 0;
  private reading = false;

  constructor(private readonly workspace: Workspace) {}

  /** Runs `work` once all that came before it has stopped, and aborts it if it is displaced in turn. */
  async run<T>(attempt: Attempt, work: (guard: Guard, adopt: (pid: number) => void) => Promise<T>): Promise<T> {
    const { epoch, activity } = attempt;
    const stop = new AbortController();
    const signal = AbortSignal.any([attempt.signal, stop.signal]);
    setMaxListeners(0, signal);
    const assertInSession = async (): Promise<void> => {
      signal.throwIfAborted();
      if (epoch !== undefined) await assertEpoch(this.workspace.store, epoch);
    };
    // The share comes before the look at the fence: so either this attempt sees a later session, or that sees it.
    const own = { ...attempt, stop, lock: new WorkLock(this.workspace.localFolder, epoch, activity) };
    const others = [...this.working];
    this.working.add(own);
    this.ticker ??= setInterval(() => this.tick(), TICK_MS);
    try {
      await assertInSession();
      for (const other of others) {
        if (other.activity === activity) other.stop.abort(new Error('A later attempt has taken over.'));
        else if (epoch !== undefined && (other.epoch ?? epoch) < epoch) other.stop.abort(new SessionLost(undefined));
      }
      await own.lock.acquire(signal, () => attempt.progress('waiting for an earlier attempt to stop'));
      attempt.progress('');
      if (epoch !== undefined) await this.enter(epoch);
      return await work({ signal, assertInSession }, (pid) => own.lock.adopt(pid));
    } catch (error) {
      // Aborted work throws whatever its library does. The reason is what matters.
      throw signal.aborted ? signal.reason : error;
    } finally {
      own.lock.release();
      this.working.delete(own);
      if (!this.working.size) this.rest();
    }
  }

  /** Gives the last session's memory back before the next takes any. */
  private async enter(epoch: number): Promise<void> {
    const isNew = this.lastEpoch !== undefined && this.lastEpoch !== epoch;
    this.lastEpoch = epoch;
    if (isNew && process.memoryUsage.rss() > WORTH_RELEASING_BYTES) await releaseThreads();
  }

  private rest(): void {
    clearInterval(this.ticker);
    this.ticker = undefined;
    this.blindTicks = 0;
  }

  private tick(): void {
    for (const { lock } of this.working) lock.showLife();
    const inSession = [...this.working].filter(({ epoch }) => epoch !== undefined);
    if (!inSession.length) return;
    if (++this.blindTicks > MOST_BLIND_TICKS) {
      this.blindTicks = 0;
      const error = new Error(`The workspace ${this.workspace.location} has not answered for ${MOST_BLIND_TICKS} s.`);
      for (const { stop } of inSession) stop.abort(error);
    }
    if (!this.reading) void this.stopDisplaced(inSession);
  }

  private async stopDisplaced(attempts: Working[]): Promise<void> {
    this.reading = true;
    try {
      const fence = await readFence(this.workspace.store);
      this.blindTicks = 0;
      for (const { epoch, stop } of attempts) if (epoch !== fence?.epoch) stop.abort(new SessionLost(fence));
    } catch {
      // The ticks without an answer add up.
    } finally {
      this.reading = false;
    }
  }
}
