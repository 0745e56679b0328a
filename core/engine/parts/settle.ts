// Takes one part from its key to its outcome: from the cache, by asking a person, or by building it.
import { nameOf } from '../../base/errors';
import type { Limit } from '../../base/limit';
import { hasLabels, type StepSpec } from '../graph-files/graph-file';
import { Approvals, type Decision as Answered } from '../runs/approvals';
import type { PartRecord } from '../runs/part-records';
import { resultLost } from '../store/shelf';
import { permissionFor } from './approval';
import { MOST_ROUNDS_UNDECLARED, PartFailure } from './attempt';
import type { Body } from './body';
import { type Built, PartBuilder } from './builder';
import { decide, type Decision, doubtOf, runsEachTime } from './decide';
import { inherited } from './inherited';
import { MissingDates } from './missing-dates';
import type { Job, Verdict } from './part';
import { effectsOf, withBuild } from './remember';
import type { PartRun } from './run';
import { isNamedIn } from './shapes';
import { sightingOf } from './sighting';
import type { Tally } from './tally';
import { touch } from './touch';
import { refuseUnlistedParams } from './variables';

/** `errorName` tells the user's mistake from a failure. */
export type Settled = Verdict & { errorName?: string };

export class PartSettler {
  readonly builder: PartBuilder;
  readonly missing: MissingDates;
  private decisions?: Promise<Answered[]>;

  /** @param lookUp Keeps the look-ups of all steps' parts to a few at a time. */
  constructor(
    private readonly run: PartRun,
    private readonly spec: StepSpec,
    private readonly body: Body,
    private readonly tally: Tally,
    private readonly lookUp: Limit,
  ) {
    this.builder = new PartBuilder(run, spec, body, tally);
    this.missing = new MissingDates(run, spec, this.builder, tally, lookUp);
  }

  /** @param summaries Of the steps that it needs, for a person who is asked. */
  async settle(job: Job, summaries: () => Promise<Record<string, unknown>>): Promise<Settled> {
    const { run, spec, builder } = this;
    try {
      if (spec.if !== undefined && run.worker && !(await builder.allows(job)))
        return { state: 'skipped', why: 'its `if` said no' };
    } catch (error) {
      if (error instanceof PartFailure)
        return { state: 'failed', why: run.masker.mask(error.message), errorName: nameOf(error.cause) };
      throw error;
    }
    const found = await this.lookUp(() => this.find(job));
    const { record, decision } =
      found.decision.is === 'done' && run.worker ? await this.confirm(job, found.record, found.decision) : found;
    const standIn = await run.standIn?.(run, job, record, decision.is === 'stale');
    if (standIn) return standIn;
    if (decision.is === 'done' && !run.worker)
      this.tally.isBehind ||= Boolean(record.isGone) || !record.builds.includes(decision.build);
    // The graph may have gained a parameter since.
    const read = decision.is === 'done' && (await run.seen.load(decision.build.seen));
    if (read) await refuseUnlistedParams(run, spec, read, job.shared);
    if (decision.is !== 'stale') return this.verdictOf(job, decision);
    if (!run.worker) return this.forecastOf(job, record, decision);
    if (
      isNamedIn(run.record.touch, job) &&
      (record.builds.length || record.released || !hasLabels(spec) || !run.record.touch?.includes(job.step))
    )
      return this.verdictOf(job, await touch(run, spec, builder, job));
    if (decision.question) throw decision.question;
    await this.goBackForOriginals(job, record);

    const decisions = spec.approve && (await (this.decisions ??= new Approvals(run.records).decisions()));
    const permission = decisions
      ? await permissionFor(run, spec, this.body, job, record, { decisions, summaries: await summaries() })
      : undefined;
    if (permission && 'refusal' in permission) return { state: 'failed', why: permission.refusal };
    if (permission && 'request' in permission)
      return (this.tally.requests.push(permission.request), { state: 'approval', why: 'it waits for approval' });
    const verdict = await this.verdictOf(job, await builder.build(job, decision, record, permission?.approval));
    return verdict.state === 'built' ? { ...verdict, why: decision.why } : verdict;
  }

  /** A step that rewrites another's file, as with `sed -i`, must not start from its own last version. Parts, and runs, may share one on purpose. */
  private async goBackForOriginals(job: Job, { builds: [last] }: PartRecord): Promise<void> {
    const { run, spec } = this;
    if (!last?.rewritten || hasLabels(spec) || runsEachTime(spec, last.kind)) return;
    const [spoilt] =
      run.worker!.round > MOST_ROUNDS_UNDECLARED ? [] : await run.seen.writes.spoiltAmong(last.rewritten, job);
    if (spoilt !== undefined) throw resultLost(`The ${spoilt} that ${spec.step} starts from`);
  }

