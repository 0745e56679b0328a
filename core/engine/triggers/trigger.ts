// Decides when `watch` or `after` starts a run. What it has acted on is kept in the workspace, so an outage loses
// nothing, and of several workers only one acts.
import { isDeepStrictEqual } from 'node:util';
import { timeoutOf } from '../../base/duration';
import { parseJson } from '../../base/json';
import { someOf } from '../../base/wording';
import { datesOf, type Period } from '../graph-files/dates';
import { isPerPart } from '../graph-files/templates';
import { isSuccess, type RunEntry } from '../history/entry';
import { RunHistory } from '../history/run-history';
import { statsOf } from '../parts/file-state';
import type { ResolvedRun } from '../pipelines/resolve-run';
import { statusOf } from '../pipelines/status';
import { PartRecords, pipelineFolder } from '../runs/part-records';
import type { BaseContext, Logger } from '../steps/step';
import { digestOfJson } from '../store/digest';
import { writeJson } from '../store/json';
import { newerFormat } from '../store/manifest';
import { follow, type Followed } from './outputs';
import { type Found, type Habits, habitsOf, WatchedInputs } from './watched-inputs';

const FORMAT = 1;
/** A worker that has claimed a start, and not made it within this time, is taken to have died. */
const CLAIM_MS = 30_000;
/** In every time zone, a date ends on a quarter of an hour. */
const QUARTER_MS = 900_000;

/** A pipeline's keys of these names. */
export interface TriggerKeys {
  watch?: string;
  after?: string[];
}

export interface TriggerHost extends Pick<BaseContext<never>, 'workspace' | 'resources' | 'signal'> {
  log: Logger;
  /** The run that it would start, from the files as they are now. */
  resolve(): Promise<ResolvedRun>;
  /** Resolves to false if no run may start now. */
  start(): Promise<boolean>;
}

/** `triggers/PIPELINE.json`: what has been acted on. */
interface State {
  format: typeof FORMAT;
  /** When the trigger was set up. One that is set up anew starts afresh. */
  since: string;
  /** What each input held, by path. */
  inputs?: Record<string, string>;
  /** The end of the last date that has passed `late-after`. */
  lateUntil?: number;
  after?: Record<string, Followed | undefined>;
  /** A run that is still to be started. */
  due?: { why: string; claimedAt: number };
}

export class Trigger {
  private readonly key: string;
  private still?: { digest: string; since: number };
  private habits?: { asOf: string; value: Habits };
  private dates?: { asOf: string; value: Period[] };
  /** What the last look that ran to its end saw. The same needs no second thought. */
  private settled?: string;

  constructor(
    private readonly host: TriggerHost,
    private readonly pipeline: string,
    private readonly keys: TriggerKeys,
    private readonly since: string,
  ) {
    this.key = `triggers/${pipelineFolder(pipeline)}.json`;
  }

  /** Starts a run if one is due. A change that comes during a run is looked at after it. */
  async look(): Promise<void> {
    const { store } = this.host.workspace;
    const history = await new RunHistory(store).list();
    const own = history.filter(({ pipeline }) => pipeline === this.pipeline);
    if (own.some(({ status }) => status === 'running')) return;
    const watched = this.keys.watch === undefined ? undefined : await this.lookAtInputs(this.keys.watch, own);
    if (watched === 'changing') return;
    const view = digestOfJson([
      this.still?.digest,
      watched?.overdue.length,
      history.map(({ status }) => status),
      history.at(-1)?.id,
    ]);
    if (view === this.settled) return;

    const { state, tag } = await this.read();
    if (state.due && Date.now() - state.due.claimedAt < CLAIM_MS) return;
    const next: State = { ...state, due: undefined };
    const reasons = state.due ? [state.due.why] : [];
    if (watched) {
      next.inputs = await watched.inputs.factsOf(watched.found);
      next.lateUntil = watched.overdue.at(-1)?.end;
      const changed = this.changes(state, next.inputs, watched.found, own);
      if (changed.length && (await this.hasWork(watched.run))) reasons.push(`${someOf(changed, 3)} changed`);
      const late = await this.lateAmong(
        watched.run,
        watched.overdue.filter(({ end }) => end > (state.lateUntil ?? 0)),
      );
      if (late) reasons.push(`${late} is late`);
    }
    for (const other of this.keys.after ?? []) {
      const runs = history.filter(({ pipeline }) => pipeline === other);
      const { followed, isNew } = await follow(store, runs, state.after?.[other], this.since);
      if (followed) next.after = { ...next.after, [other]: followed };
      if (isNew) reasons.push(`${other} succeeded with something new`);
    }
    // All that took time, in which another file may have begun to arrive.
    if (reasons.length && watched && (await this.lookAtInputs(this.keys.watch!, own)) === 'changing') return;
    if (reasons.length) next.due = { why: [...new Set(reasons)].join(', and '), claimedAt: Date.now() };
    const isSame = isDeepStrictEqual(JSON.parse(JSON.stringify(next)), state);
    if (!isSame && !(await writeJson(store, this.key, next, tag ? { tag } : 'absent'))) return;
    if (next.due) {
      if (!(await this.host.start())) return;
      this.host.log.info('Starting a run', { pipeline: this.pipeline, why: next.due.why });
      await writeJson(store, this.key, { ...next, due: undefined });
    }
    this.settled = view;
  }

