// Offers the parts that wait for room on this worker to the other workers of its task queue.
import { randomBytes } from 'node:crypto';
import type { WorkflowHandle } from '@temporalio/client';
import { isDeadWorker } from '../core/base/process-id';
import { counted } from '../core/base/wording';
import { offerOf } from '../core/engine/parts/help';
import type { Job } from '../core/engine/parts/part';
import type { Setting } from '../core/engine/runner/step-call';
import type { RunRecords } from '../core/engine/runs/records';
import type { Store } from '../core/engine/store/store';
import { plainText } from '../workflows/details';
import { HELP_WORKFLOW } from '../workflows/names';
import { Context } from './sdk';

/** Work that is over sooner is not worth another worker's round trips. */
const TICK_MS = 300;
const RECOUNT_MS = 5000;
const LONGEST_REST_MS = 60_000;
const MOST_JOBS = 200;
const ACTIVITY_TASKS = 2;
/** A poll lasts up to a minute, and the server lists a worker for minutes after its last. */
const SILENT_SECONDS = 75;

export class Offers {
  private readonly context = Context.current();
  private readonly waiting = new Map<Job, () => void>();
  private readonly open = new Set<WorkflowHandle>();
  private readonly timer = setInterval(
    () => void (this.ticking ??= this.tick().finally(() => (this.ticking = undefined))),
    TICK_MS,
  );
  private ticking?: Promise<void>;
  private helpers = { count: 0, countedAt: 0 };
  /** After offers that nobody took. */
  private rest = { until: 0, ms: TICK_MS };

  constructor(
    private readonly setting: Setting,
    private readonly records: RunRecords,
    private readonly store: Store,
  ) {}

  offer(job: Job): { taken: Promise<void>; stop(): void } {
    return {
      taken: new Promise((resolve) => this.waiting.set(job, resolve)),
      stop: () => void this.waiting.delete(job),
    };
  }

  /**
   * Withdraws what is still on offer. It never fails.
   * @param mayFinish Lets the parts that other workers have begun go on, as when the run only goes back.
   */
  async close(mayFinish: boolean): Promise<void> {
    clearInterval(this.timer);
    await this.ticking;
    if (mayFinish) return;
    // The activity's own client gives up with the activity, which may be cancelled.
    const { client } = this.context;
    await client.workflow.withAbortSignal(AbortSignal.timeout(2000), () =>
      Promise.allSettled([...this.open].map((handle) => handle.cancel())),
    );
  }

  private async tick(): Promise<void> {
    try {
      if (!this.waiting.size || Date.now() < this.rest.until) return;
      const count = await this.countHelpers();
      while (this.open.size < 2 * count && this.waiting.size) {
        // From the end of the queue, which this worker would reach last, and fewer as it runs out.
        const size = Math.min(MOST_JOBS, Math.ceil(this.waiting.size / (2 * (count + 1))));
        await this.send([...this.waiting].slice(-size));
      }
    } catch {
      // The parts are built here after all.
      this.backOff();
    }
  }

  private async send(batch: [Job, () => void][]): Promise<void> {
    const { client, info } = this.context;
    for (const [job] of batch) this.waiting.delete(job);
    const offer = `offer-${randomBytes(6).toString('hex')}`;
    const settle = async (tried: unknown): Promise<void> => {
      if (tried) this.rest.ms = TICK_MS;
      else this.backOff();
      for (const [, taken] of batch) taken();
      await this.store.remove(this.records.keyOf(offer)).catch(() => undefined);
    };
    await this.records.write(offer, offerOf(batch.map(([job]) => job)));
    const handle = await client.workflow.start(HELP_WORKFLOW, {
      workflowId: `${this.setting.run.workflowId}-${offer}`,
      taskQueue: info.taskQueue,
      args: [{ ...this.setting, offer }],
      staticSummary: plainText(`${batch[0][0].step}: ${counted(batch.length, 'part')} for another worker`),
    });
    this.open.add(handle);
    void handle
      .result()
      .catch(() => 0)
      .then((tried) => (this.open.delete(handle), settle(tried)));
  }

  private backOff(): void {
    this.rest = { until: Date.now() + this.rest.ms, ms: Math.min(2 * this.rest.ms, LONGEST_REST_MS) };
  }

  private async countHelpers(): Promise<number> {
    if (Date.now() - this.helpers.countedAt < RECOUNT_MS) return this.helpers.count;
    const { client, info } = this.context;
    const request = {
      namespace: client.options.namespace,
      taskQueue: { name: info.taskQueue },
      taskQueueType: ACTIVITY_TASKS,
    };
    const { pollers } = await client.workflowService.describeTaskQueue(request);
    const live = pollers.filter(
      ({ identity, lastAccessTime }) =>
        Date.now() / 1000 - Number(lastAccessTime?.seconds) < SILENT_SECONDS && !isDeadWorker(identity),
    );
    this.helpers = {
      count: Math.max(0, new Set(live.map(({ identity }) => identity)).size - 1),
      countedAt: Date.now(),
    };
    return this.helpers.count;
  }
}