  private async find(job: Job): Promise<{ record: PartRecord; decision: Decision }> {
    const { run, spec, builder } = this;
    run.starting.throwIfAborted();
    let record = await builder.records.read(job.label);
    if (!record.builds.length) record.released ??= run.released?.get(job.step)?.get(job.label);
    const build = record.released && (await inherited(run, spec, job, record));
    if (build) {
      record = withBuild(record, build, spec.isDated);
      if (run.worker)
        await builder.withRecord(job.label, async (latest) => latest.released && builder.records.write(record, true));
    }
    return { record, decision: await decide(run, spec, job, record) };
  }

  /** Records that this run rests on a build, where the record doesn't say so yet, or an older run must not undo it. */
  private async confirm(
    job: Job,
    record: PartRecord,
    decision: Decision & { is: 'done' },
  ): Promise<{ record: PartRecord; decision: Decision }> {
    const { run, spec, builder } = this;
    const own = record.builds.find(({ scope }) => scope === job.scope);
    const isEffect = decision.build.kind !== 'pure';
    const mustMark = isEffect && run.hasOlderRun && decision.build.asOf < run.asOf;
    if (!mustMark && own?.result.key === decision.result.ref.key && !record.isGone) return { record, decision };
    const update = async (latest: PartRecord): Promise<{ record: PartRecord; decision: Decision }> => {
      const now = await decide(run, spec, job, latest);
      if (now.is !== 'done') return { record: latest, decision: now };
      const build = {
        ...now.build,
        scope: job.scope,
        asOf: Math.max(now.build.asOf, run.asOf),
        seen: await run.seen.store((await run.seen.load(now.build.seen)) ?? run.seen.nothing(), run),
      };
      // An effect that a later run applied with other parameters is the one that stands.
      const changed = withBuild(latest, build, spec.isDated);
      await builder.records.write(isEffect ? { ...changed, applied: latest.applied } : changed, isEffect);
      return { record: latest, decision: now };
    };
    return (await builder.withRecord(job.label, update, isEffect || spec.isDated)) ?? { record, decision };
  }

  private async forecastOf(
    job: Job,
    { failure, builds }: PartRecord,
    { why, question }: Decision & { is: 'stale' },
  ): Promise<Settled> {
    const seen = builds[0] && (await sightingOf(this.run, this.body, builds[0]));
    if (failure?.isFinal && failure.digest === job.digest)
      return { state: 'failed', why: failure.message, remains: failure.result, seen };
    if (isNamedIn(this.run.record.touch, job))
      return { state: 'stale', why: `it is taken as up to date, though ${why}`, seen };
    const more = question ? ', so a run stops to ask' : this.spec.if === undefined ? '' : ', if its `if` lets it run';
    return { state: 'stale', why: why + more, seen };
  }

  private async verdictOf(job: Job, built: Built): Promise<Settled> {
    if (built.is === 'failed') {
      const { message, attempts, name, result } = built.failure;
      return {
        state: 'failed',
        why: attempts > 1 ? message.replace(/(?<=\.)(?= |$)/, ` That was attempt ${attempts}.`) : message,
        errorName: name,
        remains: result,
      };
    }
    const { build, result, attempted } = built;
    const isOurs = build.run === this.run.records.id;
    if (isOurs) this.warnOf(job, built);
    const seen =
      isOurs || !this.run.worker || !this.tally.seen ? await sightingOf(this.run, this.body, build) : undefined;
    const usage = attempted && { cpuSeconds: attempted.cpuSeconds, peakMemory: attempted.peakMemory };
    return { state: isOurs ? 'built' : 'cached', result, effects: effectsOf(build, job.follows), seen, ...usage };
  }

  private warnOf(job: Job, { build, attempted }: Built & { is: 'done' }): void {
    const { step, cache } = this.spec;
    if (build.kind === 'query' && cache === undefined)
      this.tally.warn(`${doubtOf(step, build).join(' ')} Until then, a run that would skip it stops.`);
    if (attempted?.unseen)
      this.tally.warn(
        `Not all that ${step} did could be watched (${attempted.unseen}), so every file beside the graph counts as its input.`,
      );
    if (build.isUnsettled || build.digest !== job.digest)
      this.tally.warn(
        `${attempted?.unsettled ?? 'An input'} changed while ${step} ran, so the next run will run it again.`,
      );
  }
}
