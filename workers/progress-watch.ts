import { setTimeout as sleep } from 'node:timers/promises';
import type { WorkflowHandle } from '@temporalio/client';
import { firstValueOf } from '../activities/endings';
import { PROGRESS_QUERY } from '../workflows/names';
import { type Heartbeat, type OwnProgress, type Progress, type StepProgress, withSession } from '../workflows/progress';
import { abortable } from './abortable';

// A look is three calls, and on a small machine they take a twentieth of the run's CPU time. A log needs fewer.
export const POLL_MS = { watched: 750, logged: 2500 };
/** A query needs a worker, and there may be none. */
const DEADLINE_MS = 5000;

/** Adds what the running steps said in their last heartbeats. */
async function withTexts(handle: WorkflowHandle, progress: Progress): Promise<Progress> {
  const fresher = new Map<string, Partial<StepProgress>>();
  for (const { activityType, heartbeatDetails } of (await handle.describe()).raw.pendingActivities ?? []) {
    const {
      step = activityType?.name,
      text,
      retried,
      steps = [],
    } = (await firstValueOf<Heartbeat>(handle.client, heartbeatDetails)) ?? {};
    for (const [field, value] of Object.entries({ text, retried }))
      if (step && typeof value === 'string') fresher.set(step, { ...fresher.get(step), [field]: value });
    if (Array.isArray(steps)) for (const each of steps) fresher.set(each.step, each);
  }
  return {
    ...progress,
    steps: progress.steps.map((step) => (step.finishedAt ? step : { ...step, ...fresher.get(step.step) })),
  };
}

async function progressOf(handle: WorkflowHandle): Promise<Progress> {
  const { sessions, delegate, ...own } = await handle.query<OwnProgress>(PROGRESS_QUERY);
  if (delegate) return progressOf(handle.client.getHandle(delegate));
  let progress: Progress = own;
  for (const workflowId of sessions) {
    progress = withSession(progress, await progressOf(handle.client.getHandle(workflowId)));
  }
  const worksItself = own.steps.some(
    ({ finishedAt, session }) => !finishedAt && (!sessions.length || session === 'none'),
  );
  return worksItself ? withTexts(handle, progress) : progress;
}

/** A run's progress now, or undefined if nobody can say. */
export function peekProgress(handle: WorkflowHandle, signal?: AbortSignal): Promise<Progress | undefined> {
  const { client } = handle;
  const ask = (): Promise<Progress> => client.withDeadline(Date.now() + DEADLINE_MS, () => progressOf(handle));
  return abortable(client, signal, ask).catch(() => undefined);
}

/** Reports each change in a run's progress, until the signal fires. */
export async function watchProgress(
  handle: WorkflowHandle,
  report: (progress: Progress) => void,
  signal: AbortSignal,
  pauseMs: number,
): Promise<void> {
  let last = '';
  for (let wait = POLL_MS.watched; await sleep(wait, true, { signal }).catch(() => false); wait = pauseMs) {
    const progress = await peekProgress(handle, signal);
    if (!progress || signal.aborted || JSON.stringify(progress) === last) continue;
    last = JSON.stringify(progress);
    report(progress);
  }
}
