// Builds one step's stale parts, with their attempts, and records each.
import { setTimeout as sleep } from 'node:timers/promises';
import { explainFullDisk } from '../../base/disk-errors';
import { timeoutOf } from '../../base/duration';
import { codeOf, InputError, MachineError, messageOf, nameOf } from '../../base/errors';
import { limit } from '../../base/limit';
import { formatSize } from '../../base/size';
import { NOT_RUNNABLE } from '../commands/exec';
import type { Observed } from '../commands/trace';
import type { StepSpec } from '../graph-files/graph-file';
import { partName } from '../graph/labels';
import type { Demand } from '../runner/capacity';
import { PartLog } from '../runs/part-log';
import { type Failure, type PartRecord, PartRecords } from '../runs/part-records';
import type { Sighting } from '../runs/step-record';
import { Lease } from '../store/lease';
import { RESULT_LOST_CODE } from '../store/shelf';
import { type Approval, stillHolds, withApproval } from './approval';
import { type Attempted, attemptPart, firstChanged, keepRemains, ownFilesOf, PartFailure } from './attempt';
import type { Body, Work } from './body';
import { decide, type Decision, type Stale } from './decide';
import { changedUnderway } from './file-state';
import { PartFolders } from './folders';
import type { Job } from './part';
import { withBuild, withoutApplied } from './remember';
import type { PartRun } from './run';
import { type Turn, Turns } from './turns';

const FIRST_DELAY_MS = 1000;
const LONGEST_DELAY_MS = 24 * 3600_000;

export type Built = Exclude<Decision, Stale> & { attempted?: Attempted };

/** Hears what a step's parts are doing. */
export interface Watcher {
  /** What another of them was seen to do. */
  readonly seen?: Sighting;
  queued(label: string, why: string): void;
  started(label: string): void;
  said(label: string, text: string): void;
  retrying(label: string, text: string): void;
}

/** It ends the run, since to retry the activity would repeat the effect. */
const unrecorded = ({ step, label }: Job, error: unknown): Error =>
  new MachineError(
    `${partName(step, label)} has run, but the workspace could not record that: ${messageOf(error)}.`,
    'Mend that and run again, which repeats it.',
  );

export class PartBuilder {
  readonly records: PartRecords;
  private readonly folders: PartFolders;
  private readonly demand: Demand;
  private readonly turns: Turns;
  private readonly inParallel;

  constructor(
    private readonly run: PartRun,
    private readonly spec: StepSpec,
    private readonly body: Body,
    private readonly watcher?: Watcher,
  ) {
    this.records = new PartRecords(run.workspace.store, run.pipeline, spec.step);
    this.folders = new PartFolders(run, spec);
    this.demand = { cpus: spec.cpus ?? 1, memoryBytes: spec.memory ?? 0 };
    this.turns = new Turns(run, spec, this.records, this.demand, watcher);
    this.inParallel = limit(spec.parallel ?? Infinity);
  }

  /** Changes a part's record, once nobody is building it. */
  async withRecord<T>(
    label: string,
    change: (record: PartRecord) => Promise<T>,
    isPatient = true,
  ): Promise<T | undefined> {
    const { workspace, workflowId: run, starting: signal } = this.run;
    const name = this.records.leaseOf(label);
    const onWait = (other: string): void => this.watcher?.queued(label, `waiting for ${other}`);
    const lease = await (isPatient
      ? Lease.take(workspace.store, [name], { run, signal, onWait })
      : Lease.try(workspace.store, name, run));
    if (!(lease instanceof Lease)) return undefined;
    try {
      return await change(await this.records.read(label));
    } finally {
      await lease.release();
    }
  }

  /** Runs the step's `if`. A failure is the part's. */
  async allows(job: Job): Promise<boolean> {
    const release = await this.run.lane!.acquire({ cpus: Math.min(1, this.demand.cpus), memoryBytes: 0 }, job.rank);
    return this.withWork(job, this.run.signal, (work) =>
      this.body.allows(work).catch((error: unknown) => Promise.reject(this.blame(error, work))),
    ).finally(release);
  }

