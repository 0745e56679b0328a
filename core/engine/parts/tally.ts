// Keeps count of one step's parts, for its progress and its record.
import { clipped } from '../../base/wording';
import { endsOf, labelsInBrief } from '../graph/labels';
import type { ApprovalRequest } from '../runs/approvals';
import type { PartEntry, Sighting } from '../runs/step-record';
import type { Notice, StepReport } from '../steps/step';
import type { StepProgress } from '../steps/progress';
import type { Workspace } from '../store/workspace';
import type { Watcher } from './builder';
import type { Outcome, PartState } from './part';

const MOST_ENTRIES = 200;
const MOST_WARNINGS = 50;
const LONGEST_TEXT = 200;
const LONGEST_ERROR = 6000;
/** The parts that a record lists, most telling first. */
const LISTED: Partial<Record<PartState, PartEntry['state']>> = {
  failed: 'failed',
  approval: 'approval',
  built: 'built',
  waiting: 'waiting',
  blocked: 'skipped',
  skipped: 'skipped',
  kept: 'kept',
};

export class Tally implements Watcher {
  readonly warnings = new Set<string>();
  readonly notices: Notice[] = [];
  readonly requests: ApprovalRequest[] = [];
  readonly late: string[] = [];
  /** What its parts were seen to do, by the first that tells. */
  seen?: Sighting;
  /** In a dry run: the last run used or published other results than those that the cache has for now. */
  isBehind = false;
  private labels: string[] = [];
  private readonly outcomes = new Map<string, Outcome>();
  private readonly listed = new Map<PartState, Outcome[]>();
  private readonly counts = new Map<PartState, number>();
  private readonly running = new Map<string, { startedAt: string; text?: string }>();
  private readonly queue = new Map<string, string>();
  private startedAt?: string;
  private retried?: string;
  private ended?: Partial<StepProgress>;

  constructor(
    private readonly step: string,
    private readonly session: string,
    private readonly onChange: () => void,
  ) {}

  expect(labels: string[]): void {
    this.labels = labels;
    this.onChange();
  }

  warn(warning: string): void {
    if (this.warnings.size < MOST_WARNINGS) this.warnings.add(warning);
  }

  queued(label: string, why: string): void {
    this.queue.set(label, why);
    this.onChange();
  }

  started(label: string): void {
    this.queue.delete(label);
    this.running.set(label, { startedAt: new Date().toISOString() });
    this.startedAt ??= new Date().toISOString();
    this.onChange();
  }

  said(label: string, text: string): void {
    const part = this.running.get(label);
    if (part) part.text = clipped(text, LONGEST_TEXT);
    this.onChange();
  }

  retrying(label: string, text: string): void {
    this.running.delete(label);
    this.retried = clipped(label === this.step ? text : `${label}: ${text}`, 2 * LONGEST_TEXT);
    this.queued(label, 'waiting to try again');
  }

  settled(outcome: Outcome): void {
    const { label, state } = outcome;
    const { startedAt } = this.running.get(label) ?? {};
    if (startedAt) Object.assign(outcome, { startedAt, finishedAt: new Date().toISOString() });
    this.running.delete(label);
    this.queue.delete(label);
    this.startedAt ??= new Date().toISOString();
    this.outcomes.set(label, outcome);
    this.counts.set(state, this.count(state) + 1);
    if (outcome.seen && (!this.seen || (state === 'built' && this.count(state) === 1))) this.seen = outcome.seen;
    if (!this.listed.has(state)) this.listed.set(state, []);
    if (LISTED[state] && this.listed.get(state)!.length < MOST_ENTRIES) this.listed.get(state)!.push(outcome);
    this.onChange();
  }

  count(...states: PartState[]): number {
    return states.reduce((sum, state) => sum + (this.counts.get(state) ?? 0), 0);
  }

  /** The labels of the parts in these states, in a few words. */
  named(...states: PartState[]): string {
    return labelsInBrief(this.labels, (at) => states.includes(this.outcomes.get(this.labels[at])?.state as PartState));
  }

  end(state: StepProgress['state'], error?: string, more?: Pick<StepProgress, 'stopsOthers' | 'isHeld'>): void {
    const isLabelled = this.labels.some((label) => label !== this.step);
    const labels = isLabelled && { covers: labelsInBrief(this.labels), builds: this.named('built') || undefined };
    this.ended = {
      state,
      error: error && clipped(error, LONGEST_ERROR),
      finishedAt: new Date().toISOString(),
      ...labels,
      ...more,
    };
    this.running.clear();
    this.queue.clear();
    this.onChange();
  }

  get ends(): string[] {
    return endsOf(this.labels);
  }

  get progress(): StepProgress {
    const { step, session, running, queue, startedAt, retried } = this;
    const [waiting, skipped, failed] = [this.count('waiting'), this.count('skipped', 'blocked'), this.count('failed')];
    const [[label, part] = [], [why] = []] = [
      running.entries().next().value,
      queue.size ? [queue.values().next().value] : [],
    ];
    const text = part ? (part.text ?? (label === step ? undefined : label)) : why;
    const state = running.size ? 'running' : queue.size ? 'queued' : startedAt ? 'running' : 'pending';
    return {
      step,
      session,
      state,
      startedAt,
      retried,
      text,
      parts: this.labels.length - waiting - skipped - this.count('unselected', 'approval', 'held'),
      done: this.count('built', 'cached', 'kept'),
      cached: this.count('cached', 'kept'),
      waiting: waiting || undefined,
      skipped: skipped || undefined,
      failed: failed || undefined,
      queued: queue.size || undefined,
      ...this.ended,
    };
  }

  get report(): StepReport {
    const {
      step,
      session,
      parts,
      cached,
      waiting,
      skipped,
      failed,
      retried,
      state,
      error,
      finishedAt = '',
    } = this.progress;
    const ending = state === 'failed' || state === 'skipped' || state === 'waiting' ? state : undefined;
    return {
      step,
      session,
      parts,
      cached,
      startedAt: this.startedAt ?? finishedAt,
      finishedAt,
      state: ending,
      error,
      failed,
      waiting,
      skipped,
      retried,
    };
  }

  entries(workspace: Workspace): PartEntry[] {
    const running = [...this.running].map(([label, { startedAt, text }]): PartEntry => ({
      label,
      state: 'running',
      why: text,
      startedAt,
    }));
    const settled = (Object.keys(LISTED) as PartState[]).flatMap((state) =>
      (this.listed.get(state) ?? []).map(
        ({ label, why, startedAt, finishedAt, result, remains, seen, cpuSeconds, peakMemory }): PartEntry => {
          const ref = result?.ref ?? remains;
          return {
            label,
            state: LISTED[state]!,
            why: why && clipped(why, LONGEST_ERROR),
            startedAt,
            finishedAt,
            folder: ref && workspace.locate(ref),
            seen,
            cpuSeconds,
            peakMemory,
          };
        },
      ),
    );
    const queued: PartEntry[] = [];
    for (const [label, why] of this.queue) if (queued.push({ label, state: 'queued', why }) === MOST_ENTRIES) break;
    return [...running, ...settled, ...queued].slice(0, MOST_ENTRIES);
  }
}
