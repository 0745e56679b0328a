import { once } from 'node:events';
import { InputError } from '../../core/base/errors';
import { formatSize } from '../../core/base/size';
import { counted } from '../../core/base/wording';
import { logWriter } from '../../workers/log';
import { tuneForLasting } from '../../core/engine/threads/tuning';
import { tryPort } from '../../workers/server/free-port';
import type { Invocation } from '../cli/action';
import { note } from '../cli/output';
import { table } from '../cli/table';
import { keyOfSetting, type SettingName } from '../config/settings';
import type { Server } from './with-server';

const DRAIN_MS = 30_000;

export const WORKER_SETTINGS: SettingName[] = [
  'threads',
  'memory',
  'inputRoots',
  'cacheDir',
  'cacheSize',
  'healthPort',
  'metricsPort',
  'logLevel',
  'logFormat',
  'notifyUrl',
  'consoleUrl',
  'temporalBin',
];

export async function checkWorkerPorts(cli: Invocation): Promise<void> {
  const settings = await cli.settings();
  for (const name of ['healthPort', 'metricsPort'] as const) {
    const [, host, port] = /^\[?(.*?)\]?:(\d+)$/.exec(settings[name] ?? '') ?? [];
    if (port && !(await tryPort(Number(port), host))) {
      throw new InputError(
        `${settings[name]} is in use, or not ours to open.`,
        `Choose another --${keyOfSetting(name)}.`,
      );
    }
  }
}

/** What `up` and `worker` do once they have a server: work, say `ready`, and drain when told to stop. */
export async function serveUntilStopped(cli: Invocation, server: Server, consoleUrl?: string): Promise<void> {
  tuneForLasting();
  const serving = await (await import('./serve')).serve(cli, server, DRAIN_MS, consoleUrl);
  const { namespace, taskQueue, endpoint, local } = server;
  const { threads, memoryBytes } = await cli.resources();
  const { healthPort, metricsPort } = await cli.settings();
  const facts = {
    status: 'ready',
    address: endpoint.address,
    ui: local?.ui,
    console: consoleUrl,
    namespace,
    taskQueue,
    workspace: (await cli.workspace()).location,
    health: healthPort && `http://${healthPort}/`,
    metrics: metricsPort && `http://${metricsPort}/metrics`,
  };
  const rows = Object.entries({
    Console: facts.console,
    Server: facts.address,
    UI: facts.ui,
    'Task queue': `${taskQueue}, in namespace ${namespace}`,
    Workspace: facts.workspace,
    Worker: `${counted(threads, 'thread')}, ${formatSize(memoryBytes)}`,
    Health: facts.health,
    Metrics: facts.metrics,
  });
  cli.print(facts, () => `${table(rows.filter(([, value]) => value))}\nready`);
  if (process.stdin.isTTY) note('Press Ctrl-C to stop.');

  await Promise.race([serving.stopped, cli.signal.aborted || once(cli.signal, 'abort')]);
  logWriter(await cli.settings())(
    'info',
    `Stopping. Parts under way get ${DRAIN_MS / 1000} s to finish; a second Ctrl-C ends them now.`,
  );
  await Promise.race([serving.stop(), new Promise((resolve) => setTimeout(resolve, DRAIN_MS + 10_000))]);
}
