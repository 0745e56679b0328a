import { setTimeout as sleep } from 'node:timers/promises';
import type { Remote } from './addresses';
import { faultOf } from './checks';
import { withPartial, type PartialFile, type Validators } from './partial';
import { transfer, type Answer, type Setback } from './transfer';

export interface Patience {
  /** For one file, without getting any further. */
  tries: number;
  /** Doubled after each of them. */
  firstWaitMs: number;
  stallMs: number;
  /** A site that asks for a longer wait is left alone until the next run. */
  longestWaitMs: number;
}

const PATIENCE: Patience = { tries: 5, firstWaitMs: 500, stallMs: 30_000, longestWaitMs: 120_000 };
export const CONNECTIONS = 3;

/** However well each of them goes. */
const MOST_REQUESTS = 200;
const TRIES_AT_A_BAD_FILE = 3;
/** We stop asking after three files in a row that the site couldn't serve, or twelve that it served wrongly. */
const STRIKES = { out: 12, trouble: 4, 'bad file': 1, refused: 0 };

/** Where whole files are kept. */
export interface Keeper {
  /** A folder on this machine for transfers in progress. */
  partials: string;
  /** Undefined unless we have an undamaged copy. */
  held(remote: Remote): Promise<Validators | undefined>;
  /** Takes the checked file at `path` away and gives it its name, all at once. */
  keep(remote: Remote, path: string, validators: Validators): Promise<void>;
}

export interface Fetched extends Remote {
  status: 'downloaded' | 'unchanged' | 'missing' | 'failed';
  /** Whether there is a copy now, which may be an earlier one. */
  held: boolean;
  /** What this run moved. */
  bytes: number;
  why?: string;
}

export interface Watcher {
  onBytes(count: number): void;
  onRetry(remote: Remote, why: string, waitMs: number): void;
}

/** Fetches files from one site, politely. */
export class Site {
  private strikes = 0;
  private lastTrouble = '';
  private notBefore = 0;

  constructor(
    private readonly keeper: Keeper,
    private readonly watcher: Watcher,
    private readonly signal: AbortSignal,
    private readonly patience = PATIENCE,
  ) {}

  /** A failure of the site's is part of the result, not an error. */
  async fetch(remote: Remote): Promise<Fetched> {
    const held = await this.keeper.held(remote);
    let bytes = 0;
    const onBytes = (count: number): void => {
      bytes += count;
      this.watcher.onBytes(count);
    };
    const answer = await withPartial(this.keeper.partials, remote.url, async (partial) => {
      const answer = await this.persevere(remote, partial, held, onBytes);
      if (answer.is === 'whole') await this.keeper.keep(remote, partial.path, answer.validators);
      return answer;
    });
    const outcome = { ...remote, bytes, held: answer.is === 'whole' || held !== undefined };
    if ('why' in answer) return { ...outcome, status: 'failed', why: answer.why };
    return { ...outcome, status: answer.is === 'whole' ? 'downloaded' : answer.is };
  }

  private async persevere(
    remote: Remote,
    partial: PartialFile,
    held: Validators | undefined,
    onBytes: (count: number) => void,
  ): Promise<Answer> {
    const { signal, patience } = this;
    let [failures, badFiles, furthest] = [0, 0, (await partial.read()).size];
    for (let requests = 1; ; requests++) {
      if (this.strikes >= STRIKES.out) return { is: 'trouble', why: this.lastTrouble };
      while (Date.now() < this.notBefore) await sleep(this.notBefore - Date.now(), undefined, { signal });

      const sent = await transfer({ url: remote.url, partial, held, stallMs: patience.stallMs, signal, onBytes });
      const answer = sent.is === 'whole' ? ((await this.check(remote, partial)) ?? sent) : sent;
      if (!('why' in answer)) {
        if (this.strikes < STRIKES.out) this.strikes = 0;
        return answer;
      }

      const { size } = await partial.read();
      failures = size > furthest ? 0 : failures + 1;
      furthest = Math.max(furthest, size);
      const { retryAfterMs = 0 } = answer;
      if (retryAfterMs > patience.longestWaitMs) {
        const why = `${answer.why}, and asks us to wait ${Math.ceil(retryAfterMs / 60_000)} minutes`;
        return this.giveUp({ ...answer, why }, STRIKES.out);
      }
      // The wait is asked of us, not of this one connection.
      this.notBefore = Math.max(this.notBefore, Date.now() + retryAfterMs);
      const hopeless = answer.is === 'refused' || (answer.is === 'bad file' && ++badFiles >= TRIES_AT_A_BAD_FILE);
      if (hopeless || failures >= patience.tries || requests >= MOST_REQUESTS) return this.giveUp(answer);

      const backOff = patience.firstWaitMs * 2 ** (failures - 1) * (0.75 + Math.random() / 2);
      this.watcher.onRetry(remote, answer.why, Math.max(backOff, retryAfterMs));
      await sleep(backOff, undefined, { signal });
    }
  }

  private async check(remote: Remote, partial: PartialFile): Promise<Setback | undefined> {
    const why = await faultOf(remote.kind, partial.path, this.signal);
    if (why === undefined) return undefined;
    await partial.restart();
    return { is: 'bad file', why };
  }

  private giveUp(setback: Setback, strikes = STRIKES[setback.is]): Setback {
    this.strikes += strikes;
    if (strikes) this.lastTrouble = setback.why;
    return setback;
  }
}
