import { clipped } from '../core/base/wording';
import { BRIEF_PAUSE_MS, PAUSE_SHARE } from '../core/engine/graph/news';
import type { StepProgress } from '../core/engine/steps/progress';
import { type News, signalOf } from '../workflows/progress';
import { ownExecution } from './executions';
import { Context } from './sdk';

/** Each signal makes the pause this much longer, so that no run's history outgrows Temporal's limit. */
const SLOWING = 1.005;
const IN_HEARTBEAT = 10;
/** With more steps than this, each is told in fewer words. */
const MANY_STEPS = 100;

/** Tells the workflow of an activity that runs several steps how they are doing. */
export class NewsSender {
  private readonly context = Context.current();
  private readonly execution = ownExecution();
  private readonly began = Date.now();
  private readonly changed = new Map<string, () => StepProgress>();
  private readonly active = new Map<string, () => StepProgress>();
  private readonly told = new Map<string, string>();
  private pauseMs = BRIEF_PAUSE_MS;
  private sentAt = Date.now();
  private timer?: NodeJS.Timeout;
  private sending = Promise.resolve();

  constructor(
    private readonly stage: string,
    private readonly stepCount: number,
  ) {}

  hear(step: string, progress: () => StepProgress): void {
    this.changed.set(step, progress);
    this.active.set(step, progress);
    this.timer ??= setTimeout(() => this.send(), this.pauseMs);
  }

  /** For heartbeats, which reach whoever follows the run sooner. */
  atWork(): StepProgress[] {
    const found: StepProgress[] = [];
    for (const [step, progressOf] of this.active) {
      const progress = progressOf();
      if (progress.finishedAt || progress.state === 'pending') this.active.delete(step);
      else if (progress.state === 'running') found.unshift(progress);
      else found.push(progress);
    }
    return found.slice(0, IN_HEARTBEAT);
  }

  inBrief(progress: StepProgress): StepProgress {
    const { error, covers, builds, retried, text } = progress;
    if (this.stepCount <= MANY_STEPS) return progress;
    const short = (words?: string): string | undefined => words && clipped(words, 50);
    return {
      ...progress,
      error: short(error),
      covers: short(covers),
      builds: short(builds),
      retried: short(retried),
      text: short(text),
    };
  }

  /** @param isLastWord Sends what is left, for a stage whose failure says nothing of its steps. */
  async close(isLastWord: boolean): Promise<void> {
    clearTimeout(this.timer);
    if (isLastWord) this.send(true);
    await this.sending;
  }

  private send(isUrgent = false): void {
    this.timer = undefined;
    const steps = [...this.changed.values()].map((progressOf) => this.inBrief(progressOf()));
    const gistOf = ({ state, retried }: StepProgress): string => `${state} ${retried}`;
    const isDue = isUrgent || Date.now() - this.sentAt > (Date.now() - this.began) * PAUSE_SHARE;
    if (!steps.length) return;
    if (!isDue && steps.every((progress) => this.told.get(progress.step) === gistOf(progress))) {
      this.timer = setTimeout(() => this.send(), this.pauseMs);
      return;
    }
    const sent = new Map(this.changed);
    this.changed.clear();
    for (const progress of steps) this.told.set(progress.step, gistOf(progress));
    [this.sentAt, this.pauseMs] = [Date.now(), this.pauseMs * SLOWING];
    const handle = this.context.client.workflow.getHandle(this.execution.workflowId, this.execution.runId);
    const news: News = { stage: this.stage, steps };
    // What doesn't arrive is sent with the next, or is in the activity's result.
    const keep = (): void => sent.forEach((progressOf, step) => this.changed.set(step, progressOf));
    this.sending = this.sending.then(() => handle.signal(signalOf(news), news)).catch(keep);
  }
}
