// What a command shows of its run from the workspace, beside the progress that Temporal reports.
import { setTimeout as sleep } from 'node:timers/promises';
import { isUnderWay, type RunStory } from '../../core/engine/history/entry';
import { findRun } from '../../core/engine/history/find-runs';
import { LogReader } from '../../core/engine/history/logs';
import type { Store } from '../../core/engine/store/store';
import type { Progress } from '../../workflows/progress';
import type { Invocation } from '../cli/action';
import { note, warn } from '../cli/output';
import { howToAnswer, requestsText } from '../runs/approval-text';
import { namedLines } from '../runs/log-text';
import type { View } from './view';

const LOOK_MS = 300;

export class Companion {
  private readonly shown = new Set<string>();
  private isLooking = false;

  /** @param signal Fires when the command stops following the run. */
  constructor(
    private readonly cli: Invocation,
    private readonly workflowId: string,
    private readonly view: View,
    private readonly signal: AbortSignal,
  ) {}

  hear({ steps }: Progress): void {
    if (this.isLooking || !steps.some(({ state }) => state === 'approval')) return;
    this.isLooking = true;
    void this.showRequests()
      .catch(() => undefined)
      .finally(() => (this.isLooking = false));
  }

  /** Prints the commands' output as it comes, and resolves after the last of it. */
  async showOutput(): Promise<void> {
    const found = await this.find(() => true);
    if (!found) return warn(`${this.cli.location} is not the workspace of the run's workers, so it has no output.`);
    for await (const lines of namedLines(new LogReader(found.store, found.story.id).follow(this.signal))) note(lines);
  }

  private async showRequests(): Promise<void> {
    const found = await this.find((story) => story.status === 'waiting' || !isUnderWay(story));
    const fresh = found?.story.requests?.filter(({ id }) => !this.shown.has(id)) ?? [];
    if (!fresh.length || this.signal.aborted) return;
    for (const { id } of fresh) this.shown.add(id);
    await this.view.turnToLines();
    note(`\n${requestsText(fresh)}\n\n${howToAnswer(this.cli, this.workflowId)} Ctrl-C leaves the run waiting.`);
  }

  private async find(isReady: (story: RunStory) => boolean): Promise<{ store: Store; story: RunStory } | undefined> {
    for (; ; await sleep(LOOK_MS, undefined, { signal: this.signal }).catch(() => undefined)) {
      const isLast = this.signal.aborted;
      const store = (await this.cli.existingWorkspace())?.store;
      const story = store && (await findRun(store, this.workflowId));
      if (story && isReady(story)) return { store, story };
      if (isLast) return undefined;
    }
  }
}