  /** Resolves once the part is built, here or elsewhere, or has failed for good. */
  build(job: Job, stale: Stale, record: PartRecord, approval?: Approval): Promise<Built> {
    const { capacity } = this.run.worker!;
    if (this.demand.memoryBytes > capacity.total.memoryBytes) {
      const problem = `${this.spec.step} needs ${formatSize(this.demand.memoryBytes)} of memory, and this worker has ${formatSize(capacity.total.memoryBytes)}.`;
      throw new InputError(
        problem,
        'Lower its `memory`, or give it the `task-queue` of a larger worker.',
        this.spec.place,
      );
    }
    // Two runs may build a pure part side by side if their keys differ. What may be an effect must take turns.
    const isPure = this.spec.effect === false || (stale.isPure === true && !record.applied);
    return this.inParallel(async () => {
      for (;;) {
        const turn = await this.turns.take(job, isPure, !approval, stale.seen);
        const built = 'is' in turn ? this.fromElsewhere(turn) : await this.attempt(job, isPure, turn, approval);
        if (built.is === 'done' || built.failure.isFinal) return built;
        await this.pause(job, built.failure);
      }
    });
  }

  /** For a worker that helps another: one attempt, and none if the part is in other hands or its files differ here. */
  async help(job: Job, isStillWanted: () => boolean): Promise<boolean> {
    if (this.demand.memoryBytes > this.run.worker!.capacity.total.memoryBytes) return false;
    const release = await this.run.lane!.acquire(this.demand, job.rank);
    const isFit = async (): Promise<boolean> =>
      !(await firstChanged(this.run, { ...job.lastRead, ...ownFilesOf(job) })) &&
      (await this.records.read(job.label)).failure?.run !== this.run.records.id;
    const leases = await (async () => isStillWanted() && (await isFit()) && this.turns.tryLeases(job, false))().catch(
      () => undefined,
    );
    if (!Array.isArray(leases)) return (release(), false);
    await this.attempt(job, false, { leases, release });
    return true;
  }

  private fromElsewhere(built: Built): Built {
    if (built.is === 'done' && built.build.kind !== 'pure')
      this.run.files.forget(built.build.wrote?.map((name) => this.run.files.pathOf(name)));
    return built;
  }

  private async attempt(job: Job, isPure: boolean, { leases, release }: Turn, approval?: Approval): Promise<Built> {
    const { run, spec, records } = this;
    let hasRoom = true;
    const leave = (): void => void (hasRoom && ((hasRoom = false), release()));
    /** With only the lease of its key, it takes that of its record for a moment. */
    const save = async (
      change: (record: PartRecord) => PartRecord,
      known: PartRecord,
      isSynced: boolean,
    ): Promise<void> => {
      leave();
      if (isPure) await this.withRecord(job.label, (record) => records.write(change(record), isSynced));
      else await records.write(change(known), isSynced);
    };
    try {
      run.starting.throwIfAborted();
      let record = await records.read(job.label);
      const decision = await decide(run, spec, job, record);
      if (decision.is !== 'stale') return this.fromElsewhere(decision);
      const moved = await firstChanged(run, ownFilesOf(job));
      if (moved) throw changedUnderway(moved, spec.step);
      if (approval) run.files.forget();
      if (approval && !(await stillHolds(run, spec, approval)))
        throw changedUnderway('A file that was approved', spec.step);
      const stood = record.applied ?? record.released;
      record = withoutApplied(approval ? withApproval(record, approval) : record, job);
      if (!isPure && (stood || approval)) await records.write(record, true);

      this.watcher?.started(job.label);
      // Another part's failure is no reason to leave an effect half done.
      const [stop, { watcher }] = [new AbortController(), this];
      const kinds = this.body.sight === 'watched' ? record.builds.map(({ kind }) => kind) : undefined;
      const isEffect = (): boolean =>
        spec.effect ?? Boolean(kinds && [...kinds, watcher?.seen?.kind].includes('effect'));
      const onFailure = (): void => void (isEffect() || stop.abort(run.signal.reason));
      run.signal.addEventListener('abort', onFailure);
      const signal = AbortSignal.any([run.cancelled, stop.signal, ...leases.map((lease) => lease.signal)]);
      run.signal.throwIfAborted();
      const tried = await this.withWork(job, signal, (work) =>
        attemptPart(run, spec, this.body, { ...work, leave }, record, decision).catch((error: unknown) =>
          this.failureOf(error, work, record),
        ),
      ).finally(() => run.signal.removeEventListener('abort', onFailure));
      for (const lease of leases) lease.signal.throwIfAborted();
      if (!('build' in tried)) {
        await save((latest) => ({ ...latest, failure: tried }), record, false);
        return { is: 'failed', failure: tried };
      }
      const { build, result, last } = tried;
      const approved = (latest: PartRecord): PartRecord =>
        approval ? withApproval(latest, approval, tried.isWatched ? build.seen : undefined) : latest;
      await save(
        (latest) => approved({ ...withBuild(latest, build, spec.isDated), last }),
        record,
        build.kind !== 'pure',
      ).catch((error: unknown) => Promise.reject(build.kind === 'pure' ? (error as Error) : unrecorded(job, error)));
      return { is: 'done', build, result, attempted: tried };
    } finally {
      leave();
      for (const lease of leases) await lease.release();
    }
  }

