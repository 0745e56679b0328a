import type { Command } from 'commander';
import { InputError } from '../core/base/errors';
import { action, type Invocation } from './cli/action';
import { addSettingFlags } from './config/settings';
import { WORKER_SETTINGS, checkWorkerPorts, serveUntilStopped } from './server/serve-until-stopped';
import { DEFAULT_PORT, addServerFlags, targetOf, type ServerFlags } from './server/target';
import { withServer } from './server/with-server';

async function up(cli: Invocation<ServerFlags>): Promise<void> {
  const config = await cli.config();
  // Listening where `env.local` points is what lets Temporal's own command line find us.
  const env = cli.flags.env ?? (config.environments.has('local') ? 'local' : undefined);
  const { endpoint, namespace, taskQueue } = targetOf({ ...cli.flags, env }, config, {});
  const named = /^(?:127\.0\.0\.1|localhost):(\d+)$/.exec(endpoint?.address ?? '')?.[1];
  if (cli.flags.env && !named) {
    const remedy = `Use \`crosswind worker --env ${env}\` to work for it.`;
    throw new InputError(`env ${env} is a server elsewhere, at ${endpoint?.address}.`, remedy, { file: config.file });
  }
  const { port = Number(named ?? DEFAULT_PORT), uiPort = port + (port > 64_535 ? -1000 : 1000) } = await cli.settings();
  if (port === uiPort) throw new InputError(`The server and its UI can't both have port ${port}.`, 'Change --ui-port.');
  await checkWorkerPorts(cli);
  await withServer(
    cli,
    {
      command: 'up',
      ports: { port, uiPort },
      target: { namespace, taskQueue },
      meanwhile: () => import('./server/serve'),
    },
    (server) => serveUntilStopped(cli, server),
  );
}

export function define(command: Command): void {
  addSettingFlags(command, ['port', 'uiPort', ...WORKER_SETTINGS]);
  addServerFlags(command, { named: false }).action(action(up));
}
