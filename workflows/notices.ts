import {
  type ActivityFailure,
  type ActivityOptions,
  type ApplicationFailure,
  scheduleActivity,
  startChild,
} from '@temporalio/workflow';
import type { RunNotice } from '../core/engine/history/entry';
import { plainText } from './details';
import { noticeId } from './names';
import { markVersion } from './version';

/** The run's own attempts. It waits for them, since the command that hosts its worker may end with it. */
const AT_ONCE: Partial<ActivityOptions> = {
  scheduleToCloseTimeout: '8 s',
  retry: { initialInterval: '250 ms', maximumAttempts: 5 },
};

/** Counted in attempts and not by the clock, so that a notice outlasts any time without a worker. About three days. */
const PATIENTLY: Partial<ActivityOptions> = {
  retry: { initialInterval: '1 s', backoffCoefficient: 1.5, maximumInterval: '5 minutes', maximumAttempts: 900 },
};

/** Resolves to the failure of each notice that did not arrive. */
async function send(notices: RunNotice[], options: Partial<ActivityOptions>): Promise<Map<RunNotice, unknown>> {
  const failures = new Map<RunNotice, unknown>();
  const sendOne = (notice: RunNotice): Promise<unknown> =>
    scheduleActivity('crosswindNotify', [notice], {
      startToCloseTimeout: '8 s',
      summary: plainText(notice.event),
      priority: { priorityKey: 1 },
      ...options,
    }).catch((error: unknown) => failures.set(notice, error));
  await Promise.all(notices.map(sendOne));
  return failures;
}

/** Keeps trying the notices that a run could not send itself. */
export async function crosswindNotices(notices: RunNotice[]): Promise<void> {
  markVersion();
  for (const error of (await send(notices, PATIENTLY)).values()) throw error;
}

/** Sends a run's notices. What the webhook doesn't take within seconds is left to a workflow that outlives the run. */
export async function sendNotices(run: string, notices: RunNotice[]): Promise<void> {
  const isRefusal = (error: unknown): unknown => ((error as ActivityFailure).cause as ApplicationFailure)?.nonRetryable;
  const unsent = [...(await send(notices, AT_ONCE))].flatMap(([notice, error]) => (isRefusal(error) ? [] : notice));
  if (!unsent.length) return;
  await startChild(crosswindNotices, {
    workflowId: noticeId(run),
    args: [unsent],
    parentClosePolicy: 'ABANDON',
    staticSummary: plainText(`Notices of ${unsent[0].workflowId}`.slice(0, 200)),
  });
}
