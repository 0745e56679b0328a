// Starts each of a run's steps when what it needs has ended. A run and each of its sessions have one of these.
import { CancellationScope, condition, executeChild, scheduleActivity, uuid4 } from '@temporalio/workflow';
import type { StepsCall, StepsReply } from '../activities/parted-steps';
import { someOf } from '../core/base/wording';
import { nextStages, type Stage } from '../core/engine/graph/stages';
import type { Setting } from '../core/engine/runner/step-call';
import type { RunNode } from '../core/engine/steps/node';
import { plainText } from './details';
import { isLoss, plainFailure } from './failures';
import { STEPS_ACTIVITY } from './names';
import { hasEnded, type StepProgress } from './progress';
import { runStep } from './run-step';
import type { crosswindSession } from './session';
import { optionsFor } from './step-activity';
import type { Tracker } from './tracker';

/** Temporal lets a workflow have 2,000 activities pending, and each stage may have many. */
const MOST_STAGES = 100;
/** For the faults of a worker or a workspace. A part's own attempts are counted within the activity. */
const STAGE_ATTEMPTS = 5;
const MOST_DECLINES = 30;

/** The states of the steps that have ended in such a way that those which need them can't run. */
export type Stoppers = Record<string, StepProgress['state']>;

/** How a run deals with steps that wait for a person. A session has none of this, and ends instead. */
export interface Approver {
  /** How many answers there have been. */
  readonly answers: number;
  /** Hears of the steps that wait, whenever those change. It resolves to false to have the run end as it is. */
  waitFor(steps: string[], isIdle: boolean): Promise<boolean>;
}

export class Schedule {
  private waiting: RunNode[];
  /** The steps that have been started and have not ended, with how many answers there had been by then. */
  private readonly started = new Map<string, { node: RunNode; answers: number; isFree: boolean }>();
  private readonly scope = new CancellationScope();
  private readonly failures: unknown[] = [];
  /** The stages under way that have parts, which may be effects. */
  private readonly parted = new Set<Stage>();
  private running = 0;
  private stagesEnded = 0;

  /** @param outside The stoppers among the steps that these need, and that are not among them. */
  constructor(
    private readonly nodes: readonly RunNode[],
    private readonly setting: Setting,
    private readonly tracker: Tracker,
    private readonly outside: Stoppers = {},
    private readonly approver?: Approver,
  ) {
    this.waiting = nodes.filter(({ step }) => !hasEnded(tracker.of(step)));
  }

  /** The first failure cancels the rest, and is thrown once they have stopped. Resolves to whether all steps have ended. */
  async run(): Promise<boolean> {
    const names = new Set(this.nodes.map(({ step }) => step));
    const isOver = (step: string): boolean => !names.has(step) || hasEnded(this.tracker.of(step));
    try {
      await this.scope.run(async () => {
        while (!this.failures.length) {
          const mark = this.mark();
          const asking = this.takeBack();
          const stages = nextStages(this.waiting, isOver, !this.approver).slice(
            0,
            Math.max(0, MOST_STAGES - this.running),
          );
          for (const stage of stages) this.start(stage);
          if (stages.length) this.waiting = this.waiting.filter(({ step }) => !this.started.has(step));
          const goesOn = this.approver && (await this.approver.waitFor(asking, !this.running));
          if (!this.running && mark === this.mark() && !(goesOn && asking.length)) return;
          await condition(() => mark !== this.mark());
        }
      });
    } catch (error) {
      this.fail(error);
    }
    await CancellationScope.nonCancellable(() => condition(() => !this.running));
    if (this.failures.length) throw this.failures[0];
    return this.nodes.every(({ step }) => isOver(step));
  }

  /** Changes whenever more may be ready to start. */
  private mark(): number {
    return this.tracker.endings + this.stagesEnded + (this.approver?.answers ?? 0);
  }

  private fail(error: unknown): void {
    this.failures.push(error);
    // To go back is no reason to cut an effect short.
    if (!isLoss(error) || !this.parted.size) this.scope.cancel();
  }

