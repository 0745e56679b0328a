import {
  defineQuery,
  isCancellation,
  setCurrentDetails,
  setDefaultSignalHandler,
  setHandler,
} from '@temporalio/workflow';
import type { RunNode } from '../core/engine/steps/node';
import { detailsOf, plainText } from './details';
import { PROGRESS_QUERY } from './names';
import {
  hasEnded,
  isNewsSignal,
  type News,
  type OwnProgress,
  type Progress,
  type StepProgress,
  type Waiting,
} from './progress';

export const NO_SESSION = 'none';

export const progressQuery = defineQuery<OwnProgress>(PROGRESS_QUERY);

/** Keeps a workflow's progress, and shows it to queries and in the Temporal UI. */
export class Tracker {
  /** Rises with every change, and `endings` with each step that ends or stops for an approval. */
  version = 0;
  endings = 0;
  /** The run's page in the console. */
  page?: string;
  private waitingFor?: Waiting;
  private readonly steps = new Map<string, StepProgress>();
  private readonly nodes = new Map<string, RunNode>();
  /** The stage that has each step now, and the ids of those that are sessions. */
  private readonly stages = new Map<string, string>();
  private readonly sessions = new Set<string>();
  private changed = new Set<string>();
  private isShowing = false;
  private isOver = false;

  constructor() {
    setHandler(progressQuery, () => ({ ...this.progress, sessions: [...this.sessions] }));
    setDefaultSignalHandler(
      (name, news) =>
        void (isNewsSignal(name) && Array.isArray((news as News | undefined)?.steps) && this.hear(news as News)),
    );
  }

  get progress(): Progress {
    return { steps: [...this.steps.values()], waitingFor: this.waitingFor };
  }

  of(step: string): StepProgress {
    return this.steps.get(step)!;
  }

  /** Shows these steps as still to do, in the place that they had, if any. */
  expect(nodes: readonly RunNode[]): void {
    for (const node of nodes) {
      const { step, session = NO_SESSION } = node;
      this.nodes.set(step, node);
      this.stages.delete(step);
      this.set({ step, session, state: 'pending', parts: 0, done: 0, cached: 0 });
    }
  }

  /** Forgets the steps of a graph that the run no longer has. */
  clear(): void {
    this.steps.clear();
  }

  update(step: string, change: Partial<StepProgress>): void {
    this.set({ ...this.of(step), ...change });
  }

  set(progress: StepProgress): void {
    this.steps.set(progress.step, progress);
    this.changed.add(progress.step);
    this.version++;
    if (progress.finishedAt) this.endings++;
    this.show();
  }

  /** For a session: all of its steps wait, or none does. */
  wait(waitingFor: Waiting | undefined): void {
    this.waitingFor = waitingFor;
    for (const step of this.steps.keys()) this.update(step, { state: waitingFor ? 'waiting' : 'pending' });
  }

  /** A short stage sends no news, so until it does its first steps are taken to be running. */
  begin(stage: string, nodes: readonly RunNode[], isSession: boolean): void {
    for (const { step } of nodes) this.stages.set(step, stage);
    if (isSession) this.sessions.add(stage);
    const first = nodes.filter(({ needs }) => !needs.some((need) => this.stages.get(need) === stage));
    if (isSession) for (const { step } of first) this.update(step, { state: 'running' });
  }

  hear({ stage, steps, waitingFor }: News): void {
    for (const progress of steps) if (this.stages.get(progress.step) === stage) this.set(progress);
    const waits = (waiting?: Waiting): boolean =>
      this.progress.steps.some(
        (step) => step.state === 'waiting' && !hasEnded(step) && step.session === waiting?.session,
      );
    if (waitingFor ?? this.waitingFor) this.waitingFor = [waitingFor, this.waitingFor].find(waits);
  }

  leave(stage: string): void {
    this.sessions.delete(stage);
  }

  /** The steps that have changed since this was last asked. */
  takeNews(stage: string): News {
    const steps = [...this.changed].map((step) => this.of(step));
    this.changed = new Set();
    return { stage, steps, waitingFor: this.waitingFor };
  }

  /** `ending` is Markdown. */
  end(ending: string, warnings?: string[]): void {
    this.isOver = true;
    this.waitingFor = undefined;
    for (const step of this.steps.values())
      if (!hasEnded(step) && step.state !== 'failed') this.steps.set(step.step, { ...step, state: 'pending' });
    this.setDetails(ending, warnings);
  }

  endWith(error: unknown): void {
    const message = error instanceof Error ? error.message : String(error);
    this.end(isCancellation(error) ? '**Cancelled.** Finished parts are kept.' : `**Failed.** ${plainText(message)}`);
  }

  private setDetails(ending?: string, warnings?: string[]): void {
    const details = detailsOf(this.progress, (step) => this.nodes.get(step)?.needs ?? [], ending, warnings);
    setCurrentDetails(this.page ? `[Open this run in the console](<${this.page}>)\n\n${details}` : details);
  }

  /** Once for all the changes of one moment, since a graph may have thousands of steps. */
  private show(): void {
    if (this.isShowing) return;
    this.isShowing = true;
    void Promise.resolve().then(() => {
      this.isShowing = false;
      if (!this.isOver) this.setDetails();
    });
  }
}
