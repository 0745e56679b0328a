import { Runtime, type Worker, type WorkerOptions, type WorkerPlugin } from '@temporalio/worker';
import { SHUT_DOWN } from '../activities/attempt';
import { controlActivities } from '../activities/control';
import { noticeActivities } from '../activities/notices';
import { OpenRuns } from '../activities/open-runs';
import { partedActivities } from '../activities/parted-steps';
import { SessionGuard } from '../activities/session-guard';
import { stepNamesOf, type WorkerSetup } from '../activities/setup';
import { stepActivities } from '../activities/steps';
import type { Queue } from '../activities/unheard';
import { restartOtherVersions } from '../activities/upgrade';
import { Webhook } from '../activities/webhook';
import { InputError, messageOf } from '../core/base/errors';
import type { GraphSettings } from '../core/engine/pipelines/resolve-pipeline';
import { Capacity } from '../core/engine/runner/capacity';
import { loggerOver } from '../core/engine/steps/logger';
import type { SomeStep } from '../core/engine/steps/step';
import type { Workspace, StorageOptions } from '../core/engine/store/workspace';
import { openWorkspace } from '../core/engine/workspace/open';
import type { TrainOptions } from '../core/pipeline/options/options';
import { SHIPPED } from './definitions';
import { runMetrics } from './metrics';
import { type ResourceOptions, resourcesOf } from './resources';
import { watchRuns } from './run-watch';
import { refuseMixedSdk, refuseOldSdk } from './sdk';
import { watchTriggers } from './trigger-watch';
import { workflowCode } from './workflow-code';

type Pipelines = Record<string, TrainOptions & GraphSettings>;

/** How often a worker looks whether it has been told to stop. The SDK gives no event for that. */
const STOP_POLL_MS = 100;
const UPGRADE_DEADLINE_MS = 10_000;

export interface CrosswindOptions extends ResourceOptions, StorageOptions {
  /** A folder, or an `s3://` or `az://` URL. Default: `.crosswind`. */
  workspace?: string | Workspace;
  /** Steps of your own, for graphs to name. Each becomes an activity of its name. */
  steps?: readonly SomeStep<never>[];
  /** `false` hosts the engine alone: the delay pipeline's steps are left out, and their names are free. Default: `true`. */
  delaySteps?: boolean;
  /** Default options by pipeline name, or a function that is asked for them at the start of each run. */
  pipelines?: Pipelines | (() => Pipelines | Promise<Pipelines>);
  /** Where relative paths in a run's options start. Default: the current folder. */
  folder?: string;
  /** The webhook that is sent runs' notices. Default: the variable `CROSSWIND_NOTIFY_URL`, or none. */
  notifyUrl?: string;
}

function refuseClash(names: string[]): void {
  const twice = new Set(names.filter((name, position) => names.indexOf(name) !== position));
  if (!twice.size) return;
  const problem = `More than one activity or step is named ${[...twice].join(', ')}.`;
  throw new InputError(
    problem,
    "Rename yours, set `delaySteps: false` to host the engine alone, or give Crosswind's plugin a worker and a task queue of its own.",
  );
}

/** Adds Crosswind's activities to a worker. The worker's workflow file re-exports `crosswind/workflows`. */
export class CrosswindPlugin implements WorkerPlugin {
  readonly name = 'crosswind';
  private setup?: WorkerSetup;
  private readonly draining = new AbortController();

  /** @param own What Crosswind's own worker knows beyond a host's. */
  constructor(
    private readonly options: CrosswindOptions = {},
    private readonly own: Pick<Partial<WorkerSetup>, 'resources' | 'isAnothers' | 'consoleUrl'> = {},
  ) {
    // Here, since an SDK from before plugins would never call `configureWorker`.
    refuseOldSdk();
  }

  async configureWorker(host: WorkerOptions): Promise<WorkerOptions> {
    refuseMixedSdk(host);
    const { workspace = '.crosswind', steps = [], pipelines = {}, folder = process.cwd() } = this.options;
    const { delaySteps = true, notifyUrl = process.env.CROSSWIND_NOTIFY_URL } = this.options;
    const runtime = Runtime.instance();
    const definitions = delaySteps ? SHIPPED : [];
    const { resources = resourcesOf(this.options), isAnothers, consoleUrl } = this.own;
    const setup: WorkerSetup = {
      resources,
      capacity: new Capacity({ cpus: resources.threads, memoryBytes: resources.commandBytes ?? resources.memoryBytes }),
      draining: this.draining.signal,
      isAnothers,
      consoleUrl,
      isVersioned: host.workerDeploymentOptions?.useWorkerVersioning === true,
      workspace: typeof workspace === 'string' ? await openWorkspace(workspace, this.options) : workspace,
      definitions,
      steps,
      pipelines: typeof pipelines === 'function' ? pipelines : () => pipelines,
      folder,
      log: loggerOver((level, message, fields) => {
        runtime.logger[level](message, fields);
        // The SDK may hold entries back for a moment, in which a kill would lose them.
        runtime.flushLogs();
      }),
      webhook: notifyUrl ? new Webhook(notifyUrl) : undefined,
    };
    this.setup = setup;
    if (runtime.options.runtimeOptions.metricsExporter) setup.metrics = runMetrics(runtime.metricMeter, setup);
    await setup.metrics?.refresh();
    const [runs, sessions] = [new OpenRuns(setup.workspace), new SessionGuard(setup.workspace)];
    const control = {
      ...controlActivities(setup),
      ...noticeActivities(setup),
      ...partedActivities(setup, runs, sessions),
    };
    refuseClash([...Object.keys(host.activities ?? {}), ...Object.keys(control), ...stepNamesOf(setup)]);
    const hasWorkflows = host.workflowsPath ?? host.workflowBundle;
    return {
      ...host,
      ...(!hasWorkflows && workflowCode()),
      activities: { ...host.activities, ...control, ...stepActivities(setup, runs, sessions) },
      // The SDK would hold heartbeats back for 8 of the 10 s that they have, and with them news of a cancellation.
      maxHeartbeatThrottleInterval: host.maxHeartbeatThrottleInterval ?? '1 s',
    };
  }

  async runWorker(worker: Worker, next: (worker: Worker) => Promise<void>): Promise<void> {
    const stopped = new AbortController();
    // The client is asked for anew each time, since a host may replace the worker's connection.
    const queue = (): Queue => ({ client: worker.client!, taskQueue: worker.options.taskQueue });
    const { setup } = this;
    if (setup) {
      // Before it takes a task that it could not replay. What this misses is found by the watch.
      await queue()
        .client.withDeadline(Date.now() + UPGRADE_DEADLINE_MS, () => restartOtherVersions(setup, queue()))
        .catch((error: unknown) =>
          setup.log.debug('Could not look for runs of other versions', { error: messageOf(error) }),
        );
      void watchRuns(setup, queue, stopped.signal);
      // A command that ends with its own run would leave another half done.
      if (!setup.isAnothers) void watchTriggers(setup, queue, AbortSignal.any([stopped.signal, setup.draining]));
    }
    const watch = setInterval(
      () => ['INITIALIZED', 'RUNNING'].includes(worker.getState()) || this.draining.abort(SHUT_DOWN),
      STOP_POLL_MS,
    ).unref();
    try {
      await next(worker);
    } finally {
      clearInterval(watch);
      stopped.abort();
    }
  }
}
