import { setTimeout as sleep } from 'node:timers/promises';
import { type NativeConnection, Worker } from '@temporalio/worker';
import type { Resources } from '../core/engine/threads/job';
import { assertUsable } from '../core/engine/workspace/state';
import { TASK_QUEUE } from '../workflows/names';
import { serveHealth } from './health';
import { activitySlots } from './slots';
import { type CrosswindOptions, CrosswindPlugin } from './plugin';

const HEALTH_DEADLINE_MS = 2000;

export interface WorkerSettings extends Pick<
  CrosswindOptions,
  'workspace' | 'pipelines' | 'folder' | 'steps' | 'notifyUrl'
> {
  connection: NativeConnection;
  /** Default: `default`. */
  namespace?: string;
  /** Default: `crosswind`. */
  taskQueue?: string;
  resources: Resources;
  /** How long running parts may go on after `stop`, before they are handed back. Default: 30 s. */
  drainMs?: number;
  /** `HOST:PORT` at which to answer health checks. Default: none. */
  healthAddress?: string;
  /** Where people find the console. A run's page in the Temporal UI links to it. */
  consoleUrl?: string;
  /** It ends with one command's run. Its workflows then do without a thread of their own, which is slow to start. */
  isBrief?: boolean;
  /** For a command that works only until its own run ends: whether a run is another such command's. */
  isAnothers?(workflowId: string): boolean;
}

export interface CrosswindWorker {
  /** Takes work until `stop`. */
  run(): Promise<void>;
  /** Runs it, and resolves once it takes work. */
  start(): Promise<void>;
  /** Takes no more work, and resolves when what it has is done or handed back. */
  stop(): Promise<void>;
}

/** A worker that hosts Crosswind alone. */
export async function createWorker(settings: WorkerSettings): Promise<CrosswindWorker> {
  const { connection, namespace, taskQueue = TASK_QUEUE, resources, drainMs = 30_000, healthAddress } = settings;
  let worker: Worker | undefined = undefined;

  async function trouble(): Promise<string | undefined> {
    const state = worker?.getState() ?? 'INITIALIZED';
    if (state !== 'RUNNING') return state === 'INITIALIZED' ? 'starting' : 'stopping';
    if (typeof settings.workspace === 'object') await assertUsable(settings.workspace);
    const ask = (): Promise<unknown> => connection.workflowService.getSystemInfo({});
    return connection.withDeadline(Date.now() + HEALTH_DEADLINE_MS, ask).then(
      () => undefined,
      () => 'Temporal does not answer',
    );
  }
  const closeHealth = healthAddress === undefined ? undefined : await serveHealth(healthAddress, trouble);

  const created = await Worker.create({
    connection,
    namespace,
    taskQueue,
    plugins: [new CrosswindPlugin(settings, settings)],
    tuner: {
      activityTaskSlotSupplier: activitySlots(resources.threads),
      workflowTaskSlotSupplier: { type: 'fixed-size', numSlots: 8 },
      localActivityTaskSlotSupplier: { type: 'fixed-size', numSlots: 100 },
      nexusTaskSlotSupplier: { type: 'fixed-size', numSlots: 1 },
    },
    maxConcurrentActivityTaskPolls: Math.min(resources.threads, 4),
    maxConcurrentWorkflowTaskPolls: 4,
    nonStickyToStickyPollRatio: 0.5,
    maxCachedWorkflows: 32,
    workflowThreadPoolSize: 1,
    debugMode: settings.isBrief,
    // How long a workflow waits for the worker that last ran it, which may be dead.
    stickyQueueScheduleToStartTimeout: '2 s',
    shutdownGraceTime: drainMs,
  }).catch((error: unknown) => {
    closeHealth?.();
    throw error;
  });
  worker = created;

  let running: Promise<void> | undefined;
  const run = (): Promise<void> => (running ??= created.run().finally(closeHealth));
  async function start(): Promise<void> {
    const ended = run().then(() => true);
    while (created.getState() === 'INITIALIZED') if (await Promise.race([ended, sleep(10)])) return;
  }
  return {
    run,
    start,
    async stop() {
      // Even a worker that never ran lets go of its connection only by running to its end.
      await start();
      if (created.getState() === 'RUNNING') created.shutdown();
      return run();
    },
  };
}
