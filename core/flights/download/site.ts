import { setTimeout as sleep } from 'node:timers/promises';
import type { Remote } from './addresses';
import { WEB_PAGE, faultOf, lastReportIn, trimToLines } from './checks';
import type { Edition } from './note';
import { withPartial, type PartialFile } from './partial';
import { PATIENCE, waitAfter, type Patience, type Setback } from './request';
import { transfer, type Answer } from './transfer';

export const CONNECTIONS = 3;

/** However well each of them goes. */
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
  private readonly patience: Patience;
  private notBefore = 0;

  constructor(
    private readonly keeper: Keeper,
    private readonly watcher: Watcher,
    private readonly signal: AbortSignal,
    patience?: Partial<Patience>,
  ) {
    this.patience = { ...PATIENCE, ...patience };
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
      const answer = await this.persevere(remote, partial, held, onBytes);
      if (hasArrived(answer))
        await this.keeper.keep(remote, partial.path, await editionOf(remote, partial.path, answer));
      return answer;
    });
    const outcome = { ...remote, bytes, held: hasArrived(answer) || held !== undefined };
    if ('why' in answer) return { ...outcome, status: 'failed', why: answer.why, remedy: answer.remedy };
    return { ...outcome, status: answer.is === 'whole' || answer.is === 'start' ? 'downloaded' : answer.is };
  }

  private async persevere(
    remote: Remote,
    partial: PartialFile,
    held: Edition | undefined,
    onBytes: (count: number) => void,
  ): Promise<Answer> {
    const { signal, patience } = this;
    let [failures, badFiles, furthest] = [0, 0, (await partial.read()).size];
    let upTo = remote.start && Math.max(remote.start.bytes, furthest + 1);
    for (let requests = 1; ; requests++) {
      if (this.strikes >= STRIKES.out) return this.lastTrouble!;
      while (Date.now() < this.notBefore) await sleep(this.notBefore - Date.now(), undefined, { signal });

      const sent = await transfer({ ...patience, url: remote.url, partial, held, upTo, signal, onBytes });
      if (sent.is === 'start' && ((await lastReportIn(partial.path)) ?? 0) < remote.start!.until) {
        upTo = Math.ceil(1.5 * upTo!);
        continue;
      }
      if (sent.is === 'start') await trimToLines(partial.path);
      const answer = hasArrived(sent) ? ((await this.check(remote, partial)) ?? sent) : sent;
      if (!('why' in answer)) {
        if (this.strikes < STRIKES.out) this.strikes = 0;
        return answer;
      }
      if (answer.why === WEB_PAGE && remote.pageMeansMissing && !held) return { is: 'missing' };

      const { size } = await partial.read();
      failures = size > furthest ? 0 : failures + 1;
      furthest = Math.max(furthest, size);
      const hopeless = requests >= MOST_REQUESTS || (answer.is === 'bad file' && ++badFiles >= TRIES_AT_A_BAD_FILE);
      const wait = hopeless ? answer : waitAfter(answer, failures, patience);
      if (typeof wait !== 'number') return this.giveUp(wait);
      // The wait is asked of us, not of this one connection.
      this.notBefore = Math.max(this.notBefore, Date.now() + (answer.retryAfterMs ?? 0));
      this.watcher.onRetry(remote, answer.why, wait);
      await sleep(wait, undefined, { signal });
    }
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
