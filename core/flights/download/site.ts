import type { Remote } from './addresses';
import { WEB_PAGE, faultOf, lastReportIn, trimToLines } from './checks';
import type { Edition } from './note';
import { withPartial, type PartialFile } from './partial';
import type { Setback } from './request';
import { RETRY_POLICY, Throttle, retry, type RetryPolicy } from './retry';
import { transfer, type Answer } from './transfer';

export const CONNECTIONS = 3;

const MOST_REQUESTS = 200;
const TRIES_AT_A_BAD_FILE = 3;
/** We stop asking after three files in a row that the site couldn't serve, or twelve that it served wrongly. */
const STRIKES = { out: 12, barred: 12, trouble: 4, 'bad file': 1, refused: 0 };

/** Where whole files are kept. */
export interface Keeper {
  /** A folder on this machine for transfers in progress. */
  partials: string;
  /** Undefined unless we have an undamaged copy. */
  held(remote: Remote): Promise<Edition | undefined>;
  /** Takes the checked file at `path` away and gives it its name, all at once. */
  keep(remote: Remote, path: string, edition: Edition): Promise<void>;
}

export interface Fetched extends Remote {
  status: 'downloaded' | 'unchanged' | 'missing' | 'failed';
  /** Whether there is a copy now, which may be an earlier one. */
  held: boolean;
  /** What this run moved. */
  bytes: number;
  why?: string;
  remedy?: string;
}

export interface Watcher {
  onBytes(count: number): void;
  onRetry(remote: Remote, why: string, waitMs: number): void;
}

async function editionOf(remote: Remote, path: string, answer: Answer): Promise<Edition> {
  const state = answer.is === 'whole' ? answer.validators : { isStart: true as const };
  if (remote.kind !== 'weather') return state;
  return { ...state, lastReport: await lastReportIn(path), soughtUntil: remote.soughtUntil };
}

const hasArrived = ({ is }: Answer): boolean => is === 'whole' || is === 'start';

/** Fetches files from one site, politely. */
export class Site {
  private strikes = 0;
  private lastTrouble?: Setback;
  private readonly policy: RetryPolicy;
  private readonly throttle = new Throttle();

  constructor(
    private readonly keeper: Keeper,
    private readonly watcher: Watcher,
    private readonly signal: AbortSignal,
    policy?: Partial<RetryPolicy>,
  ) {
    this.policy = { ...RETRY_POLICY, ...policy, gapMs: 0 };
  }

  /** A failure of the site's is part of the result, not an error. */
  async fetch(remote: Remote): Promise<Fetched> {
    const held = await this.keeper.held(remote);
    let bytes = 0;
    const onBytes = (count: number): void => {
      bytes += count;
      this.watcher.onBytes(count);
    };
    const answer = await withPartial(this.keeper.partials, remote.url, async (partial) => {
      const answer = await this.download(remote, partial, held, onBytes);
      if (hasArrived(answer))
        await this.keeper.keep(remote, partial.path, await editionOf(remote, partial.path, answer));
      return answer;
    });
    const outcome = { ...remote, bytes, held: hasArrived(answer) || held !== undefined };
    if ('why' in answer) return { ...outcome, status: 'failed', why: answer.why, remedy: answer.remedy };
    return { ...outcome, status: answer.is === 'whole' || answer.is === 'start' ? 'downloaded' : answer.is };
  }

  private async download(
    remote: Remote,
    partial: PartialFile,
    held: Edition | undefined,
    onBytes: (count: number) => void,
  ): Promise<Answer> {
    const { signal, policy, throttle } = this;
    let [badFiles, furthest] = [0, (await partial.read()).size];
    let upTo = remote.start && Math.max(remote.start.bytes, furthest + 1);
    const onRetry = (why: string, waitMs: number): void => this.watcher.onRetry(remote, why, waitMs);
    if (this.isOut) return this.lastTrouble!;
    const outcome = await retry<Answer>(
      { policy, throttle, mostRequests: MOST_REQUESTS, signal, onRetry },
      async () => {
        if (this.isOut) return { result: this.lastTrouble! };
        const sent = await transfer({ ...policy, url: remote.url, partial, held, upTo, signal, onBytes });
        if (sent.is === 'start' && ((await lastReportIn(partial.path)) ?? 0) < remote.start!.until) {
          upTo = Math.ceil(1.5 * upTo!);
          return { gotFurther: true };
        }
        if (sent.is === 'start') await trimToLines(partial.path);
        const answer = hasArrived(sent) ? ((await this.check(remote, partial)) ?? sent) : sent;
        if (!('why' in answer)) {
          if (!this.isOut) this.strikes = 0;
          return { result: answer };
        }
        if (answer.why === WEB_PAGE && remote.pageMeansMissing && !held) return { result: { is: 'missing' } };

        const before = furthest;
        furthest = Math.max(furthest, (await partial.read()).size);
        const isFinal = answer.is === 'bad file' && ++badFiles >= TRIES_AT_A_BAD_FILE;
        return { setback: answer, gotFurther: furthest > before, isFinal };
      },
    );
    return 'result' in outcome ? outcome.result : this.giveUp(outcome);
  }

  private get isOut(): boolean {
    return this.strikes >= STRIKES.out;
  }

  private async check(remote: Remote, partial: PartialFile): Promise<Setback | undefined> {
    const why = await faultOf(remote, partial.path, this.signal);
    if (why === undefined) return undefined;
    await partial.restart();
    return { is: 'bad file', why };
  }

  private giveUp(setback: Setback): Setback {
    this.strikes += STRIKES[setback.is];
    if (STRIKES[setback.is]) this.lastTrouble = setback;
    return setback;
  }
}
