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
      const trouble = webhook ? await webhook.post(notice) : 'This worker has no webhook.';
      if (!trouble) return log.info(`Sent the notice "${event}"`, facts);
      log.warn(`Could not send the notice "${event}" yet`, {
        ...facts,
        attempt: Context.current().info.attempt,
        error: trouble,
      });
      throw Object.assign(ApplicationFailure.create({ message: trouble, type: 'WebhookFailed' }), { stack: '' });
    },
  };
}
