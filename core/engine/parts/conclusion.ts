// What a step does once its parts have ended: it gathers their files, publishes them and sums up.
import { someOf } from '../../base/wording';
import { hasLabels, type StepSpec } from '../graph-files/graph-file';
import { partName } from '../graph/labels';
import { isLater } from '../publishing/destination';
import { Approvals } from '../runs/approvals';
import { appliedIn, type PartRecord } from '../runs/part-records';
import type { OutputRecord } from '../runs/step-record';
import type { StepProgress } from '../steps/progress';
import type { Ref } from '../store/workspace';
import { type Body, valuesIn } from './body';
import { filesOf, firstOf, isGiven, type StepEnd, valuesOf, wholeOf } from './needs';
import { shelfOf } from './output';
import type { Verdict } from './part';
import { StepPublisher } from './publish';
import type { PartRun } from './run';
import type { Prepared } from './step-run';
import { storedFormOf, summaryOf } from './step-output';
import type { Tally } from './tally';

export class Conclusion {
  readonly end: StepEnd;
  private folder?: Ref;
  private summary: unknown;
  /** What a module that plans its parts adds to the run's result. */
  private fields?: Record<string, unknown>;

  /** @param prepared Absent if the step could not list its parts. */
  constructor(
    private readonly run: PartRun,
    private readonly spec: StepSpec,
    private readonly tally: Tally,
    found: Pick<StepEnd, 'obstacle' | 'outcomes'>,
    private readonly prepared?: Prepared,
  ) {
    this.end = { ...found, isLabelled: hasLabels(spec) || Boolean(prepared?.body.planner), isDated: spec.isDated };
  }

  async conclude(): Promise<void> {
    const { run, spec, end, prepared } = this;
    if (!prepared) return;
    const { body, publisher, shapes } = prepared;
    const isWhole = end.outcomes.every(({ result }) => result);
    if (body.planner && isWhole) await this.finish(prepared);
    if (
      !shapes.length &&
      !body.planner &&
      !(spec.forEach && 'files' in spec.forEach && spec.forEach.files !== undefined)
    )
      end.obstacle = { state: 'waiting', why: spec.isDated ? 'no date has ended yet' : 'it has no items' };

    const labels = shapes.map(({ label }) => label);
    const gone = spec.isDated
      ? []
      : (await prepared.settler.builder.records.others(labels)).filter(
          (record) =>
            !record.isGone &&
            record.builds.some(({ scope, asOf }) => scope === prepared.jobs.scope && !isLater(asOf, run.asOf)),
        );
    if (publisher) {
      if (!run.worker) await publisher.foreseeRemovals(labels);
      if (!publisher.isByPart) await publisher.publish(publisher.template, end.outcomes);
      await publisher.withdrawOthers(end.outcomes);
      for (const warning of await publisher.close()) {
        this.tally.warn(warning);
        this.tally.isBehind = true;
      }
    }
    this.tally.isBehind ||= gone.length > 0;
    if (!run.worker) return;
    await this.forget(gone, prepared);
    if (end.outcomes.some(({ result }) => result) || (isWhole && !end.obstacle)) await this.sumUp(body);
  }

  /** The step as a whole has failed, as when it can't publish. */
  fail(obstacle: Verdict): void {
    this.end.obstacle = obstacle;
  }

  async record(): Promise<OutputRecord> {
    const { run, spec, tally, end } = this;
    const { state, error } = this.ending();
    this.tell(error);
    if (state === 'skipped' || state === 'waiting') await this.tellWhatStays();
    const whole = wholeOf({ step: spec.step }, end);
    const forCode =
      isGiven(whole) && !run.graph.isFile
        ? end.value
          ? end.value.is
          : end.isLabelled
            ? valuesOf(end.outcomes)
            : end.outcomes[0].result?.value
        : undefined;
    tally.end(state, error, {
      stopsOthers: !isGiven(whole),
      isHeld: tally.count('held') > 0 || end.obstacle?.state === 'held',
    });
    const folder = this.folder && run.workspace.locate(this.folder);
    const record: OutputRecord = {
      report: tally.report,
      warnings: [...tally.warnings],
      notices: tally.notices,
      labels: tally.ends,
      // A step in code has its output in the result under its name, as any other has.
      summary: spec.code && (this.fields ?? (this.summary === undefined ? undefined : { [spec.step]: this.summary })),
      parted: {
        isUnderWay: false,
        entries: tally.entries(run.workspace),
        seen: tally.seen,
        folder,
        summary: this.summary,
        published: state === 'done' ? this.prepared?.publisher?.path : undefined,
      },
      output: run.worker && storedFormOf(end, this.folder, forCode),
    };
    if (run.worker && spec.approve) await new Approvals(run.records).ask(spec.step, tally.requests);
    if (run.worker) await run.assertInSession().then(() => run.records.saveOutput(spec.step, record));
    return record;
  }

