// One step of a run, from listing its parts to publishing them. Each part goes on as soon as what it needs is done.
import { codeOf, messageOf, nameOf } from '../../base/errors';
import { type Limit, yieldNowAndThen } from '../../base/limit';
import { hasLabels, type StepSpec } from '../graph-files/graph-file';
import { partName } from '../graph/labels';
import type { OutputRecord } from '../runs/step-record';
import { RESULT_LOST_CODE } from '../store/shelf';
import { type Body, valuesIn } from './body';
import { commandBody, StepProcesses } from './command-body';
import { Conclusion } from './conclusion';
import { codeBody, moduleBody } from './function-body';
import { DeclaredInputs } from './inputs';
import { isVerdict, JobMaker, type Needs, StepNeeds } from './jobs';
import { passedOn, type StepEnd, type Upstream } from './needs';
import type { Outcome, Shape, Verdict } from './part';
import { StepPublisher } from './publish';
import type { PartRun } from './run';
import { PartSettler, type Settled } from './settle';
import { itemsOf, madeFilesOf, plannedShapes, refuseTooManyParts, refuseUnknownLabels, withMatrix } from './shapes';
import type { Tally } from './tally';

/** What a step has of the scheduler that runs it. */
export interface Scheduling {
  run: PartRun;
  lookUp: Limit;
  upstreamOf(step: string): Upstream;
  summaryOf(step: string): Promise<unknown>;
  isDated(step: string): boolean;
  /** The first and last of its dates that the run takes. */
  rangeOf(step: string): [first: number, last: number];
  /** Stops the run: no more parts start, and unless the error says to go back, those that run are ended. */
  halt(error: unknown): void;
  onUnwatched(why: string): void;
}

/** The error with which a part's failure ends its run. The user's mistakes keep their kind, and so their exit status. */
function failureOf(step: string, label: string, { why = '', errorName }: Settled): Error {
  const isPlain = errorName === 'InputError' || errorName === 'MachineError';
  const message = isPlain ? why : `${partName(step, label)} failed: ${why}`;
  return Object.assign(new Error(message), { name: isPlain ? errorName : 'StepFailed' });
}

export async function bodyOf(run: PartRun, spec: StepSpec, onUnwatched: (why: string) => void): Promise<Body> {
  if (spec.code) return codeBody(run, spec, spec.code);
  const processes = await StepProcesses.of(run, spec, onUnwatched);
  return spec.use === undefined ? commandBody(processes, spec.run!) : moduleBody(run, spec, processes);
}

export interface Prepared {
  body: Body;
  shared: Needs;
  shapes: Shape[];
  jobs: JobMaker;
  inputs: DeclaredInputs;
  settler: PartSettler;
  publisher?: StepPublisher;
}

function deferred<T>(): { promise: Promise<T>; resolve(value: T | Promise<T>): void } {
  let resolve!: (value: T | Promise<T>) => void;
  const promise = new Promise<T>((done) => (resolve = done));
  // The scheduler hears of a failure by itself, whether or not anything needs this.
  promise.catch(() => undefined);
  return { promise, resolve };
}

export class StepRun implements Upstream {
  readonly step: string;
  /** Once it has ended. */
  record?: OutputRecord;
  private readonly listing = deferred<Shape[] | Verdict>();
  private readonly ending = deferred<StepEnd>();
  private readonly outcomes = new Map<string, ReturnType<typeof deferred<Outcome>>>();
  private readonly needs: StepNeeds;
  private isEnding = false;
  private recording?: Promise<void>;
  readonly shapes = this.listing.promise;
  readonly ended = this.ending.promise;

  constructor(
    private readonly scheduling: Scheduling,
    readonly spec: StepSpec,
    readonly tally: Tally,
    private readonly depth: number,
  ) {
    this.step = spec.step;
    this.needs = new StepNeeds(
      scheduling.run,
      spec,
      (step) => scheduling.upstreamOf(step),
      (step) => scheduling.isDated(step),
    );
  }

  outcomeOf(label: string): Promise<Outcome> {
    return this.outcomes.get(label)!.promise;
  }

  /** Runs `save` unless the step is writing its last record, which nothing may replace. */
  whileUnderWay(save: (step: this) => Promise<void>): Promise<void> | undefined {
    return this.isEnding ? undefined : (this.recording = save(this));
  }

