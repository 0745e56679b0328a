import type { RunNotice } from '../core/engine/history/entry';
import { ApplicationFailure, Context } from './sdk';
import type { WorkerSetup } from './setup';

export interface NoticeActivities {
  /** Posts one notice to this worker's webhook. Its address never travels through Temporal. */
  crosswindNotify(notice: RunNotice): Promise<void>;
}

export function noticeActivities({ webhook, log }: WorkerSetup): NoticeActivities {
  return {
    async crosswindNotify(notice) {
      const { id, event, pipeline, workflowId } = notice;
      const facts = { pipeline, workflowId, notice: id };
      const trouble = webhook ? await webhook.post(notice) : { why: 'This worker has no webhook.' };
      if (!trouble) return log.info(`Sent the notice "${event}"`, facts);
      const { why, isFinal, retryAfterMs } = trouble;
      const fields = { ...facts, attempt: Context.current().info.attempt, error: why };
      if (isFinal) log.error(`The webhook refused the notice "${event}", which is given up. Check its URL`, fields);
      else log.warn(`Could not send the notice "${event}" yet`, fields);
      const failure = { message: why, type: 'WebhookFailed', nonRetryable: isFinal, nextRetryDelay: retryAfterMs };
      throw Object.assign(ApplicationFailure.create(failure), { stack: '' });
    },
  };
}