  private ending(): { state: StepProgress['state']; error?: string } {
    const { tally, end, spec } = this;
    const failed = end.outcomes.filter(({ state }) => state === 'failed');
    if (tally.count('approval')) return { state: 'approval' };
    if (tally.count('held') || end.obstacle?.state === 'held') return { state: 'pending' };
    if (failed.length) {
      const more = failed.length > 1 ? `${spec.step} failed for ${tally.named('failed')}. ` : '';
      return {
        state: 'failed',
        error: `${more}${partName(spec.step, failed[0].label)} failed: ${failed[0].why}`,
      };
    }
    if (end.obstacle?.state === 'failed') return { state: 'failed', error: `${spec.step} failed: ${end.obstacle.why}` };
    const obstacle = end.obstacle ?? (end.outcomes.some(({ result }) => result) ? undefined : firstOf(end.outcomes));
    return { state: !obstacle ? 'done' : obstacle.state === 'waiting' ? 'waiting' : 'skipped' };
  }

  /** Names what is left undone. */
  private tell(error?: string): void {
    const { tally, end, spec, run } = this;
    const { step } = spec;
    const whyOf = (state: Verdict['state']): string | undefined =>
      (end.obstacle?.state === state ? end.obstacle : end.outcomes.findLast((outcome) => outcome.state === state))?.why;
    const which = (state: Verdict['state']): string =>
      end.isLabelled && tally.count(state) ? ` for ${tally.named(state)}` : '';
    if (error) tally.warn(error);
    if (!run.worker) return;
    if (whyOf('blocked')) tally.warn(`${step} was skipped${which('blocked')}, since ${whyOf('blocked')}.`);
    if (whyOf('waiting')) tally.warn(`${step} is waiting${which('waiting')}, since ${whyOf('waiting')}.`);
    if (tally.count('kept')) tally.warn(`${step} can't be rebuilt${which('kept')}: ${whyOf('kept')}.`);
    if (tally.late.length)
      tally.notices.push({
        event: 'late',
        text: `${step} has waited over ${run.graph.dates?.lateAfter} for the input of ${someOf(tally.late.sort())}.`,
      });
  }

  private async tellWhatStays(): Promise<void> {
    const { run, spec, tally } = this;
    const publisher = run.worker && spec.publish !== undefined && new StepPublisher(run, spec, this.end.isLabelled);
    if (publisher && (await publisher.hasPublished()))
      tally.warn(`${spec.step} did not run, so ${publisher.template} still holds what an earlier run published.`);
  }

  /** A step that planned its own parts sums them up itself. */
  private async finish({ body, shapes, shared }: Prepared): Promise<void> {
    const { run, end, tally } = this;
    const parts = shapes.map(({ planned }, at) => {
      const { value = null, ...result } = end.outcomes[at].result!;
      return { ...planned, result: { ...result, made: value } };
    });
    const needs = valuesIn(Object.fromEntries(Object.entries(shared).map(([step, given]) => [step, given.handover()])));
    const outcome = run.worker ? await body.planner!.finish(parts, needs) : await body.planner!.preview?.(parts, needs);
    if (!outcome || 'why' in outcome)
      return void (end.obstacle = outcome
        ? { state: 'stale', why: outcome.why }
        : { state: 'unknown', why: `it follows ${this.spec.step}` });
    end.value = { is: outcome.output, isHashed: true };
    if (!run.worker) return;
    const {
      summary,
      warnings = [],
      notices = [],
    } = outcome as Awaited<ReturnType<NonNullable<Body['planner']>['finish']>>;
    this.fields = summary;
    for (const warning of warnings) tally.warn(run.masker.mask(warning));
    tally.notices.push(...notices.map(({ event, text }) => ({ event, text: run.masker.mask(text) })));
  }

  /** Nothing undoes the effect of a part whose item has gone, so that is said, once. */
  private async forget(gone: PartRecord[], { settler: { builder }, jobs }: Prepared): Promise<void> {
    const effects = gone.filter(
      (record) => appliedIn(record)?.scope === jobs.scope && appliedIn(record)?.kind !== 'source',
    );
    if (effects.length)
      this.tally.warn(
        `${this.spec.step} no longer has ${someOf(effects.map(({ label }) => label))}, and nothing undoes what it did for ${effects.length > 1 ? 'those' : 'that'}.`,
      );
    for (const { label } of gone) {
      const drop = async (record: PartRecord): Promise<void> => {
        const builds = record.builds.filter(
          (build) => build.scope !== jobs.scope || build.result.key === record.applied,
        );
        // Should the item come back, what it read finds its result again.
        const earlier = [
          ...record.builds.filter((build) => !builds.includes(build) && build.kind === 'pure').map(({ seen }) => seen),
          ...(record.earlier ?? []),
        ];
        await builder.records.write({
          ...record,
          builds,
          earlier,
          isGone: builds.every(({ scope }) => scope === jobs.scope) || undefined,
        });
      };
      await builder.withRecord(label, drop, false);
    }
  }

  private async sumUp(body: Body): Promise<void> {
    const { run, spec, end } = this;
    this.folder = end.isLabelled
      ? (await run.workspace.gather(shelfOf(run.pipeline, spec.step), filesOf(end.outcomes, true), run)).ref
      : end.outcomes[0].result!.ref;
    const returned =
      spec.run !== undefined
        ? undefined
        : body.planner
          ? this.fields
          : end.isLabelled
            ? valuesOf(end.outcomes)
            : end.outcomes[0].result?.value;
    this.summary = await summaryOf(run, spec.step, end, returned, (warning) => this.tally.warn(warning));
    if (spec.run !== undefined)
      end.value = { is: { folder: run.workspace.locate(this.folder), summary: this.summary }, isHashed: false };
  }
}