  /** Resolves once none of its work goes on, however that ended. */
  async start(): Promise<void> {
    const prepared = this.prepare().catch((error: unknown) => this.failWhole(error));
    this.listing.resolve(prepared.then((found) => ('shapes' in found ? found.shapes : found)));
    this.ending.resolve(
      prepared.then((found) =>
        'shapes' in found ? this.runParts(found) : this.end({ obstacle: found, outcomes: [] }),
      ),
    );
    await this.ended.catch((error: unknown) => this.scheduling.halt(error));
    await this.scheduling.run.copies.release(this.spec);
  }

  /** What goes wrong outside its parts is the step's failure, unless it is the worker's or the workspace's. */
  private failWhole(error: unknown): Verdict {
    const { run } = this.scheduling;
    const name = nameOf(error);
    const isOwn = name === 'InputError' || name === 'PlanFailed';
    if (name === 'MachineError') (error as Error).message = run.masker.mask(messageOf(error));
    if (run.starting.aborted || codeOf(error) === RESULT_LOST_CODE || !isOwn) throw error;
    const failed: Settled = { state: 'failed', why: run.masker.mask(messageOf(error)), errorName: name };
    if (this.spec.onFailure === 'continue' && run.worker) return failed;
    if (run.isForgiving) return { state: 'stale', why: failed.why };
    this.tally.end('failed', undefined, { stopsOthers: true });
    throw failureOf(this.step, this.step, failed);
  }

  private async prepare(): Promise<Prepared | Verdict> {
    const { scheduling, spec, tally } = this;
    const { run } = scheduling;
    const shared = await this.needs.shared();
    // The parts of most steps are known all the same, and each has its own state.
    if (
      isVerdict(shared) &&
      (spec.forEach ? 'step' in spec.forEach && spec.forEach.files !== undefined : (spec.use ?? spec.code))
    )
      return shared;
    run.starting.throwIfAborted();
    const body = await bodyOf(run, spec, (why) => scheduling.onUnwatched(why));
    const shapes = await this.list(body, isVerdict(shared) ? {} : shared).catch((error: unknown) =>
      isVerdict(shared) ? shared : Promise.reject(error as Error),
    );
    if (!Array.isArray(shapes)) return shapes;
    refuseTooManyParts(shapes.length, spec);
    refuseUnknownLabels([...(run.record.force ?? []), ...(run.record.touch ?? [])], spec.step, shapes);
    for (const { label } of shapes) this.outcomes.set(label, deferred());
    tally.expect(shapes.map(({ label }) => label));

    const [inputs, publisher] = [
      new DeclaredInputs(run, spec),
      spec.publish === undefined ? undefined : new StepPublisher(run, spec, hasLabels(spec) || Boolean(body.planner)),
    ];
    if (!isVerdict(shared) && !this.needs.isPartwise) await inputs.shared();
    if (run.worker && !isVerdict(shared)) await publisher?.checkAhead();
    if (run.worker) await publisher?.announce(shapes);
    const [jobs, settler] = [
      new JobMaker(run, spec, body, this.depth),
      new PartSettler(run, spec, body, tally, scheduling.lookUp),
    ];
    return { body, shared: isVerdict(shared) ? {} : shared, shapes, jobs, inputs, settler, publisher };
  }

  private async list(body: Body, shared: Needs): Promise<Shape[] | Verdict> {
    const { spec, scheduling } = this;
    const [{ forEach }, { run }] = [spec, scheduling];
    if (body.planner)
      return plannedShapes(
        await body.planner.plan(
          valuesIn(Object.fromEntries(Object.entries(shared).map(([step, given]) => [step, given.handover()]))),
        ),
      );
    if (!forEach) return withMatrix(undefined, spec);
    if ('dates' in forEach)
      return withMatrix(
        run.dates.map(({ label }, date) => ({ label, date })),
        spec,
      );
    if ('glob' in forEach)
      return withMatrix(
        await itemsOf(forEach.glob, spec, run.files, run.graph.params, (warning) => this.tally.warn(warning)),
        spec,
      );
    if (forEach.files !== undefined)
      return withMatrix(
        madeFilesOf(shared[forEach.step].handover(), forEach.step, forEach.files, run.graph.params),
        spec,
      );
    const source = await scheduling.upstreamOf(forEach.step).shapes;
    if (!Array.isArray(source)) return passedOn(forEach.step, source);
    return withMatrix(
      source.map(({ label, date, matrix }) => ({
        label,
        date,
        matrix,
        source: label,
        item: { under: `${forEach.step}/${label}` },
      })),
      spec,
    );
  }

