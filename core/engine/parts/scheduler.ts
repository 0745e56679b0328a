// Runs some of a graph's steps part by part, in one process. A dry run goes the same way, and builds nothing.
import { setMaxListeners } from 'node:events';
import { codeOf } from '../../base/errors';
import { limit } from '../../base/limit';
import { IdleLeaders } from '../commands/leader';
import type { StepSpec } from '../graph-files/graph-file';
import { realPathOf } from '../graph-files/paths';
import { RunRecords } from '../runs/records';
import type { StepProgress } from '../steps/progress';
import { RESULT_LOST_CODE } from '../store/shelf';
import { Copies } from './copies';
import { FileState } from './file-state';
import { tidyUp } from './folders';
import type { StepEnd, Upstream } from './needs';
import type { PartHost, PartRun } from './run';
import { SeenFiles } from './seen';
import { endedStep, endOf, type PartedOutput } from './step-output';
import { type Scheduling, StepRun } from './step-run';
import { Tally } from './tally';
import { maskerOf } from './variables';

const LOOKUPS_AT_ONCE = 32;
/** How soon the record of a step that is under way shows a change. */
const RECORD_MS = 1000;

/** Whether another run of the pipeline is under way, of those that began by some time. */
async function hasOtherRun({ workspace, records, record }: PartHost, by?: string): Promise<boolean> {
  for (const other of await RunRecords.open(workspace.store)) {
    const theirs = other.id === records.id ? undefined : await other.find();
    if (theirs && theirs.name === record.name && (!by || theirs.startedAt <= by)) return true;
  }
  return false;
}

/** A run as its parts see it. `stop` ends them, and `pause` starts no more. */
export async function openPartRun(
  host: PartHost,
): Promise<{ run: PartRun; stop: AbortController; pause: AbortController }> {
  const { graph, record, workspace, worker } = host;
  const [stop, pause] = [new AbortController(), new AbortController()];
  const signal = AbortSignal.any([host.signal, stop.signal]);
  const starting = AbortSignal.any([signal, pause.signal, ...(worker ? [worker.draining] : [])]);
  const cancelled = AbortSignal.any([host.signal]);
  setMaxListeners(0, signal, starting, cancelled);
  const [folder, asOf] = [realPathOf(host.folder), Date.parse(record.startedAt)];
  const files = new FileState(workspace, folder, cancelled, !graph.isFile);
  const dates = graph.dates ? (await import('../graph-files/dates')).datesOf(graph.dates, graph.timeZone, asOf) : [];
  const run: PartRun = {
    ...host,
    folder,
    signal,
    starting,
    cancelled,
    asOf,
    files,
    dates,
    pipeline: graph.pipeline,
    workflowId: record.workflowId,
    seen: new SeenFiles(host, files),
    masker: maskerOf(graph),
    hasOlderRun: Boolean(worker) && (await hasOtherRun(host, record.startedAt)),
    hasOtherRun: () => hasOtherRun(host),
    lane: worker?.capacity.lane(starting),
    copies: new Copies(workspace, graph.steps),
    tidying: new Set(),
    leaders: new IdleLeaders(starting),
  };
  return { run, stop, pause };
}

/** The dates that each step builds: those that were asked for, and those that they need. */
async function rangesOf({ record, graph, dates }: PartRun): Promise<Map<string, [number, number]>> {
  const ranges = new Map<string, [number, number]>();
  if (record.dates === undefined) return ranges;
  const [first, last] = (await import('../graph-files/dates')).rangeOf(record.dates, dates, graph.timeZone);
  const specs = new Map(graph.steps.map((spec) => [spec.step, spec]));
  for (const { step, needs } of graph.nodes.toReversed()) {
    const spec = specs.get(step);
    const [wanted, to] = spec?.isDated ? (ranges.get(step) ?? [first, last]) : [0, Infinity];
    const from = spec?.needs.some((need) => need.step === step) ? 0 : wanted;
    ranges.set(step, [from, to]);
    for (const need of needs) {
      const window = spec?.needs.find((each) => each.step === need)?.window ?? 1;
      const [low, high] = ranges.get(need) ?? [first, last];
      ranges.set(need, [Math.min(low, from - window + 1), Math.max(high, to)]);
    }
  }
  return ranges;
}

export interface Order {
  steps: readonly string[];
  session: string;
  /** How a step that is not among them ended. Default: from the run's records. */
  endOf?(step: string): Promise<StepEnd> | undefined;
  onChange?(step: string, progress: () => StepProgress): void;
}