  private async read(): Promise<{ state: State; tag?: string }> {
    const { store } = this.host.workspace;
    const object = await store.read(this.key);
    const state = parseJson(object?.bytes) as State | null | undefined;
    if (state && state.format > FORMAT) throw newerFormat(store.locate(this.key), state.format);
    return { state: state?.since === this.since ? state : { format: FORMAT, since: this.since }, tag: object?.tag };
  }

  private async lookAtInputs(
    stillFor: string,
    own: readonly RunEntry[],
  ): Promise<'changing' | { run: ResolvedRun; inputs: WatchedInputs; found: Map<string, Found>; overdue: Period[] }> {
    const { workspace, signal } = this.host;
    const run = await this.host.resolve();
    const { dates, timeZone } = run.graph;
    const lastRun = JSON.stringify(own.slice(-1));
    const calendar = JSON.stringify([dates, timeZone, Math.floor(Date.now() / QUARTER_MS)]);
    if (this.habits?.asOf !== lastRun) this.habits = { asOf: lastRun, value: await habitsOf(run, workspace) };
    if (this.dates?.asOf !== calendar)
      this.dates = { asOf: calendar, value: dates ? datesOf(dates, timeZone, Date.now()) : [] };
    const [inputs, began] = [new WatchedInputs(run, workspace, signal), performance.now()];
    const found = await inputs.list(
      this.habits.value,
      this.dates.value.map(({ label }) => label),
    );
    // Timed by this worker's own looks, since a file's times may be another clock's, or set back by whoever copies it.
    const digest = digestOfJson([...found].map(([path, { stamp }]) => [path, stamp]));
    if (digest !== this.still?.digest) this.still = { digest, since: performance.now() };
    if (began - this.still.since < timeoutOf(stillFor)) return 'changing';
    const deadline = dates?.lateAfter ? Date.now() - timeoutOf(dates.lateAfter) : -Infinity;
    return { run, inputs, found, overdue: this.dates.value.filter(({ end }) => end <= deadline) };
  }

  /** The inputs that differ from those last acted on, but for what the pipeline did to them itself. */
  private changes(
    { inputs: before = {} }: State,
    now: Record<string, string>,
    found: Map<string, Found>,
    own: readonly RunEntry[],
  ): string[] {
    const { wrote, removed } = this.habits!.value;
    const inRun = (time: number): boolean =>
      own.some(
        ({ startedAt, finishedAt }) => time >= Date.parse(startedAt) && (!finishedAt || time <= Date.parse(finishedAt)),
      );
    const lastStart = Date.parse(own.at(-1)?.startedAt ?? this.since);
    const hasSucceeded = own.slice(-1).some(isSuccess);
    const changed = [...found].flatMap(([path, { changedAt = Infinity, isDeclared }]) => {
      // A step took the last file of this name away, so this one is new.
      if (removed.has(path) && changedAt > lastStart) return path;
      if (wrote.has(path) && inRun(changedAt)) return [];
      // It may have been changed back, after a run that this trigger didn't start took the change.
      if (before[path] === now[path]) return hasSucceeded && changedAt > lastStart && changedAt < Infinity ? path : [];
      // That a step was seen to read a file for the first time is no change to that file.
      return Object.hasOwn(before, path) || isDeclared || changedAt > lastStart ? path : [];
    });
    return [
      ...changed,
      ...Object.keys(before).filter((path) => !found.has(path) && !wrote.has(path) && !statsOf(path)),
    ];
  }

  /** Another run may have seen to a change already, and some make no difference, such as a date's file being archived. */
  private async hasWork(run: ResolvedRun): Promise<boolean> {
    const steps = await statusOf(run, this.host, true);
    const lacking = steps.find(({ step, why, parts }) => parts[0]?.label === step && why.includes('no file matches'));
    if (lacking) this.host.log.info('Waiting for an input', { pipeline: this.pipeline, why: lacking.why });
    return !lacking && steps.some(({ state, isBehind }) => state === 'stale' || isBehind);
  }

  /** One of these dates that has not been built, and that no run has said is late. */
  private async lateAmong({ graph }: ResolvedRun, dates: readonly Period[]): Promise<string | undefined> {
    for (const { step, isDated, inputs } of dates.length ? graph.steps : []) {
      if (!isDated || !inputs.some(isPerPart)) continue;
      const records = await new PartRecords(this.host.workspace.store, this.pipeline, step).others([]);
      const known = new Set(
        records.flatMap(({ label, builds, failure, lateIn }) =>
          builds.length || failure || lateIn ? label.split('/')[0] : [],
        ),
      );
      const late = dates.findLast(({ label }) => !known.has(label));
      if (late) return late.label;
    }
    return undefined;
  }
}
