import { setTimeout as sleep } from 'node:timers/promises';
import { NativeConnection } from '@temporalio/worker';
import { installRuntime } from '../../workers/runtime';
import { RunOwners } from '../../workers/server/run-owners';
import { rescueWork } from '../../workers/server/rescue';
import { createWorker } from '../../workers/worker';
import type { Invocation } from '../cli/action';
import { loadConfig, pipelinesOf } from '../config/config';
import type { Server } from './with-server';

export interface Serving {
  /** Settles when the worker has stopped, and rejects if it failed. */
  stopped: Promise<void>;
  /** Takes no more work, and finishes what it has. */
  stop(): Promise<void>;
}

async function connect({ endpoint, local }: Server, signal: AbortSignal): Promise<NativeConnection> {
  for (;;) {
    try {
      return await NativeConnection.connect({ ...endpoint, ...(local && { grpcCompression: { codec: 'none' } }) });
    } catch (error) {
      // The workspace's own server comes back, or else its failure ends the command.
      if (!local) throw error;
      await sleep(250, undefined, { signal });
    }
  }
}

/** Runs a worker in this process. `drainMs` is how long its parts may go on once it is told to stop. */
export async function serve(cli: Invocation, server: Server, drainMs: number, consoleUrl?: string): Promise<Serving> {
  const { namespace, taskQueue, client, local } = server;
  const settings = await cli.settings();
  // A command that waits for its own run shows that run's progress, and opens no port.
  const isService = !local || ['up', 'worker'].includes(local.user.command);
  const { healthPort, metricsPort } = isService ? settings : {};
  const { notifyUrl: flag } = cli.flags as { notifyUrl?: string };
  const { file } = await cli.config();
  installRuntime({ log: isService ? settings : undefined, metricsAddress: metricsPort });
  const worker = await createWorker({
    connection: await connect(server, cli.signal),
    namespace,
    taskQueue,
    workspace: await cli.workspace(),
    resources: await cli.resources(),
    // Read for each run, so that an edit needs no restart.
    pipelines: async () => pipelinesOf(await loadConfig(file)),
    drainMs,
    // Their promise hooks would then slow a user's own JavaScript steps.
    isBrief: !isService && local.user.command === 'train',
    isAnothers: isService
      ? undefined
      : (workflowId) => !local.isServedByUp() && new RunOwners(local.folder, namespace).isAnothers(workflowId),
    healthAddress: healthPort,
    consoleUrl: settings.consoleUrl ?? consoleUrl,
    notifyUrl: (!flag && process.env.CROSSWIND_NOTIFY_URL) || settings.notifyUrl,
  });
  const stopped = worker.run();
  // Whoever hears `ready` may check its health at once.
  if (healthPort) await worker.start();
  if (local) void rescueWork(client);
  return { stopped, stop: () => worker.stop().then(() => stopped) };
}
