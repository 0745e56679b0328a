// Puts together all that one part depends on.
import { groupBy } from '../../base/collections';
import { describeDate } from '../graph-files/dates';
import { sourceOf, type StepSpec } from '../graph-files/graph-file';
import { hashedAsWritten } from '../graph-files/step-keys';
import type { Facts, PartKey } from '../runs/part-records';
import type { Need } from '../steps/node';
import { digestOfJson } from '../store/digest';
import type { Body } from './body';
import { inBrief } from './inputs';
import {
  digestOfHandover,
  fileOf,
  firstOf,
  type Given,
  isGiven,
  joinEffects,
  partsOf,
  passedOn,
  type Upstream,
  wholeOf,
} from './needs';
import type { Job, Shape, Verdict } from './part';
import type { PartRun } from './run';
import { scopeOf } from './scope';
import { declaredVariables, paramsOf } from './variables';

export type Needs = Record<string, Given>;

/** What all of a step's parts get from the steps that it needs, and what each gets of its own. */
export class StepNeeds {
  private readonly byDate = new Map<string, Promise<Map<number, Shape[]> | Verdict>>();
  private readonly partwise: Need[];
  private wholes?: Promise<Needs | Verdict>;

  constructor(
    private readonly run: PartRun,
    private readonly spec: StepSpec,
    private readonly upstreamOf: (step: string) => Upstream,
    isDated: (step: string) => boolean,
  ) {
    this.partwise = spec.needs.filter(({ step }) => step === sourceOf(spec) || (spec.isDated && isDated(step)));
  }

  get isPartwise(): boolean {
    return this.partwise.length > 0;
  }

  /** Resolves when the steps that it needs as a whole have ended. */
  shared(): Promise<Needs | Verdict> {
    const needs = this.spec.needs.filter((need) => !this.partwise.includes(need));
    return (this.wholes ??= Promise.all(
      needs.map(async (need) => [need.step, wholeOf(need, await this.upstreamOf(need.step).ended)] as const),
    ).then(gathered));
  }

  /** Resolves when the parts that this one needs have. */
  async of(shape: Shape, shared: Needs): Promise<Needs | Verdict> {
    const { forEach } = this.spec;
    if (forEach && 'step' in forEach && forEach.files !== undefined)
      shared = { ...shared, [forEach.step]: fileOf(shared[forEach.step], shape.source!) };
    if (!this.partwise.length) return shared;
    const own = gathered(
      await Promise.all(this.partwise.map(async (need) => [need.step, await this.partsFor(need, shape)] as const)),
    );
    return isVerdict(own) ? own : { ...shared, ...own };
  }

  private async partsFor(need: Need, { date, source, matrix }: Shape): Promise<Given | Verdict> {
    const upstream = this.upstreamOf(need.step);
    if (need.step === sourceOf(this.spec)) return partsOf(upstream, need, [source!]);
    if (!this.byDate.has(need.step))
      this.byDate.set(
        need.step,
        upstream.shapes.then((shapes) => (Array.isArray(shapes) ? groupBy(shapes, (shape) => shape.date) : shapes)),
      );
    const byDate = await this.byDate.get(need.step)!;
    if (!(byDate instanceof Map))
      return need.partial && byDate.state !== 'held' && byDate.state !== 'unknown'
        ? partsOf(upstream, need, [])
        : passedOn(need.step, byDate);
    const isOwn = need.step === this.spec.step;
    const last = isOwn ? date! - 1 : date!;
    const labels: string[] = [];
    for (let at = Math.max(0, last - (need.window ?? 1) + 1); at <= last; at++) {
      // Of its own past, a part takes that of its own values.
      for (const shape of byDate.get(at) ?? [])
        if (!isOwn || JSON.stringify(shape.matrix) === JSON.stringify(matrix)) labels.push(shape.label);
    }
    return partsOf(upstream, need, labels);
  }
}

export const isVerdict = (found: Needs | Verdict): found is Verdict => typeof found.state === 'string';

function gathered(found: (readonly [string, Given | Verdict])[]): Needs | Verdict {
  const obstacle = firstOf(found.flatMap(([, each]) => (isGiven(each) ? [] : each)));
  return obstacle ?? (Object.fromEntries(found) as Needs);
}

/** Makes the jobs of one step. */
export class JobMaker {
  readonly scope: string;
  private readonly common: Pick<PartKey, 'pipeline' | 'written' | 'code' | 'params' | 'env'>;

  /** @param depth The step's place in the run. Later steps go first, so that results come out early. */
  constructor(
    private readonly run: PartRun,
    private readonly spec: StepSpec,
    private readonly body: Body,
    private readonly depth: number,
  ) {
    const { graph, pipeline } = run;
    this.scope = scopeOf(spec.scope, graph.params);
    this.common = {
      pipeline,
      written: hashedAsWritten(spec),
      code: body.code,
      params: paramsOf(spec, graph),
      env: declaredVariables(spec).digests,
    };
  }

  jobOf(shape: Shape, at: number, needs: Needs, shared: { facts: Facts; brief: Facts }, own: Facts): Job {
    const { label, item, matrix, planned } = shape;
    const { dates, graph } = this.run;
    const period = dates[shape.date ?? -1] as (typeof dates)[number] | undefined;
    const key: PartKey = {
      ...this.common,
      label,
      date: period && `${period.start} ${period.end}`,
      matrix,
      item: planned
        ? { planned: digestOfHandover({ files: {}, made: [this.body.version, planned.key] }) }
        : item && 'files' in item
          ? inBrief(item.files, item.name)
          : undefined,
      inputs: shared.brief,
      own: Object.keys(own).length ? inBrief(own, 'an input') : undefined,
      needs: Object.fromEntries(Object.entries(needs).map(([step, { digest }]) => [step, digest])),
    };
    // The newest dates go first, and work without a date before them all.
    const age = period ? dates.length - shape.date! : 0;
    return {
      step: this.spec.step,
      label,
      matrix,
      item,
      key,
      own,
      scope: this.scope,
      shared: shared.facts,
      get date() {
        return period && describeDate(period, graph.timeZone);
      },
      task: planned && (planned.task ?? null),
      digest: digestOfJson(key),
      follows: joinEffects(Object.values(needs).map(({ effects }) => effects)),
      rank: age * 1e4 - this.depth + at / 1e6,
      needs: () => Object.fromEntries(Object.entries(needs).map(([step, given]) => [step, given.handover()])),
    };
  }
}
