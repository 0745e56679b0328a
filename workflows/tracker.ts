import { defineQuery, isCancellation, setCurrentDetails, setHandler } from '@temporalio/workflow';
import { detailsOf, plainText } from './details';
import type { GraphNode } from '../core/engine/steps/node';
import { PROGRESS_QUERY } from './names';
import { type OwnProgress, type Progress, type StepProgress, type Waiting, withSession } from './progress';

export const NO_SESSION = 'none';

const progressQuery = defineQuery<OwnProgress>(PROGRESS_QUERY);

/** Keeps a workflow's progress, and shows it to queries and in the Temporal UI. */
export class Tracker {
  progress: Progress = { steps: [] };
  /** The ids of the running sessions. */
  readonly sessions = new Set<string>();

  constructor() {
    setHandler(progressQuery, () => ({ ...this.progress, sessions: [...this.sessions] }));
  }

  /** Shows these steps as still to do, in the place that they had, if any. */
  expect(nodes: readonly GraphNode[]): void {
    const fresh = nodes.map(({ step, session = NO_SESSION }): StepProgress => {
      return { step, session, state: 'pending', parts: 0, done: 0, cached: 0 };
    });
    this.merge({ steps: fresh });
    const added = fresh.filter((step) => !this.progress.steps.includes(step));
    this.show({ steps: [...this.progress.steps, ...added] });
  }

  update(name: string, change: Partial<StepProgress>): void {
    const steps = this.progress.steps.map((step) => (step.step === name ? { ...step, ...change } : step));
    this.show({ ...this.progress, steps });
  }

  /** For a session: all of its steps wait, or none does. */
  wait(waitingFor: Waiting | undefined): void {
    const state = waitingFor ? 'waiting' : 'pending';
    this.show({ steps: this.progress.steps.map((step) => ({ ...step, state })), waitingFor });
  }

  merge(session: Progress): void {
    this.show(withSession(this.progress, session));
  }

  /** `ending` is Markdown. */
  end(ending: string): void {
    const stopped = (step: StepProgress): boolean => step.state === 'running' || step.state === 'waiting';
    this.progress = {
      steps: this.progress.steps.map((step) => (stopped(step) ? { ...step, state: 'pending' } : step)),
    };
    setCurrentDetails(detailsOf(this.progress, ending));
  }

  endWith(error: unknown): void {
    const message = error instanceof Error ? error.message : String(error);
    this.end(isCancellation(error) ? '**Cancelled.** Finished parts are kept.' : `**Failed.** ${plainText(message)}`);
  }

  private show(progress: Progress): void {
    this.progress = progress;
    setCurrentDetails(detailsOf(progress));
  }
}
