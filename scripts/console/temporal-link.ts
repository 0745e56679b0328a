// The console's way to Temporal. It starts no server, and shows history without one.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Workspace } from '../../core/engine/store/workspace';
import { LOOPBACK } from '../../workers/server/free-port';
import { ServerFolder } from '../../workers/server/server-folder';
import { DEFAULT_QUEUE, type Endpoint, type Target } from '../server/target';
import type { Server } from '../server/with-server';

export interface Link extends Server {
  /** Where its Temporal UI is. */
  ui?: string;
  /** Whether the user named it. */
  isNamed?: boolean;
}

export type FindLink = (workspace: Workspace | undefined) => Promise<Link | undefined>;

const CLOUD = /\.(tmprl\.cloud|api\.temporal\.io):\d+$/;

/** The server that the user named, or else that of the workspace's `up`, for as long as one runs. */
export function findLink(target: Target, uiUrl?: string): FindLink {
  const clients = new Map<string, Server['client']>();
  async function linkTo(endpoint: Endpoint, queue: typeof DEFAULT_QUEUE, ui?: string): Promise<Link> {
    const { namespace = queue.namespace, taskQueue = queue.taskQueue } = target;
    const [key, { clientFor }] = [`${endpoint.address} ${namespace}`, await import('../server/connect')];
    if (!clients.has(key)) clients.set(key, clientFor(endpoint, namespace));
    const known = { endpoint, namespace, taskQueue, isNamed: Boolean(target.endpoint) };
    return { ...known, client: clients.get(key)!, ui: uiUrl?.replace(/\/+$/, '') ?? ui };
  }
  return async (workspace) => {
    const { endpoint } = target;
    if (endpoint)
      return linkTo(endpoint, DEFAULT_QUEUE, CLOUD.test(endpoint.address) ? 'https://cloud.temporal.io' : undefined);
    const path = workspace && join(workspace.localFolder, 'temporal');
    const folder = path && existsSync(path) ? new ServerFolder(path) : undefined;
    const [server, up] = [folder?.server(), folder?.otherUsers().find(({ command }) => command === 'up')];
    if (!server || !up) return undefined;
    return linkTo({ address: `${LOOPBACK}:${server.port}` }, up, `http://${LOOPBACK}:${server.uiPort}`);
  };
}
