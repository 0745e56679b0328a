import type { Command } from 'commander';
import { logWriter } from '../workers/log';
import { action, type Invocation } from './cli/action';
import { addSettingFlags } from './config/settings';
import { WORKER_SETTINGS, checkWorkerPorts, serveUntilStopped } from './server/serve-until-stopped';
import { addServerFlags, type ServerFlags } from './server/target';
import { withServer } from './server/with-server';

async function worker(cli: Invocation<ServerFlags>): Promise<void> {
  await checkWorkerPorts(cli);
  await withServer(cli, { command: 'worker' }, async (server) => {
    if (server.local && !server.local.isServedByUp()) {
      logWriter(await cli.settings())(
        'warn',
        "No server is named, so this works for the workspace's embedded one. Name yours with --address or --env.",
      );
    }
    return serveUntilStopped(cli, server);
  });
}

export function define(command: Command): void {
  addSettingFlags(addServerFlags(command), WORKER_SETTINGS).action(action(worker));
}