  private withWork<T>(job: Job, signal: AbortSignal, use: (work: Work) => Promise<T>): Promise<T> {
    const { run } = this;
    const log = new PartLog(run.workspace.store, run.records.id, job.step, job.label);
    const assertInSession = (): Promise<void> => (signal.throwIfAborted(), run.assertInSession());
    const progress = (text: string): void => this.watcher?.said(job.label, run.masker.mask(text));
    return this.folders
      .lend(job, signal, (paths) => use({ job, paths, log, signal, assertInSession, progress }))
      .finally(() => log.save());
  }

  /** Passes on what is no fault of the part's. */
  private blame(error: unknown, { signal }: Work): unknown {
    if (signal.aborted) return signal.reason;
    return codeOf(error) === RESULT_LOST_CODE || nameOf(error) === 'SessionLost' ? error : new PartFailure(error);
  }

  private async failureOf(thrown: unknown, work: Work, { failure }: PartRecord): Promise<Failure> {
    // Even a fault in keeping its result counts as an attempt, since to retry the activity would repeat an effect.
    const cause =
      thrown instanceof PartFailure ? thrown.cause : explainFullDisk(thrown, this.run.workspace.localFolder);
    const error = this.blame(cause, work);
    if (!(error instanceof PartFailure)) throw error;
    const [{ id }, name] = [this.run.records, nameOf(error.cause)];
    const attempts = (failure?.run === id && failure.digest === work.job.digest ? failure.attempts : 0) + 1;
    const isHopeless = name === 'InputError' || name === 'MachineError' || codeOf(error.cause) === NOT_RUNNABLE;
    const isFinal = isHopeless || attempts >= (this.spec.attempts ?? 1);
    const result = isFinal ? await keepRemains(this.run, work).catch(() => undefined) : undefined;
    return {
      run: id,
      digest: work.job.digest,
      attempts,
      isFinal,
      message: this.run.masker.mask(messageOf(error)),
      name,
      result,
      touched: this.run.seen.touchedBy((cause as { observed?: Observed } | undefined)?.observed),
    };
  }

  private async pause({ label }: Job, { attempts, message }: Failure): Promise<void> {
    const { retryDelay, attempts: most } = this.spec;
    const ms = Math.min(LONGEST_DELAY_MS, (retryDelay ? timeoutOf(retryDelay) : FIRST_DELAY_MS) * 2 ** (attempts - 1));
    this.watcher?.retrying(
      label,
      `attempt ${attempts} of ${most} failed, and it is retried in ${ms / 1000} s: ${message.split(/ It printed| Its last lines|\n/)[0]}`,
    );
    await sleep(ms, undefined, { signal: this.run.starting }).catch(() => this.run.starting.throwIfAborted());
  }
}
