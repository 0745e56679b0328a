import { defineQuery, isCancellation, setCurrentDetails, setHandler } from '@temporalio/workflow';
import { detailsOf, plainText } from './details';
import type { GraphNode, OrderedNode } from '../core/engine/steps/node';
import { PROGRESS_QUERY } from './names';
import { type OwnProgress, type Progress, type StepProgress, type Waiting, withSession } from './progress';

export const NO_SESSION = 'none';

const progressQuery = defineQuery<OwnProgress>(PROGRESS_QUERY);

/** Keeps a workflow's progress, and shows it to queries and in the Temporal UI. */
export class Tracker {
  progress: Progress = { steps: [] };
  /** The running sessions' steps, by workflow id. */
  private readonly sessions = new Map<string, OrderedNode[]>();

  constructor() {
    setHandler(progressQuery, () => ({ ...this.progress, sessions: [...this.sessions.keys()] }));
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

  beginSession(workflowId: string, nodes: OrderedNode[]): void {
    this.sessions.set(workflowId, nodes);
    this.show(this.progress);
  }

  endSession(workflowId: string): void {
    this.sessions.delete(workflowId);
  }

  merge(session: Progress): void {
    this.show(withSession(this.progress, session));
  }

  /** `ending` is Markdown. */
  end(ending: string, warnings?: string[]): void {
    const stopped = (step: StepProgress): boolean => step.state === 'running' || step.state === 'waiting';
    this.progress = {
      steps: this.progress.steps.map((step) => (stopped(step) ? { ...step, state: 'pending' } : step)),
    };
    setCurrentDetails(detailsOf(this.progress, ending, warnings));
  }

  endWith(error: unknown): void {
    const message = error instanceof Error ? error.message : String(error);
    this.end(isCancellation(error) ? '**Cancelled.** Finished parts are kept.' : `**Failed.** ${plainText(message)}`);
  }

  /** A short session sends no news, so until one does, its first steps are taken to be running. */
  private presumedRunning(): string[] {
    const isPending = ({ step }: GraphNode): boolean =>
      this.progress.steps.some((own) => own.step === step && own.state === 'pending');
    const silent = [...this.sessions.values()].filter((nodes) => nodes.every(isPending));
    return silent.flatMap((nodes) =>
      nodes.flatMap(({ step, after }) => (nodes.some((other) => after.includes(other.step)) ? [] : step)),
    );
  }

  private show(progress: Progress): void {
    this.progress = progress;
    const presumed = this.presumedRunning();
    const steps = progress.steps.map((own): StepProgress =>
      presumed.includes(own.step) ? { ...own, state: 'running' } : own,
    );
    setCurrentDetails(detailsOf({ ...progress, steps }));
  }
}