export class PartScheduler implements Scheduling {
  readonly lookUp = limit(LOOKUPS_AT_ONCE);
  readonly steps = new Map<string, StepRun>();
  private readonly specs: Map<string, StepSpec>;
  private readonly earlier = new Map<string, Upstream>();
  private readonly unrecorded = new Set<StepRun>();
  private ranges = new Map<string, [number, number]>();
  private failure?: { error: unknown };
  private hasSaidUnwatched = false;

  private constructor(
    readonly run: PartRun,
    private readonly order: Order,
    private readonly stop: AbortController,
    private readonly pause: AbortController,
  ) {
    this.specs = new Map(run.graph.steps.map((spec) => [spec.step, spec]));
    for (const [depth, step] of order.steps.entries()) {
      const tally: Tally = new Tally(step, order.session, () => {
        this.unrecorded.add(this.steps.get(step)!);
        order.onChange?.(step, () => tally.progress);
      });
      this.steps.set(step, new StepRun(this, this.specs.get(step)!, tally, depth));
    }
  }

  /** Resolves when every step has ended. If the run is halted, it rejects once no part is at work. */
  static async run(host: PartHost, order: Order): Promise<StepRun[]> {
    const { run, stop, pause } = await openPartRun(host);
    const scheduler = new PartScheduler(run, order, stop, pause);
    scheduler.ranges = await rangesOf(run);
    if (run.worker) await run.seen.writes.noteLosses();
    await scheduler.runAll();
    return [...scheduler.steps.values()];
  }

  upstreamOf(step: string): Upstream {
    const known = this.steps.get(step) ?? this.earlier.get(step);
    if (known) return known;
    this.earlier.set(step, endedStep(step, this.order.endOf?.(step) ?? this.recordedEnd(step)));
    return this.earlier.get(step)!;
  }

  async summaryOf(step: string): Promise<unknown> {
    const record = this.steps.get(step)?.record ?? (await this.run.records.output(step).catch(() => undefined));
    return record?.parted ? record.parted.summary : record?.summary;
  }

  isDated(step: string): boolean {
    return this.specs.get(step)?.isDated ?? false;
  }

  rangeOf(step: string): [number, number] {
    return this.ranges.get(step) ?? [0, Infinity];
  }

  halt(error: unknown): void {
    // To go back, or to hand the run to another worker, is no reason to cut an effect short.
    const isGentle = (cause: unknown): boolean =>
      codeOf(cause) === RESULT_LOST_CODE || cause === this.run.worker?.draining.reason;
    if (
      this.failure &&
      (this.stop.signal.aborted ||
        isGentle(error) ||
        error === this.failure.error ||
        (error as Error | undefined)?.name === 'AbortError')
    )
      return;
    this.failure = {
      error:
        this.run.starting.aborted && (error as Error | undefined)?.name === 'AbortError'
          ? this.run.starting.reason
          : error,
    };
    (isGentle(this.failure.error) ? this.pause : this.stop).abort(this.failure.error);
  }

  onUnwatched(why: string): void {
    if (this.hasSaidUnwatched) return;
    this.hasSaidUnwatched = true;
    const cost =
      'So each step is taken to read every file beside the graph, and to change the world outside. Write `trace: false` to accept that.';
    this.steps
      .values()
      .next()
      .value!.tally.warn(`Commands can't be watched here: ${why.replace(/\.?$/, '.')} ${cost}`);
  }

  private async runAll(): Promise<void> {
    const { run } = this;
    let recording = Promise.resolve();
    const timer =
      run.worker && setInterval(() => void (recording = recording.then(() => this.recordUnderWay())), RECORD_MS);
    try {
      await Promise.all([...this.steps.values()].map((step) => step.start()));
    } finally {
      clearInterval(timer);
      await recording;
      if (run.worker) await this.recordUnderWay();
      if (run.worker) await run.seen.survey.save().catch(() => undefined);
      run.files.save();
      this.pause.abort();
      await tidyUp(run);
    }
    if (this.failure) throw this.failure.error;
  }

  /** For whoever looks at the run meanwhile, and for the history of one that fails. It never fails. */
  private async recordUnderWay(): Promise<void> {
    const { records, workspace } = this.run;
    for (const step of [...this.unrecorded]) {
      this.unrecorded.delete(step);
      await step.whileUnderWay(({ tally }) => {
        const parted = { isUnderWay: true, entries: tally.entries(workspace), seen: tally.seen };
        const record = {
          report: tally.report,
          warnings: [...tally.warnings],
          labels: tally.ends,
          parted,
          output: null,
        };
        return records.saveOutput(step.step, record).catch(() => undefined);
      });
    }
  }

  private async recordedEnd(step: string): Promise<StepEnd> {
    const { parted, output } = await this.run.records.output(step);
    if (parted) return endOf(output as PartedOutput);
    return { outcomes: [], isLabelled: false, isDated: false, handover: await this.run.handoverOf(step, output) };
  }
}
