// What a person can do to a run that is under way. A worker must be running for any of it to take effect.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, WorkflowHandle } from '@temporalio/client';
import { InputError, nameOf } from '../../core/base/errors';
import { nearestOf } from '../../core/base/nearest';
import { executionOf, isUnderWay, type RunEntry, type RunStory } from '../../core/engine/history/entry';
import { storyNow } from '../../core/engine/history/find-runs';
import { RunHistory } from '../../core/engine/history/run-history';
import {
  type Answer,
  type ApprovalRequest,
  type Cancellation,
  CANCELLATION,
  partOf,
} from '../../core/engine/runs/approvals';
import { RunRecords } from '../../core/engine/runs/records';
import type { Store } from '../../core/engine/store/store';
import { APPROVE_SIGNAL, REJECT_SIGNAL } from '../../workflows/names';

const LOOK_MS = 200;

export function assertUnderWay(run: RunEntry): void {
  if (!isUnderWay(run)) throw new InputError(`The run ${run.workflowId} has ended: ${run.outcome}`, '');
}

/** What an answer for this step, or `STEP:LABEL`, would be about. Throws if that is nothing. */
export function requestsOf(story: RunStory, step?: string): ApprovalRequest[] {
  assertUnderWay(story);
  const { workflowId, requests = [] } = story;
  if (!requests.length) throw new InputError(`The run ${workflowId} is not waiting for approval.`, '');
  const chosen = requests.filter((request) => [undefined, request.step, partOf(request)].includes(step));
  if (chosen.length) return chosen;
  throw new InputError(`${step} is not waiting for approval.`, nearestOf(step!, requests.map(partOf), 'waiting parts'));
}

/** The run's story once it passes the test, or has ended. */
export async function storyWhen(
  store: Store,
  id: string,
  test: (story: RunStory) => boolean,
  signal: AbortSignal,
): Promise<RunStory> {
  for (; ; await sleep(LOOK_MS, undefined, { signal })) {
    const entry = (await new RunHistory(store).list()).find((each) => each.id === id);
    if (!entry) throw new Error("The run has gone from the workspace's history.");
    const story = await storyNow(store, entry);
    if (!isUnderWay(story) || test(story)) return story;
  }
}

/** A scheduled run hands its wait to another workflow, and may have just done so. */
async function withHandle(
  client: Client,
  store: Store,
  run: RunEntry,
  use: (handle: WorkflowHandle) => Promise<unknown>,
): Promise<void> {
  const entry = (await new RunHistory(store).list()).find(({ id }) => id === run.id) ?? run;
  const { workflowId, runId } = executionOf(entry);
  await use(client.workflow.getHandle(workflowId, runId)).catch((error: unknown) => {
    if (nameOf(error) !== 'WorkflowNotFoundError') throw error;
    const remedy = 'If it runs on another, name that with --env or --address.';
    throw new InputError(`The run ${run.workflowId} is not under way on this server.`, remedy);
  });
}

/**
 * Approves or rejects the requests that `story` has, and none that the run has made since.
 * @returns A test for `storyWhen`: whether the run has recorded the answer.
 */
export async function answerRun(
  client: Client,
  store: Store,
  story: RunStory,
  { isApproved, ...answer }: Answer,
): Promise<(story: RunStory) => boolean> {
  const ids = answer.ids ?? requestsOf(story, answer.step).map(({ id }) => id);
  const signal = isApproved ? APPROVE_SIGNAL : REJECT_SIGNAL;
  await withHandle(client, store, story, (handle) => handle.signal(signal, { ...answer, ids }));
  return ({ requests = [] }) => !requests.some(({ id }) => ids.includes(id));
}

/** Finished parts are kept. The run's story will say who cancelled it, when and why. */
export async function cancelRun(
  client: Client,
  store: Store,
  run: RunEntry,
  { by, why }: Omit<Cancellation, 'at'>,
): Promise<void> {
  assertUnderWay(run);
  await withHandle(client, store, run, async (handle) => {
    await handle.describe();
    const cancellation: Cancellation = { by, why, at: new Date().toISOString() };
    await new RunRecords(store, run.id).write(CANCELLATION, cancellation);
    await handle.cancel();
  });
}
