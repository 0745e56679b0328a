import { CancellationScope, isCancellation, patched, upsertMemo, upsertSearchAttributes } from '@temporalio/workflow';
import type { Closing } from '../activities/close-run';
import type { OpenedRun } from '../activities/open-run';
import type { StepEntry } from '../core/engine/history/entry';
import { control } from './control';
import { clipped, plainText } from './details';
import { SEARCH_ATTRIBUTES } from './names';
import { sendNotices } from './notices';
import type { StepProgress } from './progress';
import type { Tracker } from './tracker';

const LONGEST_MEMO = 1000;
const HEADINGS = { completed: 'Done', failed: 'Failed', cancelled: 'Cancelled' };

export type Told = Pick<Closing['ending'], 'status' | 'outcome' | 'warnings' | 'files'>;

/** False for a run that ended before there were notices, search attributes and a memo for every run. */
export const tellsItsEnd = (): boolean => patched('tells-its-end');

export function toldOfFailure(failure: unknown): Told {
  if (isCancellation(failure))
    return { status: 'cancelled', outcome: 'The run was cancelled. Finished parts are kept.' };
  return { status: 'failed', outcome: failure instanceof Error ? failure.message : String(failure) };
}

function setAttributes(values: Partial<Record<keyof typeof SEARCH_ATTRIBUTES, string | null>>): void {
  const pairs = Object.entries(values).map(([field, value]) => {
    return { key: { name: SEARCH_ATTRIBUTES[field as keyof typeof values], type: 'KEYWORD' as const }, value };
  });
  upsertSearchAttributes(pairs);
}

/** Lets the UI's list find the run while it is under way. `isFirst` is false for a workflow's later graphs. */
export function tellStart({ pipeline, searchable }: OpenedRun, isFirst: boolean): void {
  if (searchable && tellsItsEnd()) setAttributes({ pipeline, ...(!isFirst && { outcome: null }) });
}

function entryOf({ step, state, parts, cached, startedAt, finishedAt, error }: StepProgress): StepEntry {
  const hasEnded = state === 'done' || state === 'failed' || state === 'skipped';
  return { step, state: hasEnded ? state : 'unfinished', parts, cached, startedAt, finishedAt, error };
}

/** Has the run logged and recorded, shows how it ended, and then sends its notices. It never fails, and ignores cancellation. */
export async function tellEnd(begun: Omit<Closing, 'ending'>, told: Told, tracker: Tracker): Promise<void> {
  const steps = tracker.progress.steps.map(entryOf);
  const hasGaps = told.status === 'completed' && steps.some(({ state }) => state === 'failed');
  const headline = `**${hasGaps ? 'Done, with failures' : HEADINGS[told.status]}.** ${plainText(told.outcome)}`;
  tracker.end(headline, told.warnings);

  async function tell(): Promise<void> {
    if (!begun.run && !tellsItsEnd()) return;
    const ending = { ...told, steps, finishedAt: new Date().toISOString() };
    // Should this fail, a worker or the next run finds the record open, and ends it.
    const closed = await control.crosswindCloseRun({ ...begun, ending }).catch(() => undefined);
    if (!tellsItsEnd()) return;
    // Unlike the current details, a memo can be read when no worker runs.
    upsertMemo({ outcome: closed?.outcome ?? clipped(told.outcome, LONGEST_MEMO) });
    if (!closed) return;
    if (!told.warnings) tracker.end(headline, closed.warnings);
    if (closed.searchable) setAttributes({ pipeline: closed.pipeline, outcome: closed.verdict });
    if (closed.notices.length) await sendNotices(begun.id, closed.notices);
  }
  await CancellationScope.nonCancellable(tell).catch(() => undefined);
}
