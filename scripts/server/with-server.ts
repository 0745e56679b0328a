import type { Client } from '@temporalio/client';
import { logWriter } from '../../workers/log';
import { findTemporal } from '../../workers/server/binary';
import { LocalServer, type LocalServerOptions } from '../../workers/server/local-server';
import type { Invocation } from '../cli/action';
import { note } from '../cli/output';
import { DEFAULT_QUEUE, targetOf, type Endpoint, type ServerFlags, type Target } from './target';

export interface Server {
  endpoint: Endpoint;
  namespace: string;
  taskQueue: string;
  client: Client;
  /** Absent for a server that the user named. */
  local?: LocalServer;
}

export interface ServerUse extends Pick<LocalServerOptions, 'command' | 'ports'> {
  /** Default: what the flags, temporal.yaml and the variables say. */
  target?: Target;
  /** Work to do while the workspace's own server starts. */
  meanwhile?(local: LocalServer): Promise<unknown>;
}

async function join(cli: Invocation, target: Target, { command, ports }: ServerUse): Promise<LocalServer> {
  const { env } = process;
  const flag = (cli.flags as { temporalBin?: string }).temporalBin;
  const setting = (!flag && env.CROSSWIND_TEMPORAL_BIN) || (await cli.settings()).temporalBin;
  const file = (await cli.config()).environments.get('local');
  const log = logWriter(await cli.settings());
  const say = ['up', 'worker'].includes(command) ? (text: string): void => log('warn', text) : note;
  let binary: Promise<string> | undefined;
  return LocalServer.join(
    {
      folder: (await cli.workspace()).localFolder,
      command,
      ports,
      queue: (other) => ({
        namespace: target.namespace ?? other?.namespace ?? file?.namespace ?? DEFAULT_QUEUE.namespace,
        taskQueue: target.taskQueue ?? other?.taskQueue ?? file?.['task-queue'] ?? DEFAULT_QUEUE.taskQueue,
      }),
      binary: () => (binary ??= findTemporal({ setting, env, signal: cli.signal, note: say })),
      note: say,
    },
    cli.signal,
  );
}

async function withClient<T>(server: Omit<Server, 'client'>, use: (server: Server) => Promise<T>): Promise<T> {
  const { clientFor, isOutage, unreachable } = await import('./connect');
  const client = clientFor(server.endpoint, server.namespace);
  try {
    return await use({ ...server, client });
  } catch (error) {
    throw isOutage(error) ? unreachable(server.endpoint.address, error) : error;
  }
}

/** Lends the server that the user named, else the workspace's running one, else a new one that ends with its users. */
export async function withServer<T>(
  cli: Invocation<ServerFlags>,
  how: ServerUse,
  use: (server: Server) => Promise<T>,
): Promise<T> {
  const target = how.target ?? targetOf(cli.flags, await cli.config());
  if (target.endpoint) {
    const { endpoint, namespace = DEFAULT_QUEUE.namespace, taskQueue = DEFAULT_QUEUE.taskQueue } = target;
    await (await import('./connect')).checkServer(endpoint, namespace, cli.signal);
    return withClient({ endpoint, namespace, taskQueue }, use);
  }
  const local = await join(cli, target, how);
  try {
    const [, { prepareNamespace }] = await Promise.all([
      how.meanwhile?.(local),
      import('./connect'),
      local.ready(cli.signal),
    ]);
    const { namespace, taskQueue } = local.user;
    const work = withClient({ endpoint: { address: local.address }, namespace, taskQueue, local }, async (server) => {
      await prepareNamespace(server.client);
      return use(server);
    });
    return await Promise.race([work, local.keepAlive().then(() => work)]);
  } finally {
    await local.close();
  }
}