  /** Puts back the steps that stopped for an approval which has been answered since. Returns those that still wait for one. */
  private takeBack(): string[] {
    const [asking, back] = [[] as string[], new Set<RunNode>()];
    for (const [step, { node, answers, isFree }] of this.started) {
      const progress = this.tracker.of(step);
      if (hasEnded(progress)) this.started.delete(step);
      else if (progress.state === 'approval' && answers === (this.approver?.answers ?? 0)) asking.push(step);
      else if (this.approver && (isFree || (progress.finishedAt && node.session === undefined))) back.add(node);
    }
    if (!back.size) return asking;
    for (const { step } of back) this.started.delete(step);
    this.tracker.expect([...back]);
    const waiting = new Set(this.waiting);
    this.waiting = this.nodes.filter((node) => waiting.has(node) || back.has(node));
    return asking;
  }

  private start(stage: Stage): void {
    const entries = stage.nodes.map((node) => ({ node, answers: this.approver?.answers ?? 0, isFree: false }));
    for (const entry of entries) this.started.set(entry.node.step, entry);
    this.running++;
    if (stage.nodes.some(({ activity }) => !activity)) this.parted.add(stage);
    void this.runStage(stage)
      .then(
        () => (this.parted.delete(stage), entries.forEach((entry) => (entry.isFree = true))),
        (error: unknown) => (this.parted.delete(stage), this.fail(error)),
      )
      .finally(() => (this.running--, this.stagesEnded++));
  }

  private stoppersOf(nodes: readonly RunNode[]): Stoppers {
    const stoppers = [...new Set(nodes.flatMap(({ needs }) => needs))].flatMap((need) => {
      const progress = this.tracker.of(need) as StepProgress | undefined;
      const state = progress
        ? progress.stopsOthers && hasEnded(progress) && progress.state
        : Object.hasOwn(this.outside, need) && this.outside[need];
      return state ? [[need, state] as const] : [];
    });
    return Object.fromEntries(stoppers);
  }

  private async runStage({ session, nodes }: Stage): Promise<void> {
    const stoppers = this.stoppersOf(nodes);
    if (session !== undefined) return this.runSession(session, nodes, stoppers);
    if (!nodes[0].activity) return this.runParted(nodes, stoppers);
    const [[need, state] = []] = Object.entries(stoppers);
    if (!need) return runStep(nodes[0], this.setting, this.tracker);
    const now = new Date().toISOString();
    const text = `it needs ${need}, which ${state === 'failed' ? 'failed' : state === 'waiting' ? 'is waiting' : 'was skipped'}`;
    this.tracker.update(nodes[0].step, {
      state: state === 'waiting' ? state : 'skipped',
      text,
      stopsOthers: true,
      startedAt: now,
      finishedAt: now,
    });
  }

  private async runParted(nodes: RunNode[], stoppers: Stoppers): Promise<void> {
    const [stage, steps] = [uuid4(), nodes.map(({ step }) => step)];
    this.tracker.begin(stage, nodes, false);
    const options = {
      ...optionsFor(STAGE_ATTEMPTS, nodes[0].taskQueue),
      summary: plainText(someOf(steps, 5)),
      priority: { priorityKey: 1 },
    };
    for (let declines = 0; ; declines++) {
      const call: StepsCall = { ...this.setting, stage, steps, stoppers, mayDecline: declines < MOST_DECLINES };
      const reply = await scheduleActivity<StepsReply>(STEPS_ACTIVITY, [call], options).catch((error: unknown) =>
        Promise.reject(plainFailure(error, someOf(steps, 3))),
      );
      if (reply !== 'declined') return this.tracker.hear({ stage, steps: reply });
    }
  }

  private async runSession(session: string, nodes: RunNode[], stoppers: Stoppers): Promise<void> {
    const { run, round } = this.setting;
    // The suffix keeps it apart from a session of an earlier run of the same id, which may still be stopping.
    const [stage, names] = [`${run.workflowId}-${session}-${uuid4().slice(0, 6)}`, nodes.map(({ step }) => step)];
    this.tracker.begin(stage, nodes, true);
    try {
      const steps = await executeChild<typeof crosswindSession>('crosswindSession', {
        workflowId: stage,
        args: [{ run, round, session, nodes, stoppers }],
        parentClosePolicy: 'REQUEST_CANCEL',
        staticSummary: plainText(`${session} session: ${names.join(', ')}`.slice(0, 200)),
        staticDetails: plainText(`Runs ${someOf(names, 50)} for ${run.workflowId}.`),
      });
      this.tracker.hear({ stage, steps });
    } catch (error) {
      throw plainFailure(error, `The ${session} session`);
    } finally {
      this.tracker.leave(stage);
    }
  }
}
