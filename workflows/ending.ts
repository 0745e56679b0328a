import { CancellationScope, isCancellation, upsertMemo, upsertSearchAttributes } from '@temporalio/workflow';
import type { Closing } from '../activities/close-run';
import type { OpenedRun } from '../activities/open-run';
import { clipped } from '../core/base/wording';
import type { StepEntry } from '../core/engine/history/entry';
import { control } from './control';
import { plainText } from './details';
import { SEARCH_ATTRIBUTES } from './names';
import { sendNotices } from './notices';
import { hasEnded, type StepProgress } from './progress';
import type { Tracker } from './tracker';

const LONGEST_MEMO = 1000;
const HEADINGS = { completed: 'Done', failed: 'Failed', cancelled: 'Cancelled' };

export type RunOutcome = Pick<Closing['ending'], 'status' | 'outcome' | 'warnings' | 'files'>;

export function outcomeOfFailure(failure: unknown): RunOutcome {
  if (isCancellation(failure))
    return { status: 'cancelled', outcome: 'The run was cancelled. Finished parts are kept.' };
  return { status: 'failed', outcome: failure instanceof Error ? failure.message : String(failure) };
}

function setAttributes(values: Record<keyof typeof SEARCH_ATTRIBUTES, string | null>): void {
  const pairs = Object.entries(values).map(([field, value]) => {
    return { key: { name: SEARCH_ATTRIBUTES[field as keyof typeof values], type: 'KEYWORD' as const }, value };
  });
  upsertSearchAttributes(pairs);
}

/** Lets the UI's list find the run while it is under way. A run that is started from an old one inherits its outcome. */
export function tellStart({ pipeline, searchable }: OpenedRun): void {
  if (searchable) setAttributes({ pipeline, outcome: null });
}

function entryOf(progress: StepProgress): StepEntry {
  const { step, state, parts, cached, startedAt, finishedAt, error } = progress;
  return {
    step,
    state: hasEnded(progress) || state === 'failed' ? (state as StepEntry['state']) : 'unfinished',
    parts,
    cached,
    startedAt,
    finishedAt,
    error,
  };
}

/** Has the run logged and recorded, shows how it ended, and then sends its notices. It never fails, and ignores cancellation. */
export async function tellEnd(begun: Omit<Closing, 'ending'>, outcome: RunOutcome, tracker: Tracker): Promise<void> {
  const steps = tracker.progress.steps.map(entryOf);
  const hasGaps = outcome.status === 'completed' && steps.some(({ state }) => state === 'failed');
  const headline = `**${hasGaps ? 'Done, with failures' : HEADINGS[outcome.status]}.** ${plainText(outcome.outcome)}`;
  tracker.end(headline, outcome.warnings);

  async function tell(): Promise<void> {
    const ending = { ...outcome, steps, finishedAt: new Date().toISOString() };
    // Should this fail, a worker or the next run finds the record open, and ends it.
    const closed = await control.crosswindCloseRun({ ...begun, ending }).catch(() => undefined);
    // Unlike the current details, a memo can be read when no worker runs.
    upsertMemo({ outcome: closed?.outcome ?? clipped(outcome.outcome, LONGEST_MEMO) });
    if (!closed) return;
    if (!outcome.warnings) tracker.end(headline, closed.warnings);
    if (closed.searchable) setAttributes({ pipeline: closed.pipeline, outcome: closed.verdict ?? null });
    if (closed.notices.length) await sendNotices(begun.run?.id ?? begun.id, closed.notices);
  }
  await CancellationScope.nonCancellable(tell).catch(() => undefined);
}