  private async runParts(prepared: Prepared): Promise<StepEnd> {
    const { shapes, publisher } = prepared;
    const places = new Map(shapes.map((shape, at) => [shape, at]));
    const groups = publisher?.isByPart
      ? [...publisher.groupsOf(shapes)]
      : shapes.map((shape) => ['', [shape]] as const);
    const running: Promise<void>[] = [];
    // The newest dates first.
    for (const [target, group] of this.spec.isDated ? groups.reverse() : groups) {
      await yieldNowAndThen();
      const settled = Promise.all(group.map((shape) => this.runPart(prepared, shape, places.get(shape)!)));
      const published = target ? settled.then((outcomes) => this.publishOwn(publisher!, target, outcomes)) : settled;
      for (const [at, { label }] of group.entries())
        this.outcomes.get(label)!.resolve(published.then((outcomes) => outcomes[at]));
      running.push(
        published.then(
          (outcomes) => outcomes.forEach((outcome) => this.tally.settled(outcome)),
          (error: unknown) => this.scheduling.halt(error),
        ),
      );
    }
    await Promise.all(running);

    const outcomes = await Promise.all(shapes.map(({ label }) => this.outcomeOf(label)));
    this.scheduling.run.signal.throwIfAborted();
    return this.end({ outcomes }, prepared);
  }

  private async publishOwn(publisher: StepPublisher, target: string, outcomes: Outcome[]): Promise<Outcome[]> {
    await this.scheduling.lookUp(() => publisher.publish(target, outcomes));
    return outcomes;
  }

  private async runPart(prepared: Prepared, shape: Shape, at: number): Promise<Outcome> {
    const { label, date, matrix } = shape;
    const { errorName, ...verdict } = await this.verdictOf(prepared, shape, at);
    const outcome: Outcome = { label, date, matrix, ...verdict };
    if (date !== undefined && (verdict.state === 'failed' || verdict.state === 'blocked'))
      outcome.former = (await prepared.settler.missing.formerOf(label, prepared.jobs.scope))?.result;
    // A date that fails stops only what needs it.
    if (
      verdict.state !== 'failed' ||
      date !== undefined ||
      this.spec.onFailure === 'continue' ||
      !this.scheduling.run.worker
    )
      return outcome;
    this.tally.settled(outcome);
    this.tally.end('failed', undefined, { stopsOthers: true });
    throw failureOf(this.step, label, { ...verdict, errorName });
  }

  private async verdictOf({ shared, jobs, inputs, settler }: Prepared, shape: Shape, at: number): Promise<Settled> {
    const { run, lookUp } = this.scheduling;
    const [{ label, date }, [first, last]] = [shape, this.scheduling.rangeOf(this.step)];
    if (date !== undefined && (date < first || date > last)) return { state: 'unselected' };
    const whole = await this.needs.shared();
    const needs = isVerdict(whole) ? whole : await this.needs.of(shape, shared);
    if (isVerdict(needs) && !(date !== undefined && inputs.hasOwn && needs.state === 'waiting')) return needs;
    run.starting.throwIfAborted();
    const period = run.dates[date ?? -1] as (typeof run.dates)[number] | undefined;
    const own = inputs.hasOwn ? await lookUp(() => inputs.own({ label, date: period?.label })) : { facts: {} };
    if (own.missing !== undefined && !period)
      return {
        state: run.worker ? 'failed' : 'stale',
        why: inputs.noMatch(own.missing).message,
        errorName: 'InputError',
      };
    const job = jobs.jobOf(shape, at, isVerdict(needs) ? {} : needs, await inputs.shared(), own.facts);
    if (own.missing !== undefined) return settler.missing.withoutInput(label, job, own.missing, period!.end);
    if (isVerdict(needs)) return needs;
    const summaries = async (): Promise<Record<string, unknown>> => {
      const ended = this.spec.needs.filter(({ step }) => Object.hasOwn(shared, step));
      return Object.fromEntries(
        await Promise.all(ended.map(async ({ step }) => [step, await this.scheduling.summaryOf(step)] as const)),
      );
    };
    return settler.settle(job, summaries);
  }

  private async end(found: Pick<StepEnd, 'obstacle' | 'outcomes'>, prepared?: Prepared): Promise<StepEnd> {
    const conclusion = new Conclusion(this.scheduling.run, this.spec, this.tally, found, prepared);
    await conclusion.conclude().catch((error: unknown) => conclusion.fail(this.failWhole(error)));
    this.isEnding = true;
    await this.recording;
    this.record = await conclusion.record();
    return conclusion.end;
  }
}
