import { InputError } from '../../base/errors';
import { mapLimited } from '../../base/limit';
import { clipped } from '../../base/wording';
import { endsOf, labelsInBrief } from '../graph/labels';
import type { Finished, Unfinished } from '../graph/phases';
import type { PlanRecord, RunRecords } from '../runs/records';
import type { OutputRecord } from '../runs/step-record';
import type { BaseContext, SomeStep, StepContext } from '../steps/step';
import type { Result } from '../store/workspace';
import { PartLog } from '../runs/part-log';
import { partsPerActivity } from './batching';
import { withStepContext } from './step-context';

// These keep every payload far below Temporal's 2 MB.
const PARTS_PER_ROUND = 1000;
const LONGEST_LABEL = 80;
const LARGEST_SUMMARY = 64 * 1024;

const LOOKUPS_AT_ONCE = 32;

type PlannedPart = PlanRecord['parts'][number];
type Inherited = { needs: never; earlier: PlanRecord['earlier'] };

/** As a property, since to read it may be to parse it. */
function outputIn(record: OutputRecord): PropertyDescriptor {
  const plain = { writable: true, enumerable: true, configurable: true };
  if (record.parted) return { ...plain, value: (record.output as { forCode: unknown }).forCode };
  return Object.getOwnPropertyDescriptor(record, 'output') ?? plain;
}

/** The phases of one step in one run. */
export class StepPhases {
  constructor(
    private readonly step: SomeStep<never>,
    private readonly call: { step?: string; session: string; after: readonly string[] },
    private readonly records: RunRecords,
    private readonly base: BaseContext<never>,
  ) {}

  private get name(): string {
    return this.call.step ?? this.step.name;
  }

  /**
   * Also finishes the step, if it leaves nothing for other activities to build.
   * @param force Drops the parts' cached results.
   */
  async plan(force = false): Promise<Finished | Unfinished> {
    const { step, base } = this;
    const startedAt = new Date().toISOString();
    const inherited = await this.inherit();
    const { needs, earlier } = inherited;
    const planned = await this.within('', earlier, async (context) => (await step.plan?.(context, needs)) ?? []);
    const parts = planned.map((part) => ({ ...part, ref: base.workspace.refFor(step.name, step.version, part.key) }));
    const plan = { startedAt, earlier, parts };
    // Saved even if all is cached: its refs keep gc away from those results.
    const name = parts.length ? await this.records.savePlan(this.name, plan) : '';
    if (force) await this.drop(parts);
    const found = await this.findAll(plan);
    const cached = found.filter(Boolean).length;
    const builds = labelsInBrief(
      parts.map(({ label }) => label),
      (at) => !found[at],
    );
    if (step.single) for (const [index, part] of parts.entries()) found[index] ??= await this.make(plan, part);
    return { ...(await this.conclude(name, plan, found, cached, inherited)), builds: builds || undefined };
  }

  async build(plan: PlanRecord, index: number): Promise<void> {
    const part = plan.parts[index];
    // An attempt may have published and then died before it could say so.
    if (!(await this.base.workspace.find(part.ref))) await this.make(plan, part);
  }

  async finish(name: string, plan: PlanRecord, cached: number): Promise<Finished | Unfinished> {
    const [found, inherited] = await Promise.all([this.findAll(plan), this.inherit()]);
    return this.conclude(name, plan, found, cached, inherited);
  }

  /** Each result only once in a run: a retry or a recovery plans again, and keeps what the run has built itself. */
  private async drop(parts: PlannedPart[]): Promise<void> {
    const dropped = new Set(await this.records.dropped(this.name));
    const refs = parts.flatMap(({ ref }) => (dropped.has(ref.key) ? [] : ref));
    await mapLimited(refs, LOOKUPS_AT_ONCE, (ref) => this.base.workspace.forget(ref));
    await this.records.saveDropped(this.name, [...dropped, ...refs.map(({ key }) => key)]);
  }

  private async inherit(): Promise<Inherited> {
    const { after } = this.call;
    const outputs = await Promise.all(after.map((step) => this.records.output(step)));
    return {
      needs: Object.defineProperties(
        {},
        Object.fromEntries(after.map((step, at) => [step, outputIn(outputs[at])])),
      ) as never,
      earlier: {
        steps: outputs.flatMap(({ report }) => report ?? []),
        warnings: outputs.flatMap(({ warnings }) => warnings),
      },
    };
  }

  private findAll({ parts }: PlanRecord): Promise<(Result | undefined)[]> {
    return mapLimited(parts, LOOKUPS_AT_ONCE, ({ ref }) => {
      this.base.signal.throwIfAborted();
      return this.base.workspace.find(ref);
    });
  }

  private within<T>(
    label: string,
    earlier: PlanRecord['earlier'],
    work: (context: StepContext<never>) => Promise<T>,
  ): Promise<T> {
    const kept = new PartLog(this.base.workspace.store, this.records.id, this.name, label);
    return withStepContext(this.base, { step: this.name, earlier, kept }, work);
  }

  private make({ earlier }: PlanRecord, { ref, label, task }: PlannedPart): Promise<Result> {
    const build = (folder: string): Promise<unknown> =>
      this.within(label, earlier, async (context) => this.step.build?.(context, task, folder));
    return this.base.workspace.publish(ref, this.base, build);
  }

  private async conclude(
    name: string,
    { parts, startedAt }: PlanRecord,
    found: (Result | undefined)[],
    cached: number,
    { needs, earlier }: Inherited,
  ): Promise<Finished | Unfinished> {
    const missing = parts.flatMap(({ label }, index) =>
      found[index] ? [] : { index, label: clipped(label, LONGEST_LABEL) },
    );
    if (missing.length) {
      const next = missing.slice(0, PARTS_PER_ROUND);
      const perActivity = partsPerActivity(this.step, next.length, this.base.resources.threads);
      return { plan: name, startedAt, parts: parts.length, missing: missing.length, next, perActivity };
    }

    const built = parts.map(({ label, key, task }, index) => ({ label, key, task, result: found[index] as Result }));
    const {
      output,
      summary,
      notices,
      warnings = [],
    } = await this.within('', earlier, (context) => this.step.finish(context, built, needs));
    const step = this.name;
    if (JSON.stringify(summary ?? {}).length > LARGEST_SUMMARY) {
      throw new InputError(
        `The summary of ${step} is over 64 KiB.`,
        'Hand large values on as its output, or as files.',
      );
    }
    const finishedAt = new Date().toISOString();
    const report = { step, session: this.call.session, parts: parts.length, cached, startedAt, finishedAt };
    const labels = parts.map(({ label }) => label);
    await this.base.assertInSession();
    await this.records.saveOutput(step, { report, warnings, notices, labels: endsOf(labels), summary, output });
    return { report, covers: labels.some((label) => label !== step) ? labelsInBrief(labels) : undefined };
  }
}
